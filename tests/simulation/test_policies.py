from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.delays import random_delay
from benchmarks.policies import FAMILIES, expecting, score
from eoq_core.errors import InputError
from eoq_core.simulation.engine import run
from eoq_core.simulation.from_scenario import experiment_of
from eoq_core.simulation.policies import POLICIES, Review, lookahead
from eoq_core.simulation.simulate import simulate
from tests.simulation.cases import PUBLISHED, factor, outage, product, scenario, scenarios


def late_delivery(**outage_terms):
    """A's shelf is empty at the end of period 10, and all its buyers move to B."""
    return scenario(
        product("A", demand=20, on_hand=200, order_quantity=400),
        product("B", lead_time=5, order_quantity=20),
        factors=[factor("A", "B", 1)],
        outages=[outage("A", **{"start": 2, "end": 20} | outage_terms)],
        periods=35,
    )


def lookahead_points(case):
    return simulate(case, ["lookahead"]).policies["lookahead"].reorder_point[:, 1].tolist()


def test_lookahead_raises_the_point_before_the_shelf_is_empty_and_keeps_it_until_the_goods_come():
    points = lookahead_points(late_delivery())
    assert points[5:11] == [50, 70, 90, 110, 130, 150]
    assert points[15:22] == [150] * 6 + [50]


def test_lookahead_loses_nothing_and_holds_less_where_adjusted_is_late():
    simulation = simulate(late_delivery())
    assert simulation.summary("lookahead")["lost"] == 0
    assert simulation.summary("adjusted")["lost"] > 0
    assert simulation.difference("lookahead", "adjusted", "mean_stock").mean < 0


def test_a_supplier_who_misses_the_date_is_not_expected_until_the_goods_arrive():
    points = lookahead_points(late_delivery(expected_end=14))
    assert points[13:22] == [150] * 8 + [50]


def test_lookahead_allows_for_a_week_more_than_the_supplier_says():
    # B's lead time is 20 days. On day 18, A is promised for day 21 and allowed for until day 28.
    case = late_delivery()
    case = case.changed(products=[case.products[0], case.products[1].changed(lead_time=20)])
    assert lookahead_points(case)[18] == 200 + 9 * 20


def test_an_early_end_is_noticed_when_the_goods_arrive():
    assert lookahead_points(late_delivery(expected_end=30))[20:22] == [150, 50]


def review(on_hand, held_for, due=None):
    on_hand = np.array([on_hand], dtype=float)
    due = np.zeros((4, *on_hand.shape)) if due is None else due
    return Review(0, on_hand, on_hand + due.sum(axis=0), due, np.array([held_for], dtype=float))


def chain(spreads=(0, 0, 0)):
    terms = zip("ABC", (2, 4, 4), spreads, strict=True)
    products = [product(code, lead_time=days, demand_sd=sd) for code, days, sd in terms]
    case = scenario(*products, factors=[factor("A", "B", 1), factor("B", "C", 0.5)])
    return experiment_of(case).batch(steady=True).group


CHAIN = chain()


def test_lookahead_projects_a_knock_on_stockout():
    # B lasts one period at 20, and is then short in 2 and 3; an order could reach it for 4.
    points = lookahead(CHAIN, review([0, 20, 100], [np.inf, 0, 0]))
    assert points.tolist() == [[20, 80, 50]]


def test_lookahead_counts_open_orders_unless_they_are_held():
    due = np.zeros((4, 1, 3))
    due[0, 0, 0] = 100
    assert lookahead(CHAIN, review([0, 500, 100], [0, 0, 0], due))[0, 1] == 40
    assert lookahead(CHAIN, review([0, 500, 100], [3, 0, 0], due))[0, 1] == 70


def test_moved_demand_brings_its_spread_into_the_safety_stock():
    group = chain(spreads=(4, 3, 0))
    points = lookahead(group, review([0, 500, 100], [np.inf, 0, 0]))
    assert points[0, 1] == pytest.approx(80 + 1.6448536 * 5 * 2)


def decisions(batch, until):
    return [
        [step.reorder_point for step in run(batch, policy)][: until + 1]
        for policy in POLICIES.values()
    ]


@given(scenarios(noisy=True), st.integers(0, 19))
def test_no_policy_sees_the_future(case, now):
    batch = experiment_of(case).batch()
    demand = batch.demand.copy()
    demand[now:] *= 3
    outages = batch.outages
    other_future = replace(
        outages,
        start=np.where(outages.start > now, np.inf, outages.start),
        end=np.where(outages.end >= now, outages.end + 4, outages.end),
    )
    changed = replace(batch, demand=demand, outages=other_future)
    np.testing.assert_array_equal(decisions(batch, now), decisions(changed, now))


def test_policies_plan_with_the_stated_factors_not_the_drawn_ones():
    case = late_delivery().changed(runs=20, factors=[factor("A", "B", 0.5, low=0.2, high=0.8)])
    outcome = simulate(case).policies["lookahead"]
    assert outcome.reorder_point[12, 1] == 100
    assert outcome.low[14, 1] < outcome.high[14, 1]


def test_without_an_outage_all_policies_agree():
    levels = [each.level for each in simulate(PUBLISHED.changed(outages=[])).policies.values()]
    assert all((level == levels[0]).all() for level in levels)


def test_lookahead_meets_its_targets_on_random_delays():
    delays = [random_delay(FAMILIES[0], seed, runs=20) for seed in range(20)]
    batches = [experiment_of(delay).batch() for delay in delays]
    assert score(batches).met
    assert score(list(map(expecting(-7), batches[:10]))).met_in_overrun


@pytest.mark.parametrize(
    ("week", "gain"),
    [(3, 1200), (6, 1200), (7, 0), (8, -2400)],
)
def test_an_attendee_picks_the_week_of_the_next_order(week, gain):
    simulation = simulate(PUBLISHED, orders_at={"P1": week})
    assert simulation.policies["yours"].order_periods(0)[:2] == [2, week]
    assert simulation.difference("yours", "default").mean == gain


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"orders_at": {"P9": 3}}, "P9"),
        ({"orders_at": {"P1": 13}}, "week from 0 to 12"),
        ({"policies": ["best"]}, "Choose from normal, default"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        simulate(PUBLISHED, **arguments)
