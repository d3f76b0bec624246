import numpy as np
import pytest

from eoq_core.simulation.from_scenario import experiment_of
from eoq_core.simulation.simulate import Difference, simulate
from tests.simulation.cases import CONSERVING, factor, product, scenario, with_terms

NOISY = with_terms(CONSERVING, demand_sd=4).changed(runs=200)


@pytest.mark.parametrize(("mean", "sd"), [(100, 5), (20, 6), (2, 2), (0.2, 0.45), (0.05, 0.4)])
def test_demand_is_never_negative_and_has_the_stated_mean_and_sd(mean, sd):
    case = scenario(product("A", demand=mean, demand_sd=sd), product("B"), runs=2000, periods=200)
    demand = experiment_of(case).batch().demand
    assert demand.min() >= 0
    assert (demand[..., 0].mean(), demand[..., 0].std()) == pytest.approx((mean, sd), rel=0.03)
    assert (demand[..., 1] == 10).all()


def test_factors_are_drawn_within_their_intervals_and_rows_stay_within_one():
    factors = [
        factor("A", "B", 0.4, low=0.3, high=0.5),
        factor("B", "A", 0.5, low=0.1, high=0.9),
        factor("B", "C", 0.5),
    ]
    drawn = (
        experiment_of(scenario(*map(product, "ABC"), factors=factors, runs=5000)).batch().factors
    )
    assert np.quantile(drawn[:, 0, 1], [0.05, 0.95]) == pytest.approx([0.3, 0.5], abs=0.01)
    assert drawn.sum(axis=2).max() <= 1 + 1e-12


def test_every_policy_meets_the_same_demand():
    outcomes = simulate(NOISY).policies.values()
    demands = [(each.totals.sold + each.totals.lost).sum(axis=1) for each in outcomes]
    np.testing.assert_allclose(demands, [demands[0]] * 4)


def test_the_seed_decides_the_result_whichever_policies_are_run():
    result = simulate(NOISY).summary("lookahead")
    assert simulate(NOISY, ["lookahead"]).summary("lookahead") == result
    assert simulate(NOISY.changed(seed=1)).summary("lookahead") != result


def test_one_run_is_a_random_draw_and_steady_is_the_forecast():
    simulation = simulate(NOISY.changed(runs=1), ["normal"])
    assert simulation.policies["normal"].level[1, 0] != 80
    assert simulation.steady.policies["normal"].level[1, 0] == 80
    assert "one random draw" in simulation.scenario.notes()[0]


def test_the_band_holds_nine_runs_in_ten():
    outcome = simulate(NOISY.changed(runs=4000), ["normal"]).policies["normal"]
    assert (outcome.low[1, 0], outcome.high[1, 0]) == pytest.approx((73.42, 86.58), abs=0.4)


def test_orders_of_many_runs_are_dated_by_their_median():
    case = scenario(product("A", demand_sd=1, on_hand=98), runs=500)
    # The point is 32.8: 98 falls below it in period 7, and the next 100 last until 17.
    assert simulate(case, ["default"]).policies["default"].order_periods(0) == [7, 17]


def test_the_interval_of_a_difference():
    difference = Difference.of(np.array([0.0, 0, 4, 4]))
    margin = 1.6448536 * (16 / 3) ** 0.5 / 2
    assert (difference.low, difference.high) == pytest.approx((2 - margin, 2 + margin))
    assert difference.chance_above_zero == 0.5


def test_the_money_table_by_hand():
    terms = {"price": 5, "cost": 3, "order_cost": 20, "holding_cost": 36.5}
    row = simulate(scenario(product("A", **terms), periods=8)).money().loc["default"]
    # Levels 90 to 20 sum to 440. The order of period 7 lifts the position from 100 to 120.
    expected = {"revenue": 400, "purchases": 240, "holding": 44, "ordering": 20}
    expected |= {"carried_forward": 4, "profit": 100, "fill_rate": 1, "mean_stock": 55}
    assert row[list(expected)].to_dict() == pytest.approx(expected)


def test_stock_left_at_the_end_is_not_counted_as_a_loss():
    case = scenario(product("A", price=5, cost=3, order_cost=20), periods=5)
    simulation = simulate(case, orders_at={"A": 1})
    assert simulation.difference("yours", "default", "mean_stock").mean == 40
    assert simulation.difference("yours", "default").mean == 0
