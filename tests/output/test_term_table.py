from eoq_core.output.text.term_table import TermUnits, partly_assumed, term_table
from tests.planning.shop import product, terms_of


def test_a_guess_among_real_counts_is_marked_on_its_row():
    terms = terms_of(product("A", 5, 2, 10), product("B", 5, 2, None))
    assert term_table(terms, TermUnits())["marked"].tolist() == ["A", "B (≈ on hand)"]
    assert "on_hand" in partly_assumed(terms)
    assert "lead_time" not in partly_assumed(terms)
