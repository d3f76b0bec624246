from playwright.sync_api import expect

from eoq_core.intake.options import Upload
from eoq_core.workspace import Home
from tests.browser.driving import assert_no_fault, settle, type_here, type_in_cell

LAPTOP = {"width": 1366, "height": 768}
COLOURS = ("RED", "GREEN", "BLUE", "IVORY", "PINK")
NAMES = [f"KNITTED {colour} UNION FLAG HOT WATER BOTTLE 2L" for colour in COLOURS]
# Everything else is assumed, so the verdict carries its mark too.
PRODUCTS = "product,demand,lead_time\n" + "".join(f"{name},20,5\n" for name in NAMES)


def test_the_verdict_and_the_curves_fit_a_laptop_even_with_long_names(page, server):
    workspace = Home(server.home).create("bottles")
    workspace.add("products", Upload("products.csv", PRODUCTS.encode()))
    workspace.save_group("Bottles", NAMES)
    workspace.set_factors(
        {(late, other): 0.2 for late in NAMES for other in NAMES if late != other}
    )
    page.set_viewport_size(LAPTOP)
    page.goto(f"{server.url}/reorder?workspace={workspace.name}")
    settle(page)
    curves = page.locator(".st-key-curves .js-plotly-plot")

    for policy, words in (("Adjusted", "adjusted reorder point"), ("Look-ahead", "look-ahead")):
        page.get_by_role("radio", name=policy).click()
        expect(page.get_by_text(f"With the {words}, order")).to_be_in_viewport(ratio=1)
        settle(page)
        box = curves.bounding_box()
        assert box["height"] >= 400
        assert box["y"] > 0
        assert box["y"] + box["height"] <= LAPTOP["height"]
        expect(curves.locator(".legend")).to_contain_text(policy)
        expect(curves).to_contain_text("earlier")
    assert_no_fault(page)


def test_a_column_of_terms_can_be_typed_after_the_mouse_has_left_the_table(page, server):
    workspace = Home(server.home).create("typing")
    workspace.add("products", Upload("products.csv", PRODUCTS.encode()))
    workspace.save_group("Bottles", NAMES)
    page.goto(f"{server.url}/stockout?workspace={workspace.name}")
    settle(page)
    type_in_cell(page, "terms", 0, 1, "7")
    page.mouse.move(600, 5, steps=3)
    settle(page)
    type_here(page, "8")
    type_here(page, "9")
    expect(page.locator('td[aria-selected="true"]')).to_have_id("glide-cell-1-3")
    workspace.refresh()
    assert [workspace.term_edits.get((name, "", "lead_time")) for name in NAMES[:3]] == [7, 8, 9]
