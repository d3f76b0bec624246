"""Steps 4 and 5 under events of every kind. Demand is steady, so the sums are done by hand."""

from dataclasses import replace

import pandas as pd
import pytest

from eoq_core.output.text.stockout import demand_table
from eoq_core.output.text.total import buying_table
from eoq_core.output.text.verdict import verdict_text
from eoq_core.planning.on_record import as_records
from eoq_core.planning.outage_edits import rows_of, with_event_changed
from eoq_core.planning.what_if import WhatIf
from eoq_core.planning.what_if_total import Total
from eoq_core.schema.tables import tidy
from eoq_core.service.results import Results
from eoq_core.simulation.comparison import Comparison
from eoq_core.simulation.scenario import Event, parse_scenario
from eoq_core.simulation.spreading import with_invented
from tests.planning.shop import TODAY, product
from tests.planning.test_one_plan import results_of, step_5

MONEY = {"price": 5, "cost": 3, "order_cost": 0.01}
SHOP = [
    product("Tea", 10, 2, 50, supplier="Acme", **MONEY),
    product("Chai", 10, 2, 70, supplier="Bolt", **MONEY | {"price": 4}),
    product("Soap", 4, 2, 20, 40, supplier="Acme", **MONEY),
    product("Gel", 4, 2, 900, 40, supplier="Bolt", **MONEY),
    product("Salt", 1, 2, 90, supplier="Bolt", **MONEY),
]
GROUPS = {"Drinks": ("Tea", "Chai"), "Washing": ("Soap", "Gel")}
EVENTS = {
    "holiday": Event(supplier="Acme", start=3, end=20, known=True),
    "recall": Event(supplier="Acme", kind="recall", start=0, end=9, known=True),
    "promotion": Event(product="Tea", kind="promotion", start=2, end=8, lift=4),
    "closure": Event(kind="closed", start=4, end=10),
    "delisting": Event(product="Tea", kind="delist", start=0),
}


@pytest.fixture(scope="module")
def shop():
    return results_of(SHOP, [("Tea", "Chai", 0.5), ("Soap", "Gel", 0.25)], groups=GROUPS)


def of_acme(results, *events, **fields):
    what_ifs = results.what_ifs
    products = what_ifs.products_around("Acme")
    what_if = what_ifs.what_if(products, WhatIf(outages=events, **fields), "Acme")
    return what_ifs.comparison_of("Acme", products, what_if)


def recording(results, event):
    events = tidy("events", as_records([event], "", TODAY))
    return Results(replace(results.inputs, events=events))


def test_a_suppliers_total_reaches_across_groups(shop):
    # Nothing comes for 20 days. Tea misses 150 and Soap 60, of which Gel sells 15 at the same
    # margin of 2. Chai, with a margin of 1, is asked for 75.
    comparison = of_acme(shop, Event(supplier="Acme", start=0, end=19))
    assert comparison.scenario.codes == ["Tea", "Soap", "Chai", "Gel"]
    default = comparison.simulation.policies["default"]
    assert default.unmet.sum(axis=0)[:2].tolist() == [150, 60]
    own_buyers, served = default.unmet[:, 2].sum(), 75 - (default.short - default.unmet)[:, 2].sum()
    total = Total.of(comparison.advice)
    assert total.missed == pytest.approx(210 + own_buyers)
    assert total.lost == pytest.approx(total.missed - 15 - served)
    assert total.net_cost == pytest.approx(210 * 2 + own_buyers - 15 * 2 - served)
    assert {order.product for order in comparison.advice.changes} == {"Chai"}
    assert buying_table(comparison.advice)["Buy from"].tolist() == ["Bolt"]


@pytest.mark.parametrize("by", ["product", "supplier"])
def test_the_ranking_and_step_5_give_one_price(shop, by):
    late = recording(shop, Event(product="Chai", start=5, end=12))
    for _, risk in late.plans.risks(None, 28, by).iterrows():
        advice = Comparison(late.what_ifs.risk_scenario("", risk)).advice
        assert Total.of(advice).net_cost == pytest.approx(risk["net_cost"], abs=1e-4)


def test_a_holiday_is_bought_ahead_for_only_if_it_is_known(shop):
    known = of_acme(shop, EVENTS["holiday"]).advice
    assert {each.product: each.period for each in known.changes} == {"Tea": 0, "Soap": 0}
    assert known.simulation.summary(known.policy)["lost"] == 0
    surprise = of_acme(shop, EVENTS["holiday"].changed(known=False)).advice
    assert not {"Tea", "Soap"} & {each.product for each in surprise.changes}


