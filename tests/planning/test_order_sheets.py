import io
import zipfile
from datetime import date

import pandas as pd

from eoq_core.output.exports.order_sheets import order_workbook, todays_orders
from eoq_core.output.exports.purchase_orders import order_table, order_tables
from eoq_core.workspace.storage.daily_records import OrderedItem, PurchaseOrder
from tests.planning.shop import day, plan, product


def listed(*products):
    return plan(*products).counted


def test_the_workbook_opens_on_todays_orders_by_supplier():
    table = listed(
        product("007", 20, 3, 0, 50, name="=1+1", supplier="Zeta", pack_size=12),
        product("B", 10, 2, 20, 80, name="Bread", supplier="Acme"),
        product("C", 1 / 3, 2, 500, name="Cake", supplier="Acme"),
        product("D", 5, 2, None, name="Dates", supplier="Acme"),
    )
    book = order_workbook(table, ["A note."])
    sheets = pd.read_excel(io.BytesIO(book), None, engine="calamine", dtype=object)
    assert list(sheets) == ["Today's orders", "Whole list", "Notes"]
    assert sheets["Today's orders"].fillna("").to_dict("list") == {
        "Supplier": ["Acme", "Zeta"],
        "Code": ["B", "007"],
        "Name": ["Bread", "=1+1"],
        "Quantity (units)": [80, 108],  # Two lots of 50, in whole dozens.
        "Packs": ["", 9],
        "Units a pack": ["", 12],
        "Due": [day(2), day(3)],
    }
    whole = sheets["Whole list"].set_index("Code")
    assert whole.loc["C", ["Demand a day", "Usual reorder point"]].tolist() == [0.33, 0.7]
    assert whole.loc["D", ["On hand", "Order by"]].isna().all()
    assert b"<f>" not in zipfile.ZipFile(io.BytesIO(book)).read("xl/worksheets/sheet1.xml")


def test_a_day_without_orders_has_only_headings():
    orders = todays_orders(listed(product("A", 1, 2, 500)))
    assert orders.empty and list(orders) == ["Code", "Quantity (units)", "Due"]


def test_a_purchase_order_totals_each_product_and_gives_no_part_of_a_pack():
    cells = [("Tea", "North", 24), ("Mug", "North", 125), ("Tea", "South", 36)]
    items = [
        OrderedItem(line="1", product=code, location=at, quantity=n, cost=2, due=None, pack_size=12)
        for code, at, n in cells
    ]
    order = PurchaseOrder(number=1, supplier="Acme", placed=date(2025, 3, 3), items=items)
    totals, split = order_tables(order, {}).values()
    figures = totals[["Quantity (units)", "Packs", "Amount"]].fillna(0)
    assert figures.to_numpy().tolist() == [[60, 5, 120], [125, 0, 250]]
    assert split["Quantity (units)"].tolist() == [24, 125, 36]
    assert order_table(order, {})["At all locations (units)"].tolist() == [60, 125, 60]
