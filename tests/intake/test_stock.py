from datetime import date

import pandas as pd

from eoq_core.intake.reduction.as_of import rows_until
from eoq_core.schema.stock import sellable_by_day
from eoq_core.workspace.imports.combining import combined_receipts, combined_stock
from tests.intake.files import notes, table

LOTS = """
    date,product,lot,expiry_date,status,on_hand,reserved
    2024-01-15,Tea,a,2024-01-14,Released,400,
    2024-01-15,Tea,b,2024-01-15,,20,5
    2024-01-15,Tea,c,2024-01-15,,7,1
    2024-01-15,Tea,d,2024-01-15,Quarantine,50,"""


def test_lots_stay_apart_where_their_expiry_or_status_differs():
    stock = table("stock", LOTS).frame
    assert stock[["on_hand", "status"]].to_numpy().tolist() == [
        [400, ""],
        [27, ""],
        [50, "Quarantine"],
    ]
    assert stock["reserved"][1] == 6
    assert sellable_by_day(stock)["on_hand"].tolist() == [27]


def test_a_later_file_replaces_every_lot_of_a_count():
    later = table("stock", "date,product,on_hand\n2024-01-15,tea,9\n").frame
    lots = table("stock", LOTS).frame
    assert combined_stock([lots, later])["on_hand"].tolist() == [9]
    assert combined_stock([later, lots])["on_hand"].tolist() == [400, 27, 50]


def test_a_count_without_a_date_is_that_of_the_day_planned_for():
    reading = table("stock", "SKU,Location,On hand\nA1,Shop,5\n")
    assert "today's count" in notes(reading)
    stock = rows_until(reading.frame, date(2020, 5, 4))
    assert stock["date"].tolist() == [pd.Timestamp("2020-05-04")]


def test_a_delivery_in_two_files_counts_once():
    header = "Date received,SKU,Qty ordered,Qty received\n"
    first = table("receipts", header + "2024-01-15,Tea,9,5\n" * 2).frame
    second = table("receipts", header + "2024-01-15,Tea,9,5\n2024-01-16,Tea,9,7\n").frame
    assert combined_receipts([first, second])["quantity"].tolist() == [5, 5, 7]
