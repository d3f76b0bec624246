"""Two buyers share one order list, click twice where once would do, and work past midnight."""

import sys
from datetime import date, timedelta

from playwright.sync_api import expect

from eoq_core.intake.options import Upload
from eoq_core.workspace import Home
from eoq_core.workspace.stock_records import book_of, purchase_orders, standing_orders
from tests.browser.driving import Server, assert_no_fault, settle

PRODUCTS = """product,supplier,demand,lead_time,order_quantity,cost,on_hand
Tea,Acme,10,2,60,2,18
Coffee,Brill,20,3,100,3,50
Soap,Clean,5,2,50,1,9
Mug,Delft,2,2,24,4,3
"""
# The dashboard, with a calendar that the test turns.
WITH_CALENDAR = """
import datetime, os, pathlib
from eoq_core import cli, clock

class Calendar(datetime.date):
    def today():
        return datetime.date.fromisoformat(pathlib.Path(os.environ["CALENDAR"]).read_text())

clock.date = Calendar
cli.main()
"""


def press(page, name, role="button", clicks=1):
    page.get_by_role(role, name=name).first.click(click_count=clicks, delay=60)
    settle(page)


def test_nothing_is_ordered_received_or_cancelled_twice(page, new_page, tmp_path):
    today, calendar = date.today(), tmp_path / "calendar"
    calendar.write_text(str(today))
    shop = Home(tmp_path / "home").create("shop")
    shop.add("products", Upload("products.csv", PRODUCTS.encode()))
    command, environment = [sys.executable, "-c", WITH_CALENDAR], {"CALENDAR": str(calendar)}

    def suppliers(orders):
        shop.refresh()
        return sorted(order.supplier for order in orders(shop))

    with Server(tmp_path / "home", command=command, environment=environment) as server:
        late = new_page()
        for each in (page, late):
            each.goto(f"{server.url}/orders?workspace=shop")
            settle(each)

        press(page, "Place all 4 orders", clicks=2)
        press(page, "On its way", "tab")
        press(page, "Receive all", clicks=2)
        press(page, "Cancel the order", clicks=2)
        assert_no_fault(page)
        assert len(suppliers(purchase_orders)) == 4
        assert len(suppliers(standing_orders)) == 3
        assert (len(book_of(shop).receipts), len(book_of(shop).open_lines)) == (1, 2)

        # The other list still offers all four. Afterwards it offers only the cancelled one.
        press(late, "Place all 4 orders")
        expect(late.get_by_role("alert")).to_contain_text("Not saved")
        assert len(suppliers(purchase_orders)) == 4

        tomorrow = today + timedelta(days=1)
        calendar.write_text(str(tomorrow))
        press(late, "Place the order")
        expect(late.get_by_role("alert")).to_contain_text("Not placed")
        assert len(suppliers(purchase_orders)) == 4
        press(late, "Place the order")
        assert_no_fault(late)
        shop.set_settings(today=tomorrow)
        assert suppliers(standing_orders) == ["Acme", "Brill", "Clean", "Delft"]
        assert purchase_orders(shop)[0].placed == tomorrow
