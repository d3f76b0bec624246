import pytest
from streamlit.testing.v1 import AppTest
from streamlit.testing.v1.util import patch_config_options

from eoq_core.paths import DASHBOARD
from eoq_core.workspace import Home, serving
from eoq_core.workspace.home import temporary_name
from pages.parts.shell import access
from tests.workspace.shop import csv, shop

SCRIPTS = ["app.py", *(f"pages/{path.name}" for path in (DASHBOARD / "pages").glob("*.py"))]
LOGIN = {"client_id": "dashboard", "redirect_uri": "http://localhost/oauth2callback"}


def visit(script="pages/workspace.py", workspace="shop", browser=None, **secrets):
    app = AppTest.from_file(DASHBOARD / "app.py", default_timeout=60).switch_page(script)
    app.query_params["workspace"] = workspace
    if browser:
        app.session_state["_browser"] = browser
    app.secrets.update(secrets)
    return app.run()


def titles(app):
    assert not app.exception
    return [title.value for title in app.title]


def shows_the_shop(app):
    return any("shop" in str(element.proto) for element in (*app.header, *app.caption))


def guess(app, passphrase):
    app.text_input(key="_guess").set_value(passphrase)
    return app.button[0].click().run()


def own_data(browser):
    return Home().put_in_place(Home().create(None), temporary_name(f"{browser} None"))


@pytest.fixture(autouse=True)
def sharing(monkeypatch):
    shop()
    monkeypatch.setenv("EOQ_MODE", "share")
    monkeypatch.setenv("EOQ_PASSPHRASE", "grüner Tee")
    monkeypatch.setattr(serving, "SECONDS_AFTER_A_WRONG_GUESS", 0)


def test_every_script_is_behind_the_passphrase():
    for script in SCRIPTS:
        app = visit(script)
        assert titles(app) == ["Enter the passphrase"], script
        assert not shows_the_shop(app)


def test_only_the_passphrase_opens_it_and_changes_carry_the_given_name():
    app = visit()
    for wrong in ("", "grüner", "gruner Tee"):
        assert titles(guess(app, wrong)) == ["Enter the passphrase"]
        assert "not the passphrase" in app.error[0].value
    app.text_input(key="_given_name").set_value("Purchasing")
    assert shows_the_shop(guess(app, "grüner Tee"))
    app.text_input(key="Currency").set_value("€").run()
    assert Home().open("shop").history()[0].who == "Purchasing"
    assert titles(visit()) == ["Enter the passphrase"]


def test_sharing_without_any_protection_admits_nobody(monkeypatch):
    monkeypatch.setenv("EOQ_PASSPHRASE", " ")
    assert titles(visit()) == ["Not open to visitors"]


@pytest.mark.parametrize("address", ["0.0.0.0", None, "192.0.2.7"])
def test_listening_widely_without_choosing_to_share_admits_nobody(monkeypatch, address):
    monkeypatch.delenv("EOQ_MODE")
    with patch_config_options({"server.address": address}):
        assert titles(visit()) == ["Not open to visitors"]


def test_a_login_is_required_where_one_is_set_up_and_names_the_author(monkeypatch):
    monkeypatch.delenv("EOQ_PASSPHRASE")
    assert titles(visit(auth=LOGIN)) == ["Log in"]
    monkeypatch.setattr(access.st, "user", {"is_logged_in": True, "email": "buyer@example.com"})
    app = visit(auth=LOGIN).text_input(key="Currency").set_value("€").run()
    assert serving.admits(app.session_state["_cookies"]["ticket"])
    assert Home().open("shop").history()[0].who == "buyer@example.com"
    monkeypatch.setenv("EOQ_PASSPHRASE", "as well")
    assert titles(visit(auth=LOGIN)) == ["Enter the passphrase"]


def test_a_workshop_reaches_no_stored_workspace_by_any_address(monkeypatch):
    monkeypatch.setenv("EOQ_MODE", "workshop")
    folder = Home().open("shop").store.folder
    for name in ("shop", "SHOP", folder.name, str(folder), f"~../workspaces/{folder.name}", "none"):
        app = visit(workspace=name)
        assert "not available in this workshop" in app.error[0].value
        assert not any("shop”" in heading.value for heading in app.header)
        assert [button.label for button in app.button] == ["Import"]


def test_one_visitors_upload_never_shows_on_anothers_screens(monkeypatch):
    monkeypatch.setenv("EOQ_MODE", "workshop")
    seen = {}
    for secret in ("Saffron", "Vanilla"):
        # The same file names, sizes, codes, group and revisions: only a product's name differs.
        own = own_data(secret)
        lines = (f"2025-03-{day:02},A,{secret}\n2025-03-{day:02},B,Salt" for day in range(1, 15))
        own.add("sales", csv("\n".join(["date,product,name", *lines])))
        own.save_group("Spices", ["A", "B"])
        screens = ("groups", "baskets", "factors", "reorder", "orders")
        apps = [visit(f"pages/{screen}.py", "~own", secret) for screen in screens]
        seen[secret] = [str([getattr(each, "proto", "") for each in app.main]) for app in apps]
    assert all("Vanilla" in screen and "Saffron" not in screen for screen in seen["Vanilla"])


def test_no_address_gives_a_workshop_visitor_anothers_copy(monkeypatch):
    monkeypatch.setenv("EOQ_MODE", "workshop")
    uploads = own_data("sender")
    uploads.set_settings(currency="CHF")
    sender = visit(workspace="~published", browser="sender")
    sender.text_input(key="Currency").set_value("CHF").run()
    visit(workspace="~published", browser="other").text_input(key="Currency").set_value("€").run()

    def currency(address, browser):
        fields = visit(workspace=address, browser=browser).text_input
        return [each.value for each in fields if each.label == "Currency"]

    sent = sender.query_params["workspace"]
    assert (currency(sent, "sender"), currency(sent, "other")) == (["CHF"], ["€"])
    for address in ("~own", uploads.name):
        assert (currency(address, "sender"), currency(address, "other")) == (["CHF"], [])
    assert currency(sender.session_state["_workspace"].name, "other") == []


def test_logging_out_signs_out_the_browsers_other_tab_before_its_next_edit():
    first, second, colleague = (guess(visit(browser=each), "grüner Tee") for each in "aab")
    next(button for button in first.button if button.label == "Log out").click().run()
    second.text_input(key="Currency").set_value("€").run()
    assert titles(first) == titles(second) == ["Enter the passphrase"]
    assert Home().open("shop").settings.currency == ""
    assert shows_the_shop(colleague.run())


def test_a_login_ends_in_every_tab_too(monkeypatch):
    monkeypatch.delenv("EOQ_PASSPHRASE")
    monkeypatch.setattr(access.st, "user", {"is_logged_in": True, "email": "buyer@example.com"})
    ended = []
    monkeypatch.setattr(access.st, "logout", lambda: ended.append(True))
    first, second = (visit(browser="login", auth=LOGIN) for _ in range(2))
    next(button for button in first.button if button.label == "Log out").click().run()
    assert not shows_the_shop(second.run())
    assert len(ended) == 2
    assert shows_the_shop(visit(browser="login", auth=LOGIN))
