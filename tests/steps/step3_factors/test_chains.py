"""Chains large enough for their thin locations to be pooled."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest

from eoq_core.availability import pools
from eoq_core.steps.analysis import Evidence
from tests.forecast.shops import usual_demand
from tests.steps.step3_factors.planted import GROUP, Shop, analyse, day, row, sales_of

STARTS = range(20, 340, 40)
"""Eight outages of ten days."""


def chain(locations=150):
    return Shop(rates=(0.25, 0.15, 0.1), locations=locations)


def with_one_stock_file(shop):
    table = shop.table()
    return Evidence(sales_of(table), table[table["location"] == "0"].assign(location=""))


def pool_count(evidence):
    return len(set(evidence.chain.partition(GROUP, evidence.edited_locations(GROUP))))


def test_stock_without_a_location_holds_at_each_and_the_pool_gives_the_planted_row():
    evidence = with_one_stock_file(chain().out("A", *STARTS))
    found = analyse(evidence)
    assert pool_count(evidence) == 1
    assert row(found, "A") == pytest.approx([0.5, 0.2], abs=0.06)
    assert row(found, "A", "stockout_days") == [80 * 150] * 2
    assert found.stockouts.groupby("location")["days"].sum().tolist() == [80] * 150


def test_a_stockout_too_short_to_see_at_one_location_is_inferred_from_the_pool():
    found = chain().out("A", 100).analysis(stock=False)
    spells = found.stockouts[["product", "start", "end", "source"]].drop_duplicates()
    assert spells.to_numpy().tolist() == [["A", day(100), day(109), "inferred"]]


def test_locations_that_do_not_carry_the_substitute_do_not_dilute_its_factor():
    shop = chain().out("A", *STARTS)
    shop.in_stock[75:, :, 1] = 0
    shop.wanted[75:, :, 1] = 0
    found = analyse(with_one_stock_file(shop))
    assert row(found, "A")[0] == pytest.approx(0.5, abs=0.08)
    demand = usual_demand(found.evidence, {"": found}).query("product != 'Other'")
    assert demand["product"].value_counts().to_dict() == {"A": 150, "B": 75, "C": 150}


def test_a_location_with_stockouts_of_its_own_stands_apart_but_not_for_todays_count():
    shop = chain(40)
    shop.in_stock[7, 50:60, 0] = shop.in_stock[20:, -1, 1] = 0
    evidence = shop.evidence()
    assert pool_count(evidence) == 2
    spells = analyse(evidence).stockouts[["product", "location", "days"]]
    assert spells.to_numpy().tolist() == [["A", "7", 10]]


def test_locations_whose_own_records_show_the_same_stockouts_are_pooled():
    shop = chain(40).out("A", 20, 359)
    shop.in_stock[:10, 100:103, 0] = 0
    evidence = shop.evidence()
    assert pool_count(evidence) == 2
    days = analyse(evidence).stockouts.groupby("location")["days"].sum()
    assert days.to_dict() == {str(number): 18 if number < 10 else 15 for number in range(40)}


def test_an_edit_at_one_location_leaves_the_others_as_they_were():
    edit = {"product": "A", "location": "0", "start": day(20), "end": day(29), "verdict": "removed"}
    evidence = with_one_stock_file(chain(40).out("A", 20)).with_stockout_edits(pd.DataFrame([edit]))
    assert set(analyse(evidence).stockouts["location"]) == {str(n) for n in range(1, 40)}


def test_the_chart_of_one_pooled_location_shows_its_own_sales():
    shop = chain(40).out("A", 20)
    own = shop.table().query("location == '3' and product == 'B'")
    history = analyse(with_one_stock_file(shop)).history("A", "B", "3")
    assert history["actual"].tolist() == own["quantity"].tolist()


@pytest.mark.parametrize("grouped", [True, False])
def test_a_pools_demand_is_shared_by_what_each_location_sells(grouped):
    shop = chain(60)
    shop.wanted[:30, :, 0] = 0.05
    evidence = with_one_stock_file(shop)
    found = usual_demand(evidence, {"": analyse(evidence)} if grouped else {})
    found = found.assign(location=found["location"].astype(int)).set_index(["product", "location"])
    uneven, even = found.loc["A"].sort_index(), found.loc["B"]
    halves = uneven["demand"].to_numpy().reshape(2, 30).mean(axis=1)
    assert halves == pytest.approx([0.05, 0.25], abs=0.025)
    # By itself, a location's half year at 0.15 a day has a standard error of 0.029.
    assert even["demand"].tolist() == pytest.approx([0.15] * 60, abs=0.03)
    assert even["demand_sd"].mean() == pytest.approx(0.15**0.5, rel=0.1)


def test_a_busy_or_closed_location_is_not_pooled():
    shop = chain(40)
    shop.wanted[3] *= 20
    shop.traffic[5, 300:] = 0
    assert pool_count(with_one_stock_file(shop)) == 3


def test_a_small_chain_is_not_pooled():
    assert pool_count(with_one_stock_file(chain(pools.MOST_SLOTS // 364))) == 27


@pytest.mark.parametrize("period", ["day", "week"])
def test_the_stock_of_other_products_is_never_spread_over_locations_and_days(period):
    table = chain(40).table()
    if period == "week":
        table = table[table["date"].dt.day_of_week == 0]
    # 500 products × 40 locations × 364 days would take 58 MB a column.
    others = [f"X{number}" for number in range(500)]
    days, places = ([0, 1, 363], range(40)) if period == "week" else (range(364), [""])
    keys = {"product": others, "location": list(map(str, places)), "date": list(map(day, days))}
    stock = pd.MultiIndex.from_product(keys.values(), names=keys).to_frame(index=False)
    evidence = Evidence(sales_of(table, period), stock.assign(in_stock=np.ones(len(stock))))
    tracemalloc.start()
    try:
        analyse(evidence)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 58e6
