import pandas as pd
import pytest

from eoq_core.errors import InputError
from eoq_core.planning.what_if import WhatIf, example_what_if
from eoq_core.simulation.scenario import Outage
from eoq_core.simulation.simulate import simulate
from tests.planning.shop import factors_of, order, product, scenario_of, situation, terms_of

FACTORS = factors_of(("A", "B", 0.1), ("B", "A", 0.9), ("B", "elsewhere", 0.1))


def test_daily_terms_give_the_published_weekly_example():
    terms = terms_of(product("P1", 20 / 7, 21, 100), product("P2", 10 / 7, 14, 50, 80))
    factors = factors_of(("P1", "P2", 0.7), ("P2", "P1", 1.0))
    late = Outage(product="P2", start=5, end=8)
    what_if = WhatIf(period="week", periods=12, outages=[late], bookkeeping="published")
    scenario = scenario_of("Paper", ["P1", "P2"], situation(terms, factors), what_if)
    assert [(entry.demand, entry.lead_time) for entry in scenario.products] == [(20, 3), (10, 2)]
    assert scenario.runs == 1
    levels = simulate(scenario).policies["adjusted"].level[:, 0]
    assert levels.tolist() == [100, 80, 60, 40, 20, 100, 70, 40, 10, 100, 80, 60, 40]
    assert WhatIf.model_validate_json(what_if.model_dump_json()) == what_if


def test_a_scenario_holds_one_location_with_its_own_orders():
    terms = terms_of(
        product("A", 5, 2, 10, location="North"),
        product("A", 9, 2, 20, location="South", demand_sd=2),
        product("B", 1, 2, 30, location="North"),
    )
    orders = pd.DataFrame([order("A", 40, 8, "South"), order("A", 7, 1, "North"), order("A", 3, 1)])
    what_if = WhatIf(location="South", period="week", outages=[Outage(product="B", start=1, end=2)])
    scenario = scenario_of("", ["A", "B"], situation(terms, FACTORS, orders), what_if)
    (only,) = scenario.products
    assert (only.demand, only.on_hand, only.demand_sd) == pytest.approx((63, 20, 2 * 7**0.5))
    assert "price" in only.assumed and "on_hand" not in only.assumed
    assert [(entry.quantity, entry.due) for entry in scenario.open_orders] == [(40, 2)]
    assert scenario.outages == scenario.factors == ()


@pytest.mark.parametrize(("on_hand", "lead_time"), [(0, 3), (400, 7), (50_000, 7), (900, 120)])
def test_the_default_outage_empties_the_shelf_that_moves_most_demand(on_hand, lead_time):
    terms = terms_of(product("A", 30, 5, 300), product("B", 10, lead_time, on_hand))
    what_if = example_what_if(terms, FACTORS)
    (outage,) = what_if.outages
    assert outage.product == "B"
    assert what_if.periods > outage.end
    assert outage.end <= max(35, 2 * lead_time)
    outcome = simulate(scenario_of("", ["A", "B"], situation(terms, FACTORS), what_if)).policies[
        "default"
    ]
    assert outcome.moved_in[:, 0].sum() >= 0.9 * 10 * 14


def test_without_factors_the_default_outage_hits_the_best_seller_where_it_sells_most():
    terms = terms_of(
        product("A", 5, 2, 10, location="North"),
        product("A", 9, 2, 20, location="South"),
        product("B", 12, 2, 30, location="South"),
    )
    what_if = example_what_if(terms, factors_of())
    assert (what_if.location, what_if.outages[0].product) == ("South", "B")


def test_zero_demand_and_a_strange_location_get_a_message():
    terms = terms_of(product("A", 0, 2, 0), product("B", 0, 2, 5))
    what_if = example_what_if(terms, FACTORS)
    with pytest.raises(InputError, match="zero demand"):
        scenario_of("", ["A", "B"], situation(terms, FACTORS), what_if)
    with pytest.raises(InputError, match="kept at 'Mars'"):
        scenario_of("", ["A", "B"], situation(terms, FACTORS), WhatIf(location="Mars"))