def test_a_promotion_adds_its_lift_and_empties_a_shelf_that_is_not_warned(shop):
    comparison = of_acme(shop, EVENTS["promotion"])
    advice = comparison.advice
    assert demand_table(comparison).iloc[0].tolist() == ["Tea", "10", "40", "+300%"]
    assert Total.of(advice).added == 7 * 30
    assert advice.knock_ons[0].product == "Tea"
    sold = {name: advice.simulation.summary(name)["sold"] for name in advice.simulation.policies}
    assert sold["default"] < sold["lookahead"] == sold["normal"] + 210


def test_a_closure_takes_every_products_demand(shop):
    total = Total.of(of_acme(shop, EVENTS["closure"]).advice)
    assert (total.taken, total.added) == (7 * 28, 0)


def test_a_delisted_product_sells_out_and_is_not_ordered_or_expedited(shop):
    advice = of_acme(shop, EVENTS["delisting"]).advice
    assert advice.simulation.policies[advice.policy].totals.sold[0, 0] == 50
    assert advice.simulation.policies["default"].unmet[:, 0].sum() == 56 * 10 - 50
    assert advice.orders["Tea"].period is None
    assert "Tea" not in [each.product for each in advice.to_expedite]


@pytest.mark.parametrize("name", EVENTS)
def test_on_record_it_keeps_its_total_and_is_the_order_lists_plan(shop, name):
    tried = of_acme(shop, EVENTS[name], policy="lookahead")
    results = recording(shop, EVENTS[name])
    real = of_acme(results)
    assert real.scenario.is_real and not tried.scenario.is_real
    for comparison in (real, Comparison(parse_scenario(real.scenario.to_json()))):
        assert vars(Total.of(comparison.advice)) == pytest.approx(vars(Total.of(tried.advice)))
        pd.testing.assert_frame_equal(comparison.simulation.money(), tried.simulation.money())
    outcome = real.simulation.steady.policies[real.advice.policy]
    listed = results.plans.plan().table.set_index("product").loc[real.scenario.codes]
    assert (outcome.ordered - outcome.refilled)[0].tolist() == listed["order_now"].tolist()
    assert outcome.reorder_point[0] == pytest.approx(listed["new_reorder_point"].to_numpy())


def test_a_real_promotion_is_only_background_to_an_invented_delay(shop):
    late = Event(product="Soap", start=0, end=19)
    alone, beside = (
        of_acme(results, late).advice for results in (shop, recording(shop, EVENTS["promotion"]))
    )
    assert Total.of(beside) == Total.of(alone)


def test_a_saved_promotion_can_be_given_another_lift(shop):
    saved = of_acme(shop, EVENTS["promotion"]).scenario
    (row,) = rows_of(saved)
    fields = with_event_changed(saved, row, lift=2.0)
    edited = with_invented(saved, fields.pop("outages"), **fields)
    assert Total.of(Comparison(edited).advice).added == 7 * 10


def test_a_mistyped_length_does_not_leave_the_chart_long(shop):
    scenario = step_5(
        shop, WhatIf(outages=[Event(product="Tea", start=0, end=9)]), "Drinks"
    ).scenario
    lengths = []
    for length in (3650, 100, 36):
        fields = with_event_changed(scenario, *rows_of(scenario), length=length)
        scenario = with_invented(scenario, fields.pop("outages"), **fields)
        lengths.append(scenario.periods)
    assert lengths == [365, 102, 56]


def test_namesakes_are_told_apart():
    twins = [product(code, 10, 2, 30, name="Milk", **MONEY) for code in "AB"]
    comparison = step_5(results_of(twins, [("A", "B", 0.9)]))
    assert demand_table(comparison)["Product"].tolist() == ["Milk (A)", "Milk (B)"]
    assert "Milk (A)" in verdict_text(comparison.advice).danger


def test_a_supplier_is_tried_where_it_sells_most_and_goes_on_record_everywhere():
    rows = [
        product(code, rate, 2, 5 * rate, supplier=supplier, location=place, **MONEY)
        for place, rate in (("North", 3), ("South", 10))
        for code, supplier in (("Tea", "Acme"), ("Chai", "Bolt"))
    ]
    what_ifs = results_of(rows, groups={"Drinks": ("Tea", "Chai")}).what_ifs
    products = what_ifs.products_around("Acme")
    example = what_ifs.comparison_of("", products, what_ifs.what_if(products, None, "Acme"))
    assert example.scenario.location == "South"
    assert Total.of(example.advice).missed == 29 * 10 - 50
    promotion = EVENTS["promotion"]
    records = as_records([*rows_of(example.scenario).values(), promotion], "South", TODAY)
    assert records["location"].tolist() == ["", "South"]
