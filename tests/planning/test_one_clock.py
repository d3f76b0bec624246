"""A firm's day: deliveries, then the list, then the sales. Expected values are worked by hand."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import eoq_core as eoq
from eoq_core.forecast.gamma_demand import GammaDemand
from eoq_core.forecast.saved import save_demand
from eoq_core.planning.catalogue import Catalogue
from eoq_core.planning.orders import plan_orders
from eoq_core.planning.replay.choices import InjectedDelay, ReplayChoices
from eoq_core.planning.what_if import WhatIf
from eoq_core.service.results import Results
from eoq_core.simulation.scenario import Outage
from eoq_core.simulation.totals import run_policy
from tests.planning.shop import TODAY, day, only, order, product, situation, terms_of
from tests.planning.test_one_plan import results_of, step_5
from tests.planning.test_replay import long
from tests.simulation import cases


@pytest.mark.parametrize(("on_hand", "missing", "first"), [(6, 12, 1), (12, 6, 2), (0, 18, 0)])
def test_a_whole_lead_time_of_sales_comes_before_the_delivery(on_hand, missing, first):
    row = only(product("A", 6, 3, on_hand))
    assert (row.expedite, row.uncovered_from, row.uncovered_to) == (missing, day(first), day(2))


def test_an_order_that_is_due_today_serves_todays_buyers():
    assert only(product("A", 6, 3, 0), orders=[order("A", 60, 0)]).expedite == 0
    assert only(product("A", 6, 3, 0), orders=[order("A", 60, 1)]).expedite == 6


@pytest.mark.parametrize("lead_time", [0, 0.5, 1, 2.5, 3])
@pytest.mark.parametrize("lot", [7, 20, 100, 113])
def test_a_stated_demand_keeps_the_papers_point_and_is_never_short(lead_time, lot):
    terms = cases.product("A", demand=20, on_hand=91, lead_time=lead_time, order_quantity=lot)
    outcome = eoq.simulate(cases.scenario(terms, format=3, periods=60)).policies["default"]
    assert (outcome.reorder_point == 20 * lead_time).all()
    assert outcome.short.sum() == pytest.approx(0, abs=1e-6)
    assert 91 + outcome.delivered.sum() - 60 * 20 == pytest.approx(outcome.on_hand[-1, 0])


def test_watched_stock_still_waits_a_whole_lead_time():
    # The point of 30 is reached at noon on day 2. By noon on day 5, 3 × 14 are wanted of those 30.
    terms = cases.product("A", demand=10, on_hand=65, lead_time=3)
    batch = eoq.simulate(cases.scenario(terms, format=3, periods=6)).experiment.batch()
    faster = replace(batch, demand=np.full(batch.demand.shape, 14.0))
    assert run_policy(faster, "default").lost.sum() == pytest.approx(12)


@pytest.mark.parametrize("noise", [1, 10, 60])
def test_a_forecast_lasts_until_as_many_deliveries_as_promised(noise):
    """A plain loop over mornings, with the list's point and lumps of a known size."""
    forecast = {"weeks": [10], "noise": noise}
    terms = cases.product("A", lead_time=7, order_quantity=400, forecast=forecast)
    case = cases.scenario(terms, format=3, periods=1)
    point = eoq.simulate(case).policies["default"].reorder_point[0, 0]
    random, shops = np.random.default_rng(0), 300
    stock, coming = random.uniform(point, point + 400, shops), [np.zeros(shops)] * 7
    lasted, ran_out = [], np.zeros(shops, bool)
    for _ in range(600):
        arrived = coming.pop(0)
        lasted.extend(~ran_out[arrived > 0])
        stock, ran_out = stock + arrived, ran_out & (arrived == 0)
        coming.append(400.0 * (stock + sum(coming) <= point))
        demand = random.gamma(10 / noise, noise, shops)
        stock, ran_out = (stock - demand).clip(0), ran_out | (demand > stock)
    assert 0.94 <= np.mean(lasted) <= 0.99


