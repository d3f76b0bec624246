from streamlit.testing.v1 import AppTest

from eoq_core.intake.options import Upload
from eoq_core.paths import DASHBOARD
from eoq_core.steps.step2_baskets.verdicts import Override
from eoq_core.workspace import Home
from tests.pages.kiosk import text_of

NAMES = ["Oat hand cream", "Shea hand cream", "Mint toothpaste", "Kids toothpaste", "$5 *deal*"]


def shop(names=NAMES, **groups):
    lines = [f"2026-01-05,P{number},{name},{20 - number}" for number, name in enumerate(names)]
    workspace = Home().create("shop")
    text = "\n".join(["date,product,name,quantity", *lines])
    workspace.add("sales", Upload("sales.csv", text.encode()))
    for name, products in groups.items():
        workspace.save_group(name, products)
    return workspace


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
    names = [*NAMES, *(f"{letter * 5} product" for letter in "abcdefghij")]
    shop(names)
    press(visit(), "reject-P0|P1")
    assert "accept-P0|P1" not in {button.key for button in visit().button}


def test_a_likely_addition_is_offered_until_it_is_rejected():
    shop([*NAMES, *(f"{letter * 5} product" for letter in "abcdefghij")])
    app = press(visit(), "add-P0")
    assert [each.key for each in app.button if each.label.startswith("Add ")] == ["add-P1"]
    assert "add-P1" not in {button.key for button in press(app, "reject-P1").button}


def test_a_group_is_made_by_searching_and_needs_two_products():
    shop()
    app = press(press(visit(), "add-P2"), "Save group")
    assert "has only one product" in error(app)
    app.text_input(key="search-None").set_value("*deal").run()
    assert any(r"\$5 \*deal\*" in text.value for text in app.markdown)
    app.text_input(key="draft_name-shop").set_value("Mine")
    press(press(app, "add-P4"), "Save group")
    assert groups() == {"Mine": ("P2", "P4")}


def test_a_new_group_never_replaces_one_of_its_name():
    shop(Hands=["P0", "P1"])
    app = press(press(visit(), "New group"), "add-P2")
    app.text_input(key="search-None").set_value("kids").run()
    press(app, "add-P3").text_input(key="draft_name-shop").set_value("hands")
    assert "named 'Hands' already" in error(press(app, "Save group"))
    assert "The new group “hands” is not saved" in text_of(app.warning)
    assert groups() == {"Hands": ("P0", "P1")}


def rule_out(workspace, product, *others):
    for other in others:
        workspace.set_override(product, other, Override(False))


def test_a_product_without_a_link_is_pointed_out_and_flagged():
    rule_out(shop(Hands=["P0", "P1"], Teeth=["P2", "P3", "P1"]), "P1", "P2", "P3")
    app = visit()
    assert "Shea hand cream has no link with the rest." in text_of(app.markdown)
    flagged = [each.value for each in press(app, "look-Teeth").markdown if "No link" in each.value]
    assert len(flagged) == 1
    assert "Shea hand cream" in flagged[0] and "Also in the group Hands" in flagged[0]
    assert app.button(key="remove-P1").label == "Remove *Shea hand cream*"
    assert text_of(press(app, "remove-P1").toast) == "Removed Shea hand cream from Teeth."
    assert "a look" not in text_of(app.markdown)


def test_many_groups_are_checked_only_when_asked():
    workspace = shop(Teeth=["P2", "P3"])
    workspace.save_groups({f"Hands {number}": ["P0", "P1"] for number in range(30)})
    rule_out(workspace, "P2", "P3")
    app = visit()
    assert "a look" not in text_of(app.markdown)
    press(app, "Check all 31 groups for products that do not belong")
    assert "1 group needs a look" in text_of(app.run().markdown)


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
