import pytest

from tests.pages.kiosk import DAYS, TEA_OUT, kiosk, show, text_of, widget


@pytest.mark.parametrize(
    ("method", "effect"), [("regression", "counts for little"), ("gap", "counts in full")]
)
def test_a_stockout_added_over_normal_sales_gets_a_warning(method, effect):
    workspace = kiosk()
    workspace.set_settings(method=method)
    workspace.set_stockout("Tea", "", DAYS[10], DAYS[14], "added")  # Five days of 10.
    warning = text_of(show("factors").warning)
    assert "Tea kept selling in the stockout added for 11 Jan 2026 to 15 Jan 2026" in warning
    assert "units sold: 50" in warning and effect in warning


def test_one_that_the_sales_bear_out_gets_none():
    kiosk().set_stockout("Tea", "", DAYS[49], TEA_OUT[-1], "added")  # It sold on 1 day of 11.
    app = show("factors")
    assert not app.error and "kept selling" not in text_of(app.warning)


def test_a_stockout_is_confirmed_removed_and_put_back():
    workspace = kiosk()
    app = show("factors")
    for verb, marks in [("Confirm", ["confirmed"]), ("Remove", ["removed"]), ("Put back", [])]:
        widget(app.button, f"{verb} *Tea, 20 Feb 2026 to 1 Mar 2026*").click().run()
        workspace.refresh()
        edits = workspace.stockout_edits
        assert ([] if edits is None else list(edits["verdict"])) == marks
