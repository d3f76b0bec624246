"""Small situations that once got a wrong order, from the files as given to the order list."""

import io
from datetime import date, timedelta

import pandas as pd
import pytest

import eoq_core

TODAY = date(2026, 12, 21)  # A Monday.
STATED = "product,demand,lead_time,order_quantity\nA,10,5,100"
PACKED = "product,demand,lead_time,on_hand,pack_size\nA,10,5,20,12"


def ago(days):
    return TODAY - timedelta(days=days)


def sales(units, days=90, code="A", **columns):
    """`units(days ago)` of the product, beside a steady one that shows the shop was open."""
    rows = [
        {"date": str(ago(back)), "product": product, "quantity": sold}
        | {name: cell(back) if product == code else cell(None) for name, cell in columns.items()}
        for back in range(days, 0, -1)
        for product, sold in ((code, units(back)), ("Filler", 15 + back % 7))
        if sold
    ]
    return pd.DataFrame(rows)


def on_hand(units, lead_time=10):
    return f"product,lead_time,on_hand\nA,{lead_time},{units}"


def with_rows(table, *rows):
    return pd.concat([table, pd.DataFrame(rows)], ignore_index=True)


def sale(day, units, **more):
    return {"date": str(day), "product": "A", "quantity": units, **more}


# Each case: its tables, the column of the list, and the least and most that are right for A.
CASES = {
    "quotes are not orders": (
        {"products": PACKED, "orders": "product,quantity,status\n" + "A,100,RFQ\n" * 3},
        ("on_order", 0, 0),
    ),
    "a refused order": (
        {"products": PACKED, "orders": "product,quantity,status\nA,100,Refused"},
        ("on_order", 0, 0),
    ),
    "an order counted in packs": (
        {"products": PACKED, "orders": "product,Quantity (packs)\nA,10"},
        ("on_order", 120, 120),
    ),
    "an order in boxes": (
        {"products": PACKED, "orders": "Item Code,Qty,UOM,Conversion Factor\nA,10,Box,12"},
        ("on_order", 120, 120),
    ),
    "a discontinued product": (
        {"products": "product,demand,lead_time,on_hand,discontinued\nA,10,5,30,yes"},
        ("order_now", 0, 0),
    ),
    "a maximum stock": (
        {"products": "product,demand,lead_time,on_hand,order_quantity,max_stock\nA,5,5,20,500,100"},
        ("order_now", 80, 80),
    ),
    "bread that keeps for two days": (
        {"products": "product,demand,lead_time,on_hand,shelf_life\nA,20,1,20,2"},
        ("order_now", 20, 40),
    ),
    "the supplier's only order day": (
        {"products": "product,demand,lead_time,on_hand,order_days\nA,10,3,60,Mon"},
        ("order_now", 40, 40),
    ),
    "an expired batch": (
        {
            "products": STATED,
            "stock": f"product,expiry_date,on_hand\nA,{ago(40)},400\nA,{ago(-300)},20",
        },
        ("on_hand", 20, 20),
    ),
    "reserved stock": (
        {
            "products": STATED,
            "stock": f"date,Item Code,Actual Qty,Reserved Qty\n{ago(1)},A,200,190",
        },
        ("position", 10, 10),
    ),
    "sales after the count": (
        {"sales": sales(lambda back: 10), "stock": f"date,product,on_hand\n{ago(3)},A,45"},
        ("on_hand", 25, 25),
    ),
    "web sales without a location": (
        {
            "sales": pd.concat(
                [
                    sales(lambda back: 18).assign(location=""),
                    sales(lambda back: 2).assign(location="Shop"),
                ]
            )
        },
        ("demand", 18, 22),
    ),
    "a mistyped year": (
        {"sales": with_rows(sales(lambda back: 8), sale("2062-12-01", 8))},
        ("demand", 7, 9),
    ),
    "sales after today": (
        {"sales": with_rows(sales(lambda back: 5), *(sale(ago(-on), 50) for on in range(1, 4)))},
        ("demand", 4, 6),
    ),
    "write-offs among the sales": (
        {
            "sales": with_rows(
                sales(lambda back: 5).assign(type="Sale"),
                sale(ago(4), 90, type="Expired"),
                sale(ago(9), 80, type="Damaged"),
            )
        },
        ("demand", 4.5, 5.5),
    ),
    "a promotion that is over": (
        {
            "sales": sales(
                lambda back: 60 if 17 < back <= 24 else 10,
                promotion=lambda back: int(17 < (back or 0) <= 24),
            )
        },
        ("demand", 9, 12),
    ),
    "a craze that is over": (
        {"sales": sales(lambda back: 120 * (53 < back <= 62)), "products": on_hand(232, 30)},
        ("order_now", 0, 0),
    ),
    "a season that is over": (
        {
            "sales": sales(lambda back: 5 * (back > 40), 150),
            "stock": f"date,product,on_hand\n{ago(1)},A,30",
        },
        ("order_now", 0, 0),
    ),
    "a season ahead": (
        {
            "sales": sales(lambda back: 30 if ago(back).month <= 2 else 3, 730),
            "products": on_hand(200, 30),
        },
        ("reorder_point", 550, 900),
    ),
    "a long stockout": (
        {
            "sales": sales(lambda back: 5 * (back > 65), 150),
            "stock": "date,product,on_hand\n"
            + "".join(f"{ago(back)},A,{80 * (back > 65)}\n" for back in range(1, 151)),
        },
        ("demand", 4, 6),
    ),
    "a replaced code": (
        {
            "sales": sales(lambda back: 10 * (back > 21)),
            "products": "product,on_hand,replaced_by\nA,0,B\nB,60,",
        },
        ("order_now", 0, 0),
    ),
    "a successor that has never sold": (
        {
            "sales": sales(lambda back: 10, code="Old"),
            "products": "product,on_hand,replaced_by\nOld,0,A\nA,60,",
        },
        ("demand", 9, 11),
    ),
}


@pytest.mark.parametrize(("tables", "right"), CASES.values(), ids=CASES)
def test_the_order_list_is_right_for(tables, right):
    frames = {
        name: pd.read_csv(io.StringIO(table)) if isinstance(table, str) else table
        for name, table in tables.items()
    }
    plan = eoq_core.plan_orders(eoq_core.load(**frames), today=TODAY).table
    column, least, most = right
    rows = plan[plan["product"] == "A"]
    assert len(rows) and least <= rows[column].sum() <= most


def test_what_may_be_no_longer_wanted_is_ordered_only_once_the_shelf_is_known_to_be_empty():
    silent = sales(lambda back: 40 * (back > 21))

    def row(products):
        data = eoq_core.load(silent, products=pd.read_csv(io.StringIO(products)))
        return eoq_core.plan_orders(data, today=TODAY).table.set_index("product").loc["A"]

    asked = row("product,lead_time\nA,30")
    assert "no longer wanted?" in asked["reason"]
    assert (asked["action"], asked["order_now"], asked["expedite"]) == ("none", 0, 0)
    assert row(on_hand(0, lead_time=30))["order_now"] >= 40 * 30 * 0.9
