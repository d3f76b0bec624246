"""Soap sells 10 a day. Every expected figure is added up by hand in its test's name or case."""

from datetime import date, timedelta

import pandas as pd
import pytest

import eoq_core
from eoq_core.service.results import Results

TODAY = date(2026, 3, 20)  # A Friday.
STATED = {"product": ["Soap"], "demand": 10, "lead_time": 3}


def ago(days):
    return str(TODAY - timedelta(days=days))


def sales(first=40, last=1, step=1, closed=None, units=10):
    days = [ago(days) for days in range(first, last - 1, -step)]
    days = [day for day in days if date.fromisoformat(day).weekday() != closed]
    return pd.DataFrame({"date": days, "product": "Soap", "quantity": units})


def rows(*cells, columns=("date", "on_hand")):
    return pd.DataFrame(cells, columns=columns).assign(product="Soap")


def terms(sold=None, products=None, **tables):
    data = eoq_core.load(sold, products=pd.DataFrame(STATED | (products or {})), **tables)
    return Results(data._inputs.with_settings(today=TODAY)).inventory.catalogue_terms().values


def soap(*args, **tables):
    return terms(*args, **tables).iloc[0]


def test_sales_and_receipts_after_the_closing_count_are_booked():
    receipts = rows((ago(3), 500), (ago(2), 24), (ago(-1), 900), columns=("date", "quantity"))
    row = soap(sales(), stock=rows((ago(9), 7), (ago(3), 45)), receipts=receipts)
    assert row[["count", "sold", "received", "bridged", "on_hand"]].tolist() == [45, 20, 24, 0, 49]


def test_the_products_table_is_of_this_morning_and_so_beats_last_nights_count():
    assert soap(sales(), {"on_hand": 60}, stock=rows((ago(1), 45)))["on_hand"] == 60
    assert soap(sales(last=0), {"on_hand": 60})["on_hand"] == 60 - 10
    assert soap(sales(last=0), {"on_hand": 60}, stock=rows((ago(0), 45)))["on_hand"] == 45


def test_a_stock_file_without_dates_is_of_this_morning():
    stock = rows((45,), columns=["on_hand"])
    assert [soap(sales(last=last), stock=stock)["on_hand"] for last in (1, 0)] == [45, 35]


def test_days_after_the_last_sales_are_bridged_and_marked():
    row = soap(sales(last=3), stock=rows((ago(5), 100)))
    assert row[["sold", "bridged", "bridged_days", "on_hand"]].tolist() == [20, 20, 2, 60]


def test_a_weekday_that_is_always_closed_is_not_bridged():
    row = soap(sales(closed=3), stock=rows((ago(3), 100)))
    assert row[["sold", "bridged_days", "on_hand"]].tolist() == [10, 0, 90]


def test_the_bridge_sells_no_more_than_there_was_and_spares_todays_delivery():
    receipts = rows((ago(0), 50), columns=("date", "quantity"))
    row = soap(stock=rows((ago(6), 15)), receipts=receipts)
    assert row[["bridged", "on_hand"]].tolist() == [15, 50]


def test_a_count_within_a_week_takes_off_the_rest_of_that_week():
    weekly = sales(first=74, last=11, step=7, units=70)  # The last week is 9 to 15 March.
    row = soap(weekly, stock=rows(("2026-03-12", 200)))
    assert row[["sold", "bridged_days", "on_hand"]].tolist() == pytest.approx([30, 4, 130])


def test_expired_blocked_and_reserved_units_are_not_available():
    stock = rows(
        (ago(1), 400, ago(40), "", 0),
        (ago(1), 30, ago(-90), "Quarantine", 0),
        (ago(1), 50, ago(-90), "", 20),
        columns=("date", "on_hand", "expiry_date", "status", "reserved"),
    )
    row = soap(stock=stock)
    assert row[["count", "unusable", "reserved", "on_hand"]].tolist() == [480, 430, 20, 30]


def test_only_what_was_left_of_a_lot_expires_after_the_count():
    lots = [(ago(3), 25, ago(1)), (ago(3), 50, ago(-90))]
    row = soap(sales(), stock=rows(*lots, columns=("date", "on_hand", "expiry_date")))
    assert row[["sold", "unusable", "on_hand"]].tolist() == [20, 5, 50]


def test_each_location_has_its_own_ledger():
    sold = pd.concat([sales().assign(location="North"), sales(units=3).assign(location="South")])
    counts = [(ago(3), 45, "North"), (ago(2), 9, "South")]
    found = terms(sold, stock=rows(*counts, columns=("date", "on_hand", "location")))
    assert dict(zip(found["location"], found["on_hand"], strict=True)) == {"North": 25, "South": 6}


def planned(stock, sold=None, products=None, **tables):
    given = pd.DataFrame(STATED | {"order_quantity": 20} | (products or {}))
    data = eoq_core.load(sold, products=given, stock=stock, **tables)
    return Results(data._inputs.with_settings(today=TODAY)).plans.plan().table.iloc[0]


def lots(counted, *each):
    cells = [(ago(counted), units, ago(-days)) for units, days in each]
    return rows(*cells, columns=("date", "on_hand", "expiry_date"))


def test_sales_after_a_lots_date_come_out_of_the_next_lot():
    row = soap(sales(), stock=lots(6, (50, -4), (80, 90)))
    assert row[["sold", "unusable", "on_hand"]].tolist() == [50, 50 - 20, 80 - 30]


@pytest.mark.parametrize(
    ("held", "expiring", "ordered", "order_day"),
    [
        ([(400, 1)], 400 - 20, 20, 0),
        ([(50, 1), (50, 4), (500, 300)], 100 - 50, 0, 52),
        ([(1000, 29)], 1000 - 300, 0, 27),
    ],
)
def test_what_will_expire_before_it_sells_covers_no_demand(held, expiring, ordered, order_day):
    row = planned(lots(1, *held))
    assert row["on_hand"] == sum(units for units, _ in held)
    assert row[["expiring", "order_now", "order_day"]].tolist() == [expiring, ordered, order_day]


def test_a_later_count_without_dates_leaves_the_lots_as_they_were():
    row = planned(lots(1, (400, 1), (50, 300)), products={"on_hand": 440})
    assert row[["on_hand", "expiring"]].tolist() == [440, 390 - 20]


def test_units_promised_beyond_the_stock_are_owed_and_ordered():
    stock = rows((ago(1), 20, 150), columns=("date", "on_hand", "reserved"))
    row = planned(stock, orders=rows((ago(-1), 40), columns=("due", "quantity")))
    # From 40 − 130, seven orders of 20 pass the reorder point of 30. The 40 go to those waiting.
    assert row[["on_hand", "owed", "position", "order_now"]].tolist() == [0, 130, -90, 140]
    assert row["uncovered_units"] == 30


def test_reserved_units_that_have_since_been_sold_are_owed_no_more():
    stock = rows((ago(3), 20, 150), columns=("date", "on_hand", "reserved"))
    assert soap(sales(), stock=stock)[["on_hand", "owed"]].tolist() == [0, 130]
