import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import squareform

from eoq_core.steps.similarity.odds import Similarity
from eoq_core.steps.step1_groups.clusters import average_linkage
from eoq_core.steps.step1_groups.confidence import NameCheck
from eoq_core.steps.step1_groups.proposals import propose_groups
from tests.steps.basket_shops import sales_of

OTHERS = [first * 3 + second * 3 for first in "abcdefgh" for second in "ijklmnop"]


def proposed(names, **columns):
    lines = pd.DataFrame({"product": names, **columns})
    lines = pd.concat([lines, pd.DataFrame({"product": OTHERS})]).assign(date="2026-01-05")
    lines["quantity"] = 1
    return [set(each.products) for each in propose_groups(sales_of(lines))]


@pytest.mark.parametrize("seed", range(5))
def test_clusters_are_those_of_scipys_average_linkage(seed):
    links = np.random.default_rng(seed).uniform(6.5, 10, 30 * 29 // 2)
    labels = fcluster(linkage(10 - links, "average"), 10 - 8.6, "distance")
    expected = {frozenset(np.flatnonzero(labels == label)) for label in labels}
    found = average_linkage(sparse.csr_array(squareform(links)), least=8.6, largest=30)
    assert {frozenset(each.members) for each in found} == {e for e in expected if len(e) > 1}


def test_no_cluster_grows_past_its_limit():
    found = average_linkage(sparse.csr_array(9 - 9 * np.eye(12)), least=5, largest=4)
    assert [len(cluster.members) for cluster in found] == [4, 4, 4]


def test_the_most_revenue_comes_first():
    names = ["Oat hand cream", "Shea hand cream", "Mint toothpaste", "Kids toothpaste"]
    lines = pd.DataFrame({"product": names + OTHERS, "date": "2026-01-05", "price": 1.0})
    lines.loc[:1, "quantity"], lines.loc[2:, "quantity"], lines.loc[2:3, "price"] = 5, 1, 9.0
    assert [each.name for each in propose_groups(sales_of(lines))] == ["Toothpaste", "Hand cream"]


def test_variants_and_narrow_categories_are_proposed():
    assert proposed(["Tee - Red / M", "Tee - Blue / L"]) == [{"Tee - Red / M", "Tee - Blue / L"}]
    names, categories = ["Pears", "Plums", "Saw", "Axe"], ["Fruit", "Fruit", "Tools", "Tools"]
    found = proposed(names, category=categories)
    assert sorted(map(sorted, found)) == [["Axe", "Saw"], ["Pears", "Plums"]]


def test_charges_are_never_proposed():
    assert proposed(["Express delivery", "Standard delivery", "Card fee", "Gift card fee"]) == []


def test_a_range_of_one_pattern_is_trusted_less_than_a_family_of_one_product():
    colours = ["red", "blue", "green", "pink"]
    names = [f"{colour} {kind}" for kind in ("notebook", "mug") for colour in colours]
    names += ["paris days notebook", "paris days mug"]
    clusters = [range(4), range(4, 8), range(8, 10)]
    check = NameCheck([name.split() for name in names], clusters)
    assert [check.agreement(members) for members in clusters] == [1, 1, 0.8]


def test_one_odd_name_costs_a_large_family_only_its_share():
    words = [[design, "bottle"] for design in OTHERS[:9]] + [["hottie"]]
    assert NameCheck(words, [range(10)]).agreement(range(10)) == pytest.approx(0.9)


def test_a_shared_quality_in_a_broad_category_is_not_sure_but_a_shared_kind_is(monkeypatch):
    monkeypatch.setattr(f"{propose_groups.__module__}.link_confidence", lambda *_: 0.95)
    organic = [f"Organic {each}" for each in ("carrots", "herbs", "salad", "fruit", "kale")]
    cream = [f"{each} hand cream" for each in ("Oat", "Shea", "Aloe", "Rose", "Lime")]
    lines = pd.DataFrame({"product": organic + cream + OTHERS, "date": "2026-01-05", "quantity": 1})
    lines["category"] = ["Organics"] * 5 + ["Skin"] * 5 + ["Other"] * len(OTHERS)
    sure = {each.products[0][:7]: each.is_sure for each in propose_groups(sales_of(lines))}
    assert sure.pop("Organic") is False and list(sure.values()) == [True]


def test_each_product_is_compared_at_most_three_times_whatever_the_names(monkeypatch):
    compared, odds = [], Similarity.odds
    monkeypatch.setattr(Similarity, "odds", lambda *on: compared.extend(on[1]) or odds(*on))
    teas = [f"Tea kind{number // 4} {number % 4 + 1}00g" for number in range(120)]
    assert len(proposed(teas)) > 1
    assert max(np.bincount(compared)) <= 3
