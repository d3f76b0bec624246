import re

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.browser.driving import assert_no_fault, grid, grid_rows, open_example, settle, visit


def download(page, button):
    with page.expect_download() as started:
        button.click()
    return started.value.path()


def test_a_manager_downloads_and_places_the_orders_and_opens_the_worst_risk(page, server):
    open_example(page, server, "Open the demo pharmacy")
    visit(page, "Orders")
    page.get_by_role("button", name="Download").click()
    listed = pd.read_csv(download(page, page.get_by_role("button", name="CSV of all")))
    today = pd.read_csv(download(page, page.get_by_role("button", name="CSV of today")))
    book = download(page, page.get_by_role("button", name="Excel"))
    in_excel = pd.read_excel(book, engine="calamine")
    assert in_excel["Quantity (units)"].tolist() == today["Quantity (units)"].tolist()
    assert today["Quantity (units)"].sum() == listed["Order now (units)"].sum()

    expect(page.get_by_text("Operations, Replenishment, then Import records")).to_be_visible()
    page.get_by_label("Warehouse, as ERPNext names it").fill("Stores - AB")
    page.keyboard.press("Enter")
    settle(page)
    raised = listed.query("`New reorder point` > `Usual reorder point`").set_index("Code")
    assert len(raised)
    systems = {
        "odoo": ("product_id", "product_min_qty"),
        "erpnext": ("ID", "reorder_levels.warehouse_reorder_level"),
    }
    for system, (code, level) in systems.items():
        for file, point in {"new": "New reorder point", "restore": "Usual reorder point"}.items():
            button = page.locator(f'[class*="st-key-{system}-{file}"]').get_by_role("button")
            rules = pd.read_csv(download(page, button), index_col=code)
            assert rules[level].to_dict() == pytest.approx(raised[point].to_dict(), abs=1)
    page.keyboard.press("Escape")

    page.get_by_role("button", name=re.compile("Place (both|all)")).dblclick(delay=150)
    expect(page.get_by_role("heading", name="Nothing to order today")).to_be_visible()
    settle(page)
    expect(page.get_by_text("was placed today")).to_have_count(today["Supplier"].nunique())

    page.get_by_role("tab", name="Which outages would hurt most").click()
    _, _, worst, _, gain, *_ = grid_rows(page, "risk_ranking")[0]
    settle(page)
    box = grid(page, "risk_ranking").bounding_box()
    page.mouse.click(box["x"] + 45, box["y"] + 52, delay=100)
    expect(page.get_by_role("heading", name="5 Reorder")).to_be_visible()
    expect(page.get_by_text(f"{worst}, 28 days late").first).to_be_visible()
    expect(page.get_by_role("row", name="Gain over default")).to_contain_text(
        f"€{float(gain):,.0f}"
    )
    assert_no_fault(page)
