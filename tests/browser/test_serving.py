import zipfile

from playwright.sync_api import expect

from eoq_core.workspace import Home
from tests.browser.driving import Server, assert_no_fault, settle, visit
from tests.workspace.shop import colleague, shop


def sign_in(page, name, passphrase="green tea"):
    expect(page.get_by_role("heading", name="Enter the passphrase")).to_be_visible()
    settle(page)
    assert "Hot drinks" not in page.content()
    page.get_by_label("Your name").fill(name)
    page.get_by_label("Passphrase", exact=True).fill(passphrase)
    page.keyboard.press("Enter")


def member(page, action, product):
    return page.locator(f".st-key-{action}-{product}").get_by_role("button")


def test_two_browsers_share_a_workspace_behind_the_passphrase(page, new_page):
    shop().save_group("Sweet", ["Tea", "Cocoa", "Coffee"])
    environment = {"EOQ_PASSPHRASE": "green tea"}
    with Server(Home().folder, "--share", "--host", "127.0.0.1", environment=environment) as server:
        marketing, purchasing = page, new_page()
        second_tab = purchasing.context.new_page()
        second_tab.goto(f"{server.url}/workspace?workspace=shop")
        for tab, name in ((marketing, "Marketing"), (purchasing, "Purchasing")):
            tab.goto(f"{server.url}/groups?workspace=shop&group=Sweet")
            sign_in(tab, name)
            expect(member(tab, "remove", "Cocoa")).to_be_visible()
            settle(tab)

        sign_in(second_tab, "Purchasing")
        expect(second_tab.get_by_role("button", name="Log out")).to_be_visible()

        marketing.reload()
        member(marketing, "remove", "Coffee").click()
        expect(member(marketing, "remove", "Coffee")).to_have_count(0)

        member(purchasing, "remove", "Tea").click()
        expect(purchasing.get_by_text("Marketing changed the same thing")).to_be_visible()
        expect(member(purchasing, "remove", "Coffee")).to_have_count(0)
        assert colleague().groups["Sweet"] == ("Tea", "Cocoa")

        visit(purchasing, "Workspace")
        with purchasing.expect_download() as export:
            purchasing.get_by_role("button", name="Export").click()
        assert zipfile.is_zipfile(export.value.path())
        address, stranger = export.value.url, new_page().request
        ticket = {each["name"]: each["value"] for each in purchasing.context.cookies()}[
            "eoq_ticket"
        ]
        with_ticket = {"Cookie": f"eoq_ticket={ticket}"}
        assert stranger.get(address).status == 403
        assert stranger.get(address, headers=with_ticket).headers["cache-control"] == "no-store"
        assert stranger.get(address, headers=with_ticket).status == 200

        purchasing.get_by_role("button", name="Log out").click()
        expect(purchasing.get_by_role("heading", name="Enter the passphrase")).to_be_visible()
        expect(second_tab.get_by_role("heading", name="Enter the passphrase")).to_be_visible()
        assert purchasing.request.get(address).status == 403
        assert stranger.get(address, headers=with_ticket).status == 403
        purchasing.reload()
        expect(purchasing.get_by_role("heading", name="Enter the passphrase")).to_be_visible()


def test_a_tab_left_open_over_a_restart_catches_up_and_saves_its_first_edit(page):
    workspace, server = shop(), Server(Home().folder)
    currency = page.get_by_role("textbox", name="Currency")
    with server:
        page.goto(f"{server.url}/workspace?workspace=shop")
        expect(currency).to_be_visible()
        settle(page)
    workspace.set_settings(currency="$")
    with server:
        expect(currency).to_have_value("$", timeout=90_000)
        settle(page)
        currency.fill("CHF")
        page.keyboard.press("Enter")
        expect(page.get_by_text("currency to CHF").first).to_be_visible()
        assert_no_fault(page)
    assert colleague().settings.currency == "CHF"
