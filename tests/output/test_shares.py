import pandas as pd
import pytest

from eoq_core.errors import InputError
from eoq_core.output.text.factors import strongest_factor
from eoq_core.output.text.shares import matrix_headings, read_share, share_texts


@pytest.mark.parametrize(
    "typed", ["0.7", "0,7", ".7", "70%", " 70 % ", "70,0%", "70", "≈70%", "70% ✎"]
)
def test_a_share_is_read_however_it_is_spelt(typed):
    assert read_share(typed) == 0.7


def test_a_blank_clears_and_a_word_is_refused():
    assert read_share(" ") is read_share(None) is None
    with pytest.raises(InputError, match="is not a share"):
        read_share("most")


def test_a_shown_row_adds_up_an_edit_stays_as_typed_and_a_guess_is_marked():
    links = [
        ("A", "B", 0.643, 0.6, 0.7, "measured"),
        ("A", "C", 0.204, 0.1, 0.3, "measured"),
        ("B", "A", 0.125, 0.0, 0.5, "edited"),
        ("C", "A", 0.07, 0.0, 0.3, "measured"),
        ("C", "B", 0.25, 0.2, 0.3, "assumed"),
    ]
    factors = pd.DataFrame(links, columns=["from", "to", "factor", "low", "high", "kind"])
    shown = share_texts(factors, ["A", "B", "C"])
    assert shown.loc["A"].tolist() == ["", "64%", "20%", "16%"]
    assert shown.loc["B", "A"] == "12.5% ✎"
    assert shown.loc["C"].tolist() == ["≈7%", "≈25%", "", "≈68%"]


def test_names_that_do_not_fit_side_by_side_are_numbered():
    assert matrix_headings(["Tea", "Coffee"]) == (["Tea", "Coffee"], ["Tea", "Coffee"])
    rows, columns = matrix_headings([f"Hand warmer with the design {mark}" for mark in "ABCD"])
    assert (rows[1], columns) == ("2. Hand warmer with the design B", ["1", "2", "3", "4"])


def test_step_3_opens_on_a_finding_or_else_on_the_first_row():
    links = [("A", "B", 0.3, 0.0, 0.6, "assumed"), ("B", "A", 0.05, 0.0, 0.12, "measured")]
    factors = pd.DataFrame(links, columns=["from", "to", "factor", "low", "high", "kind"])
    assert strongest_factor(factors) == ("A", "B")
    assert strongest_factor(factors.assign(low=0.04)) == ("B", "A")
