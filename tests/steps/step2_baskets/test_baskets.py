import gc
import weakref

import numpy as np
import pandas as pd
import pytest

from eoq_core.steps.step2_baskets.baskets import basket_evidence
from tests.steps.basket_shops import basket_lines, sales_of, unrelated_lines


def only_pair(baskets, customers=None, pair="ab"):
    return basket_evidence(sales_of(basket_lines(baskets, customers)), list(pair)).iloc[0]


def test_association_rules_match_a_hand_count():
    pair = only_pair(["ab", "aab", "a", "ac", "bc", "c", "c", "cd"])
    assert pair["together"] == 2
    assert pair["support"] == 2 / 8
    assert pair["confidence_ab"] == pytest.approx(2 / 4)
    assert pair["confidence_ba"] == pytest.approx(2 / 3)
    assert pair["lift"] == pytest.approx((2 / 8) / (4 / 8 * 3 / 8))


def test_a_pair_never_bought_together_has_a_lift_of_zero():
    assert only_pair(["ac", "bc"])[["support", "confidence_ab", "lift"]].tolist() == [0, 0, 0]


def test_pairs_come_in_the_order_of_the_group():
    evidence = basket_evidence(sales_of(basket_lines(["ab", "ab", "bc"])), ["c", "a", "b"])
    found = evidence[["product_a", "product_b", "together"]].to_numpy().tolist()
    assert found == [["c", "a", 0], ["c", "b", 1], ["a", "b", 2]]


def test_every_pair_of_four_equally_often_is_close_to_chance():
    pair = only_pair(["ab", "ac", "ad", "bc", "bd", "cd"] * 10)
    # Hájek's approximation gives ½ × ½ × (1 − ¼ ÷ 1) of 60 baskets, where the exact count is 10.
    assert pair["expected_together"] == pytest.approx(11.25)
    assert abs(pair["corrected_lift_z"]) < 1


@pytest.fixture(scope="module")
def unrelated():
    sales = sales_of(unrelated_lines(seed=0))
    return basket_evidence(sales, sales.catalogue.index)


def test_big_baskets_raise_plain_lift_but_not_corrected_lift(unrelated):
    assert unrelated["lift"].median() > 1.3
    assert unrelated["corrected_lift"].median() == pytest.approx(1, abs=0.05)
    assert unrelated["customer_lift"].median() == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize("column", ["corrected_lift_z", "customer_lift_z"])
def test_z_scores_of_unrelated_products_are_close_to_standard_normal(unrelated, column):
    z = unrelated[column]
    assert abs(z.mean()) < 0.4
    assert 0.8 < z.std() < 1.15
    assert (z > 3).mean() < 0.003


def test_only_different_visits_make_a_shared_customer():
    visits = {"switches": ["a", "b"], "together": ["ab", "ab"], "adds": ["a", "ab"], "loyal": "aa"}
    customers = [name for name, baskets in visits.items() for _ in baskets]
    baskets = [basket for each in visits.values() for basket in each]
    assert only_pair(baskets, customers)["shared_customers"] == 1


def test_customers_who_switch_give_a_high_affinity():
    tea_drinkers, others = ["a", "b", "x", "y"] * 50, ["c", "d", "x", "y"] * 150
    pair = only_pair(tea_drinkers + others, np.repeat(np.arange(200), 4))
    assert pair["shared_customers"] == 50
    assert pair["customer_lift_z"] > 6
    assert pair["affinity"] > 3


def test_one_customers_habit_is_weaker_evidence_than_many_customers():
    baskets = ["ab"] * 30 + ["cd", "ef", "ce", "df"] * 50
    others = list(np.arange(200) // 2 + 100)
    habit = only_pair(baskets, [0] * 30 + others)
    crowd = only_pair(baskets, list(range(30)) + others)
    assert habit["corrected_lift"] == crowd["corrected_lift"]
    assert habit["corrected_lift_z"] < 3 < crowd["corrected_lift_z"]


def test_what_the_data_cannot_tell_is_nan():
    totals = sales_of(pd.DataFrame({"date": "2026-01-01", "product": ["a", "b"]}))
    for sales in (None, totals):
        pair = basket_evidence(sales, ["a", "b"]).iloc[0]
        assert pair.dropna().to_dict() == {"product_a": "a", "product_b": "b", "affinity": 1}
    assert np.isnan(only_pair(["ab", "a"])["customer_lift"])
    assert np.isnan(only_pair(["a", "b"])["corrected_lift"])
    never_sold = only_pair(["ab", "a", "b"], [1, 1, 1], pair="az")
    assert never_sold[["lift", "corrected_lift", "customer_lift"]].isna().all()


def test_the_index_does_not_keep_sales_alive():
    sales = sales_of(basket_lines(["ab", "a"], [1, 1]))
    basket_evidence(sales, ["a", "b"], rules=False)
    reference = weakref.ref(sales)
    del sales
    gc.collect()
    assert reference() is None