@pytest.mark.parametrize("seed", range(6))
def test_the_engine_and_the_replay_lose_the_same_units_on_the_same_demand(seed):
    random, days = np.random.default_rng(seed), pd.date_range(end=day(27), periods=84)
    sold = pd.DataFrame(random.poisson([14, 24], (84, 2)), days, ["A", "B"])
    calendar = [{}, {"review_period": 1}, {"order_days": "Tue, Fri", "pack_size": 6}][seed % 3]
    lead_times = random.choice([1, 2.5, 4, 7], 2)
    # Both sell faster than is stated, so that the timing of every delivery matters.
    terms = pd.DataFrame({"product": ["A", "B"], "demand": [10, 20], "lead_time": lead_times})
    terms = terms.assign(demand_sd=0, order_quantity=90, **calendar)
    stock = pd.DataFrame({"date": day(-1), "product": ["A", "B"], "on_hand": [130, 250]})
    factors = pd.DataFrame({"from": ["A"], "to": ["B"], "factor": 0.6})
    inputs = eoq.load(long(sold), products=terms, stock=stock, factors=factors)._inputs
    delay = InjectedDelay("A", day(6).date(), days=10)
    replay = Results(inputs).replays.replay(ReplayChoices(start=TODAY, delay=delay))

    known = eoq.load(products=terms.assign(on_hand=[130, 250]), factors=factors)._inputs
    what_if = WhatIf(periods=28, outages=[Outage(product="A", start=6, end=15)])
    what_ifs = Results(known.with_settings(today=TODAY)).what_ifs
    batch = what_ifs.comparison_of("", ["A", "B"], what_if).experiment.batch()
    batch = replace(batch, demand=sold[day(0) :].to_numpy(float)[:, None])
    lost = run_policy(batch, "default").lost[0]
    assert lost.sum() > 0
    assert lost == pytest.approx(replay.policies["default"].lost.sum(axis=0), rel=1e-5)


@pytest.mark.parametrize("policy", ["adjusted", "lookahead"])
@pytest.mark.parametrize("start", [0, 3])
def test_a_product_that_cannot_be_delivered_is_not_ordered_early(policy, start):
    products = [product(code, 10, 4, left, price=5) for code, left in (("A", 0), ("B", 150))]
    results = results_of(
        [*products, product("C", 10, 4, 90, price=5)], [("A", "B", 0.5), ("A", "C", 0.5)]
    )
    outages = [Outage(product="A", start=0, end=30), Outage(product="B", start=start, end=30)]
    advice = step_5(results, WhatIf(outages=outages, policy=policy)).advice
    points = advice.simulation.steady.policies[policy].reorder_point
    assert (points[:27, 1] == 40).all() and points[0, 2] == 60
    assert advice.changes[0].product == "C"


def test_a_recalled_products_larger_order_is_marked_as_the_outages_doing():
    results = results_of([product("A", 30, 5, 140), product("B", 1, 5, 900)])
    recall = Outage(product="A", kind="recall", start=0, end=9)
    advised = step_5(results, WhatIf(outages=[recall])).advice.orders["A"]
    assert (advised.changed_by, advised.quantity, advised.usual_quantity) == ("outage", 200, 100)
    assert advised.held_until == 9


@pytest.mark.parametrize("name", ["Silent", "Postage"])
def test_what_is_on_hold_is_ordered_nowhere(name):
    days = pd.date_range(end=day(-1), periods=120)
    sold = pd.DataFrame({"Tea": 20, name: 12}, days)
    sold.loc[days[-20:], name] *= name != "Silent"
    sales = long(sold).query("quantity > 0")
    results = Results(eoq.load(sales)._inputs.with_settings(today=TODAY))
    row = results.plans.plan().table.set_index("product").loc[name]
    assert (row["limit"], row["order_now"], row["action"]) == ("on_hold", 0, "none")
    assert not results.plans.projected_stock(name)["ordered"].any()
    comparison = results.what_ifs.comparison_of("", ["Tea", name], WhatIf(runs=2))
    for simulation in (comparison.simulation, eoq.simulate(comparison.scenario)):
        assert not any(each.ordered[:, 1].any() for each in simulation.policies.values())


def test_a_kind_of_demand_that_a_file_cannot_hold_is_not_flattened():
    class Promoted:
        def __len__(self):
            return 1

    assert save_demand(GammaDemand.empty()) == []
    with pytest.raises(TypeError, match="Promoted"):
        save_demand(Promoted())


def test_stock_that_nobody_gave_is_assumed_above_the_forecasts_own_point():
    random, days = np.random.default_rng(0), pd.date_range(end=day(-1), periods=140)
    lumps = pd.DataFrame({"A": 200 * (random.random(140) < 0.1) + 1, "B": 20}, days)
    table = eoq.plan_orders(eoq.load(long(lumps)), today=TODAY).table
    assert table["stock_assumed"].all() and (table["on_hand"] > table["reorder_point"]).all()


def test_an_order_that_is_settled_beforehand_is_what_the_engine_places():
    terms = terms_of(product("A", 10, 3, 30, review_period=7), product("B", 10, 3, 500))
    catalogue = Catalogue.of(situation(terms)).settling(np.array([20.0, 100.0]))
    table = plan_orders(catalogue).table.set_index("product")
    assert table[["order_now", "limit"]].to_numpy().tolist() == [[20, "budget"], [100, "minimum"]]
    assert table.loc["A", "later_first"] == 5
