import pandas as pd
from playwright.sync_api import expect

from tests.browser.driving import assert_no_fault, grid, grid_rows, open_example, settle, visit


def download(page, button):
    with page.expect_download() as started:
        button.click()
    return started.value.path()


def test_a_manager_downloads_and_places_the_orders_and_opens_the_worst_risk(page, server):
    open_example(page, server, "Open the demo pharmacy")
    visit(page, "Orders")
    listed = pd.read_csv(download(page, page.get_by_role("button", name="CSV")))
    book = download(page, page.get_by_role("button", name="Excel"))
    in_excel = pd.read_excel(book, engine="calamine")
    assert in_excel["order_now"].tolist() == listed["order_now"].tolist()

    page.get_by_role("button", name="Odoo and ERPNext rules").click()
    page.get_by_label("Warehouse, as ERPNext names it").fill("Stores - AB")
    page.keyboard.press("Enter")
    settle(page)
    raised = listed.query("new_reorder_point > reorder_point").set_index("product")
    assert len(raised)
    systems = {
        "odoo": ("product_id", "product_min_qty"),
        "erpnext": ("ID", "reorder_levels.warehouse_reorder_level"),
    }
    for system, (code, level) in systems.items():
        for file, point in {"new": "new_reorder_point", "restore": "reorder_point"}.items():
            button = page.locator(f'[class*="st-key-{system}-{file}"]').get_by_role("button")
            rules = pd.read_csv(download(page, button), index_col=code)
            assert rules[level].to_dict() == raised[point].round(2).to_dict()
    page.keyboard.press("Escape")

    count = (listed["order_now"] > 0).sum()
    page.get_by_role("button", name=f"Mark {count} orders as placed").click()
    expect(page.get_by_role("heading", name="Nothing to order today")).to_be_visible()
    settle(page)

    page.get_by_role("tab", name="Which outages would hurt most").click()
    worst = grid_rows(page, "risk_ranking")[0][1].partition(" (")[0]
    settle(page)
    box = grid(page, "risk_ranking").bounding_box()
    page.mouse.click(box["x"] + 45, box["y"] + 52, delay=100)
    expect(page.get_by_role("heading", name="5 Reorder")).to_be_visible()
    expect(page.get_by_text(f"The delay of {worst}").first).to_be_visible()
    assert_no_fault(page)
