import pandas as pd
import pytest

from eoq_core.errors import InputError
from eoq_core.output.text.shares import read_share, share_texts


@pytest.mark.parametrize("typed", ["0.7", "0,7", ".7", "70%", " 70 % ", "70,0%"])
def test_a_share_is_read_however_it_is_spelt(typed):
    assert read_share(typed) == 0.7


def test_a_blank_clears_and_a_word_is_refused():
    assert read_share(" ") is read_share(None) is None
    with pytest.raises(InputError, match="is not a share"):
        read_share("most")


def test_a_shown_row_adds_up_and_an_edit_stays_as_typed():
    links = [("A", "B", 0.643, "measured"), ("A", "C", 0.204, "measured")]
    links += [("B", "A", 0.125, "edited")]
    factors = pd.DataFrame(links, columns=["from", "to", "factor", "kind"])
    shown = share_texts(factors, ["A", "B", "C"])
    assert shown.loc["A"].tolist() == ["", "0.64", "0.2", "0.16"]
    assert shown.loc["B", "A"] == "0.125"
