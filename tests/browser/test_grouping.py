from playwright.sync_api import expect

from tests.browser.driving import assert_no_fault, open_example, settle, visit


def import_groups(page, text):
    file = {"name": "groups.csv", "mimeType": "text/csv", "buffer": text.encode()}
    page.get_by_role("dialog").locator("input[type=file]").set_input_files(file)


def test_marketing_accepts_extends_and_imports_groups(page, server):
    open_example(page, server, "Open the demo pharmacy")
    visit(page, "1 Groups")
    page.get_by_role("button", name="Accept").first.click()
    expect(page.get_by_text("12 groups hold")).to_be_visible()
    settle(page)

    page.get_by_label("Add a product").fill("lip ba")
    page.locator(".st-key-add-LIP-01").get_by_role("button").click()
    expect(page.locator(".st-key-remove-LIP-01")).to_be_visible()
    settle(page)

    page.get_by_role("button", name="Import groups").click()
    import_groups(page, "group,product\nWashing,SOAP-01\nWashing,SOAP-99\n")
    expect(page.get_by_text('lists "SOAP-99", which is not in the sales')).to_be_visible()
    import_groups(page, "group,product\nWashing,SOAP-01\nWashing,HAIR-01\n")
    expect(page.get_by_text("13 groups hold")).to_be_visible()
    assert_no_fault(page)
