"""What stops a product's orders, or changes its terms, needs a value that is understood."""

import pytest

from tests.intake.files import notes, records, table


@pytest.mark.parametrize(
    ("header", "stopped", "going"),
    [
        ("discontinued", "yes;ja;1;Obsolete", "no;nej;0;not yet;in stock;Active"),
        ("Active", "no;FALSE;0;Inactive", "yes;1;Active;soon;out of stock"),
        ("Purchasing Blocked", "Yes", "No;ask Ann"),
        ("Is Purchase Item", "0", "1"),
        ("End of Life", "2026-11-30", "2027-01-31;2099-12-31;9999-12-31"),
        ("Discontinued", "2026-11-30", "2027-01-31"),
        ("End of Life", "Yes", "No"),
        ("Product Type", "Kit;Bundle", "Standard;First aid kit"),
        ("Delivered by Supplier (Drop Ship)", "1", "0"),
        ("Disabled", "1", "0;0;not yet"),
        ("Blocked", "", "3;0;1"),
    ],
)
def test_only_a_value_that_is_understood_stops_a_product(header, stopped, going):
    cells = [(cell, 1) for cell in stopped.split(";") if cell] + [(c, 0) for c in going.split(";")]
    rows = "".join(f"P{number},3,{cell}\n" for number, (cell, _) in enumerate(cells))
    reading = table("products", f"SKU,Lead time,{header}\n{rows}")
    assert reading.frame["discontinued"].fillna(0).tolist() == [stop for _, stop in cells]
    assert ("will not be ordered" in notes(reading)) == bool(stopped)


def test_a_word_that_is_neither_yes_nor_no_is_named():
    assert '"not yet"' in notes(table("products", "product,discontinued\nMilk,not yet\n"))


def test_each_of_several_flags_can_stop_a_product():
    text = "SKU,Active,Can be Purchased,Disabled,Obsolete\nA,1,0,0,0\nB,1,1,0,1\nC,1,1,0,0\n"
    assert table("products", text).frame["discontinued"].tolist() == [1, 1, 0]


def test_blocked_beside_unrestricted_is_a_quantity():
    reading = table("products", "Material,Unrestricted,Blocked,Cost\nT-1,5,1,2\nJ-2,9,0,1\n")
    assert reading.frame["discontinued"].isna().all()
    assert reading.frame["on_hand"].tolist() == [5, 9]


def test_a_lead_time_of_zero_is_not_set_in_an_export_but_meant_under_our_own_headers():
    export = table("products", "Item Code,Lead Time in days\nT-1,0\nJ-2,7\n")
    assert export.frame["lead_time"].isna().tolist() == [True, False]
    assert "not set" in notes(export)
    assert records(table("products", "product,lead_time\nTea,0\n"), "lead_time") == [[0]]


def test_the_terms_that_are_valid_today_hold():
    text = """
        Product,Vendor,Lead Time,Valid from,Valid to,Safety Stock
        Gear,Oldco,5,2024-01-01,2025-06-30,
        Gear,Newco,20,2025-07-01,,
        Gear,Newco,30,2026-07-01,2099-12-31,6
        Gear,Newco,40,2027-07-01,,
        Nut,Oldco,8,2023-01-01,2023-12-31,
        Nut,Oldco,9,2024-01-01,2024-12-31,2"""
    reading = table("products", text)
    assert records(reading, "product", "lead_time", "safety_stock") == [
        ["Gear", 30, 6],
        ["Nut", 9, 2],
    ]
    assert "1 Jul 2027" in notes(reading)
    assert '"Nut"' in notes(reading)


def test_a_drop_shipped_line_never_reaches_the_shelf():
    text = "Item Code,Qty,Required By,Delivered By Supplier\nDesk,300,2026-12-28,1\nDesk,20,,0\n"
    assert records(table("orders", text), "quantity") == [[20]]
