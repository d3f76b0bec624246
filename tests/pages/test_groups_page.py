from streamlit.testing.v1 import AppTest

from eoq_core.intake.options import Upload
from eoq_core.paths import DASHBOARD
from eoq_core.workspace import Home

NAMES = ["Oat hand cream", "Shea hand cream", "Mint toothpaste", "Kids toothpaste", "$5 *deal*"]


def shop(names=NAMES, **groups):
    lines = [f"2026-01-05,P{number},{name},{20 - number}" for number, name in enumerate(names)]
    workspace = Home().create("shop")
    text = "\n".join(["date,product,name,quantity", *lines])
    workspace.add("sales", Upload("sales.csv", text.encode()))
    for name, products in groups.items():
        workspace.save_group(name, products)


def visit():
    app = AppTest.from_file(DASHBOARD / "app.py", default_timeout=60)
    app.query_params["workspace"] = "shop"
    return app.switch_page("pages/groups.py").run()


def press(app, label):
    return next(each for each in app.button if label in (each.label, each.key)).click().run()


def groups():
    return Home().open("shop").groups


def error(app):
    return app.error[0].value.replace("\\", "")


def test_a_newcomer_accepts_a_suggested_group_in_one_click():
    shop([*NAMES, *(f"{letter * 5} product" for letter in "abcdefghij")])
    app = press(visit(), "accept-P0|P1")
    assert groups() == {"Hand cream": ("P0", "P1")}
    assert "1 group holds 2 of your 15 products" in app.subheader[0].value


def test_sales_that_suggest_nothing_still_give_a_group_in_one_click():
    shop(["", "", "", ""])
    app = visit()
    assert any("nothing to suggest" in caption.value for caption in app.caption)
    press(app, "Try the steps on the best sellers")
    assert groups() == {"Best sellers": ("P0", "P1", "P2")}


def test_a_rejected_suggestion_stays_rejected():
    shop([*NAMES, *(f"{letter * 5} product" for letter in "abcdefghij")], Teeth=["P2", "P4"])
    press(press(visit(), "reject-P0|P1"), "reject-P3")
    assert not {"accept-P0|P1", "add-P3"} & {button.key for button in visit().button}


def test_a_group_is_made_by_searching_and_needs_two_products():
    shop()
    app = press(press(visit(), "add-P2"), "Save group")
    assert "has only one product" in error(app)
    app.text_input(key="search-None").set_value("*deal").run()
    assert any(r"\$5 \*deal\*" in text.value for text in app.markdown)
    app.text_input(key="draft_name").set_value("Mine")
    press(press(app, "add-P4"), "Save group")
    assert groups() == {"Mine": ("P2", "P4")}


def test_a_new_group_never_replaces_one_of_its_name():
    shop(Hands=["P0", "P1"])
    app = press(press(press(visit(), "New group"), "add-P2"), "add-P3")
    app.text_input(key="draft_name").set_value("Hands")
    press(app, "Save group")
    assert groups() == {"Hands": ("P0", "P1"), "Hands 2": ("P2", "P3")}


def test_products_are_removed_down_to_two():
    shop(Hands=["P0", "P1", "P2"])
    app = press(press(visit(), "remove-P2"), "remove-P1")
    assert "has only one product" in error(app)
    assert groups() == {"Hands": ("P0", "P1")}


def test_rename_and_delete_which_asks_first():
    shop(Hands=["P0", "P1"])
    app = press(visit(), "Rename")
    app.text_input(key="new_name").set_value("Creams")
    app = press(press(app, "named"), "Delete")
    assert list(groups()) == ["Creams"]
    press(app, "confirmed")
    assert groups() == {}


def test_without_sales_it_points_to_the_data_screen():
    Home().create("shop")
    assert "Add a sales file" in visit().info[0].value
