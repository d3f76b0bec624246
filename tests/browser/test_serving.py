from urllib.parse import parse_qs, urlparse

from playwright.sync_api import expect

from eoq_core.paths import DASHBOARD
from eoq_core.workspace import Home
from tests.browser.driving import Server, open_example, settle, visit
from tests.workspace.shop import shop

LOOPBACK = ("--host", "127.0.0.1")


def test_every_deep_link_asks_for_the_passphrase_and_then_leads_where_it_pointed(page):
    shop("Secret shop")
    environment = {"EOQ_PASSPHRASE": "green tea"}
    with Server(Home().folder, "--share", *LOOPBACK, environment=environment) as server:
        gate = page.get_by_role("heading", name="Enter the passphrase")
        scripts = sorted(path.stem for path in (DASHBOARD / "pages").glob("*.py"))
        for script in [*scripts, "", "workspace"]:
            page.goto(f"{server.url}/{script}?workspace=Secret+shop")
            expect(gate).to_be_visible()
            expect(page.get_by_text("Secret shop")).to_have_count(0)

        for guess, outcome in (("black tea", "not the passphrase"), ("green tea", "Hot drinks")):
            page.get_by_label("Passphrase", exact=True).fill(guess)
            page.keyboard.press("Enter")
            expect(page.get_by_text(outcome)).to_be_visible()
            settle(page)
        visit(page, "1 Groups")
        page.reload()
        expect(gate).to_be_visible()


def test_workshop_visitors_keep_their_own_work_and_reach_nothing_else(new_page):
    shop("Secret shop")
    with Server(Home().folder, "--workshop", *LOOPBACK) as server:
        one, other = new_page(), new_page()
        open_example(one, server, "Open the published example")
        visit(one, "Workspace")
        one.get_by_role("textbox", name="Currency").fill("CHF")
        one.keyboard.press("Enter")
        expect(one.get_by_text("Set currency to CHF")).to_be_visible()
        one.reload()
        expect(one.get_by_role("textbox", name="Currency")).to_have_value("CHF")

        other.goto(f"{server.url}/workspace?workspace=Secret+shop")
        expect(other.get_by_text("not available in this workshop")).to_be_visible()
        open_example(other, server, "Open the published example")
        visit(other, "Workspace")
        expect(other.get_by_role("textbox", name="Currency")).not_to_have_value("CHF")
        expect(other.get_by_text("Secret shop")).to_have_count(0)
        tokens = {parse_qs(urlparse(page.url).query)["workspace"][0] for page in (one, other)}
        assert len(tokens) == 2
