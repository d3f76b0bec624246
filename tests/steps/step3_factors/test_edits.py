import pandas as pd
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
    [("A", 0.1, "itself"), ("B", -0.1, "from 0% to 100%"), ("B", 0.9, "at most 75%")],
)
def test_an_impossible_edit_is_refused(factors, target, value, message):
    with pytest.raises(InputError, match=message):
        check_edit(apply_edits(factors, {("A", "C"): 0.25}), "A", target, value)


def test_guesses_give_way_to_a_typed_share_before_measurements_do():
    shares = {"factor": [0.2, 0.3, 0.1, 0.2], "kind": ["assumed"] * 3 + ["measured"]}
    row = pd.DataFrame({"from": "A", "to": list("BCDE"), "basis": "", **shares})
    row = row.assign(low=row["factor"], high=row["factor"], stockout_days=0)
    check_edit(apply_edits(row, {}), "A", "B", 0.9)
    assert list(apply_edits(row, {("A", "B"): 0.6})["factor"]) == pytest.approx(
        [0.6, 0.15, 0.05, 0.2]
    )
    assert list(apply_edits(row, {("A", "B"): 0.9})["factor"]) == pytest.approx([0.9, 0, 0, 0.1])


def test_a_row_scales_to_1_in_proportion(factors):
    edited = apply_edits(factors, {("A", "B"): 0.3, ("A", "C"): 0.1})
    assert scale_row(edited, "A") == pytest.approx({("A", "B"): 0.75, ("A", "C"): 0.25})
