from dataclasses import replace

import pytest

from eoq_core.output.text.companions import at_risk_text
from eoq_core.steps.step2_baskets.rules import companion_rules, mined_rules, shared_companions
from tests.steps.basket_shops import basket_lines, sales_of, unrelated_lines

# Teas a and b both go with milk m. Only a goes with sugar s, and then always with milk too.
BASKETS = ["ams"] * 30 + ["am"] * 20 + ["ax"] * 10 + ["bm"] * 40 + ["xy", "xyz", "yz"] * 300


@pytest.fixture(scope="module")
def sales():
    return sales_of(basket_lines(BASKETS))


def test_rules_have_the_measures_of_a_count_by_hand(sales):
    rules = mined_rules(sales, companion_rules(sales, ["a", "b"]))
    found = {(row[0], "".join(sorted(row[1]))): list(row[2:6]) for row in rules.to_numpy()}
    assert found == {
        ("a", "m"): pytest.approx([50, 0.05, 50 / 60, 50 / 60 / 0.09]),
        ("a", "s"): pytest.approx([30, 0.03, 0.5, 0.5 / 0.03]),
        ("a", "ms"): pytest.approx([30, 0.03, 0.5, 0.5 / 0.03]),
        ("b", "m"): pytest.approx([40, 0.04, 1, 1 / 0.09]),
    }
    assert shared_companions(rules, "a", "b") == ["m"] and not rules["sampled"].any()


def test_a_sample_is_marked_and_counts_alone_still_give_single_companions(sales, monkeypatch):
    single = companion_rules(sales, ["a", "b"])
    monkeypatch.setattr(f"{mined_rules.__module__}._MINED_BASKETS", 80)
    (sampled,) = mined_rules(sales, single).query("sampled")["confidence"]
    assert sampled == pytest.approx(0.5, abs=0.15)  # Three standard errors of 40 out of 60.
    counted = replace(sales, baskets=replace(sales.baskets, contents=None))
    assert len(mined_rules(counted, single)) == 3


def test_big_baskets_make_no_companions():
    assert companion_rules(sales_of(unrelated_lines(0)), list("0123456789")).empty


def test_step_4_names_the_companions_of_what_is_out(sales):
    rules, labels = companion_rules(sales, ["a", "b", "new"]), {"b": "Green", "m": "Milk"}
    assert "Milk (100%)" in at_risk_text(rules, labels, ["b"])
    assert (
        at_risk_text(rules, labels, ["new"])
        == at_risk_text(companion_rules(None, "ab"), {}, ["a"])
        == ""
    )
