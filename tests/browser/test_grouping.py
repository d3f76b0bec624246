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
    expect(page.get_by_text("It adds 1 group: 'Washing'.")).to_be_visible()
    settle(page)

    page.get_by_role("button", name="Import groups").click()
    import_groups(page, "group\nA\nB\n")
    expect(page.get_by_text("it has no column for product")).not_to_contain_text("--")
    page.get_by_role("button", name="Say how to read it").click()
    expect(page.get_by_role("button", name="Read the file")).to_be_visible()


def test_a_misfit_is_found_and_removed_and_a_draft_outlives_a_visit_elsewhere(page, server):
    open_example(page, server, "Open the demo pharmacy")
    visit(page, "1 Groups")
    page.get_by_role("button", name="Open Toothpaste").click()
    page.get_by_role("button", name="Remove Dental floss 50 m").click()
    expect(page.get_by_text("Removed Dental floss 50 m from Toothpaste.")).to_be_visible()
    settle(page)

    page.get_by_role("button", name="New group").click()
    page.get_by_label("Name of the new group").fill("Eyes")
    expect(page.get_by_text("The new group “Eyes” is not saved")).to_be_visible()
    visit(page, "2 Basket analysis")
    visit(page, "1 Groups")
    expect(page.get_by_label("Name of the new group")).to_have_value("Eyes")
    assert_no_fault(page)
