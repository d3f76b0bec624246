import pandas as pd
import pytest

import eoq_core
from eoq_core.intake.known import Known
from eoq_core.intake.layout.survey import sort_files
from tests.intake.files import table, upload


def test_a_bad_event_is_set_aside_by_its_row_and_the_rest_keep_their_places():
    text = """
        kind,start,end,product,price,discount,lift
        flood,2026-01-05,,Tea,,,
        Promo,2026-01-05,2026-01-11,tea,,20%,
        closed,2026-01-05,2026-01-04,,,,
        promotion,2026-01-05,,Tea,-1,,
        promotion,2026-01-05,,Tea,,1.5,
        promotion,2026-01-05,,Tea,,,lots
        promotion,2026-01-05,,Tea,,100%,
        closed,2026-01-06,,,,,"""
    reading = table("events", text, Known({"T1": "Tea"}, {"T1"}))
    kept = reading.frame[["kind", "product"]].to_numpy().tolist()
    assert kept == [["promotion", "T1"], ["closed", ""]]
    assert reading.frame["discount"][0] == 0.2
    assert [place.rpartition(", ")[2] for place in reading.places] == ["row 3", "row 9"]
    notes = " ".join(reading.account.notes)
    assert [row for row in range(2, 10) if f"row {row}:" in notes] == [2, 4, 5, 6, 7, 8]


def test_the_name_of_an_event_is_no_product_and_blanks_are_not_filled_from_above():
    text = "Type,From,Item,Title\nlaunch,2026-01-05,New,Spring\n" + "".join(
        f"closed,2026-01-1{day},,Easter\n" for day in range(3)
    )
    frame = table("events", text).frame
    assert frame["product"].tolist() == ["New", "", "", ""]
    assert frame["name"].tolist() == ["Spring", *["Easter"] * 3]
    assert table("events", "kind,start,name\nclosed,2026-01-05,Easter\n").frame["product"][0] == ""


def test_an_event_needs_no_more_than_a_kind_and_a_start():
    assert table("events", "kind,start\nclosed,2026-01-05\n").account.used == 1


def test_events_come_from_a_data_frame_too():
    given = pd.DataFrame(
        {"kind": ["launch", "closed"], "start": pd.to_datetime(["2026-01-05", "2026-01-06"])}
    ).assign(product=["New", None], like=["Tea", None], lift=[0.5, None], advertised=[False, None])
    frame = eoq_core.read_table("events", given).table
    assert frame[["product", "like", "advertised"]].to_numpy().tolist() == [
        ["New", "Tea", 0],
        ["", "", 1],
    ]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("kind,start,end\nclosed,2026-12-23,2026-12-24\n", "events"),
        ("kind,supplier,start,end\ndelay,Fizz,2026-12-21,2027-01-31\n", "events"),
        ("kind,product,start,like\nlaunch,New,2026-12-26,Cola\n", "events"),
        ("kind,product,start,end,price\npromotion,Cola,2026-12-23,2027-01-09,4\n", "events"),
        ("SKU,Start date,End date,Discount\nCola,2026-12-23,2027-01-09,20%\n", "events"),
        ("product,start,end,kind\nCola,2026-12-23,2027-01-09,recall\n", "outages"),
        ("product,start,end\nCola,2026-12-23,2027-01-09\n", "outages"),
        ("date,product,quantity,type\n2026-12-23,Cola,4,promo\n", "sales"),
    ],
)
def test_a_dropped_file_of_events_is_told_from_outages_and_sales(text, expected):
    assert [pile.table for pile in sort_files([upload(text, "export.csv")])] == [expected]
