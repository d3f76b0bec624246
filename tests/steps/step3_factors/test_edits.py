import pytest

from eoq_core.errors import InputError
from eoq_core.steps.step3_factors.edits import apply_edits, check_edit, factor_matrix, scale_row
from tests.steps.step3_factors.planted import GROUP, Shop


@pytest.fixture(scope="module")
def factors():
    """A's row is measured, near 0.5 and 0.2."""
    return Shop().out("A", 40, 150, 260).analysis().factors


def test_an_edit_is_marked_and_flagged_where_the_sales_contradict_it(factors):
    edited = apply_edits(factors, {("A", "B"): 0.1, ("B", "A"): 0.0}).set_index(["from", "to"])
    assert edited.loc[("A", "B"), ["factor", "basis"]].tolist() == [0.1, "edited"]
    assert edited.at[("A", "B"), "estimate"] == factors.at[0, "factor"]
    assert edited.index[edited["contradicted"]].tolist() == [("A", "B")]


def test_estimates_give_way_to_an_edit_that_would_overfill_the_row(factors):
    edited = apply_edits(factors, {("A", "B"): 0.9})
    assert factor_matrix(edited, GROUP).loc["A"].tolist()[1:] == pytest.approx([0.9, 0.1, 0])
    assert "lowered" in edited.at[1, "basis"]


@pytest.mark.parametrize(
    ("target", "value", "message"),
    [("A", 0.1, "itself"), ("B", -0.1, "from 0% to 100%"), ("B", 0.9, r"at most [78]\d")],
)
def test_an_impossible_edit_is_refused(factors, target, value, message):
    with pytest.raises(InputError, match=message):
        check_edit(factors, "A", target, value)


def test_a_row_scales_to_1_in_proportion(factors):
    edited = apply_edits(factors, {("A", "B"): 0.3, ("A", "C"): 0.1})
    assert scale_row(edited, "A") == pytest.approx({("A", "B"): 0.75, ("A", "C"): 0.25})
