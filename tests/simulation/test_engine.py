import numpy as np
import pytest
from hypothesis import given

from eoq_core.simulation.engine import run
from eoq_core.simulation.from_scenario import experiment_of
from eoq_core.simulation.policies import POLICIES
from eoq_core.simulation.problem import ABSENT
from eoq_core.simulation.simulate import simulate
from eoq_core.simulation.totals import run_policy
from tests.simulation.cases import factor, outage, product, scenario, scenarios
from tests.simulation.reference import reference_run


def default(*products, **fields):
    return simulate(scenario(*products, **fields), ["default"]).policies["default"]


@given(scenarios())
def test_agrees_with_the_rules_written_as_plain_loops(case):
    for policy, outcome in simulate(case, ["default", "adjusted"]).policies.items():
        levels, lost = reference_run(case, policy)
        np.testing.assert_allclose(outcome.level.T, list(levels.values()), atol=1e-6)
        np.testing.assert_allclose(outcome.totals.lost[0], list(lost.values()), atol=1e-6)


@given(scenarios(noisy=True))
def test_stock_orders_and_demand_are_conserved(case):
    batch = experiment_of(case).batch()
    for policy in POLICIES.values():
        stock, on_order = batch.on_hand, batch.open_orders.sum(axis=0)
        for period, step in enumerate(run(batch, policy)):
            stock = stock + step.delivered - step.sold - step.written_off
            on_order = on_order - step.delivered
            np.testing.assert_allclose(step.on_hand, stock, atol=1e-6)
            np.testing.assert_allclose(step.position, stock + on_order, atol=1e-6)
            on_order = on_order + step.ordered
            wanted = batch.demand[period - 1].sum(axis=1) if period else 0
            np.testing.assert_allclose((step.sold + step.lost).sum(axis=1), wanted, atol=1e-6)
            assert step.on_hand.min() >= 0
            assert (step.position + step.ordered > step.reorder_point).all()


def test_a_substitute_serves_pro_rata_and_a_shopper_tries_once():
    # C has 10 left for the 15 from A and the 5 from B; D could serve them, but is not asked.
    outcome = default(
        product("A", demand=30, on_hand=0, penalty=2),
        product("B", on_hand=0, penalty=1),
        product("C", on_hand=20, penalty=100),
        product("D"),
        factors=[factor("A", "C", 0.5), factor("B", "C", 0.5), factor("C", "D", 1)],
        periods=1,
    )
    assert outcome.lost[1].tolist() == [22.5, 7.5, 0, 0]
    assert outcome.sold[1].tolist() == [0, 0, 20, 10]
    assert outcome.money.penalty[0].tolist() == [45, 7.5, 0, 0]


def test_one_stockout_sets_off_the_next():
    outcome = default(
        product("A", demand=40),
        product("B", on_hand=60, lead_time=5),
        product("C", on_hand=70, lead_time=5),
        factors=[factor("A", "B", 1), factor("B", "C", 1)],
        outages=[outage("A", 1, 15, kind="recall")],
    )
    # B has 10 for period 2. From period 3 C sells 20 a day, and its 50 last two and a half.
    assert outcome.totals.first_knock_on[0].tolist() == [np.inf, 2, 5]


def test_a_stockout_before_any_outage_is_no_knock_on():
    outcome = default(
        product("A", on_hand=0),
        product("B", on_hand=15),
        product("C", on_hand=500),
        factors=[factor("A", "B", 1)],
        outages=[outage("C", 10, 12)],
    )
    assert outcome.short[:, 1].any()
    assert not outcome.knock_on_chance.any()


def test_a_recall_writes_off_the_shelf_and_holds_deliveries():
    outcome = default(product("A", cost=2), outages=[outage("A", 2, 7, kind="recall")])
    assert outcome.level[:9, 0].tolist() == [100, 90, 0, 0, 0, 0, 0, 0, 90]
    assert outcome.written_off.sum() == 90
    assert outcome.money.purchases[0, 0] == 2 * (90 + 140)


def test_back_to_back_outages_hold_a_delivery_through_both():
    outcome = default(product("A", on_hand=30), outages=[outage("A", 3, 4), outage("A", 5, 8)])
    assert outcome.delivery_periods(0)[0] == 9


def test_open_orders_count_in_the_position_and_overdue_ones_come_first():
    orders = [{"product": "A", "quantity": 15, "due": due} for due in (-2, 500)]
    outcome = default(product("A", on_hand=10), open_orders=orders)
    assert outcome.position[0, 0] == 40
    assert outcome.level[1, 0] == 15


def test_stock_exactly_at_the_reorder_point_orders_once_despite_float_noise():
    outcome = default(product("A", demand=0.1, on_hand=1, order_quantity=5))
    assert outcome.order_periods(0) == [7]


@pytest.mark.parametrize(("lead_time", "simulated"), [(0, 1), (0.2, 1), (10 / 7, 2), (21 / 7, 3)])
def test_lead_times_round_up_and_steady_demand_is_still_met(lead_time, simulated):
    outcome = default(product("A", lead_time=lead_time, on_hand=95, order_quantity=33))
    assert outcome.delivery_periods(0)[0] - outcome.order_periods(0)[0] == simulated
    assert not outcome.lost.any()


def test_negative_stock_counts_as_none():
    outcome = default(product("A", on_hand=-40, order_quantity=35))
    assert (outcome.level[0, 0], outcome.ordered[0, 0]) == (0, 35)


def test_a_product_without_demand_is_ordered_only_for_buyers_who_move():
    case = scenario(
        product("A"),
        product("B", demand=0, demand_sd=3, on_hand=0, order_quantity=None),
        factors=[factor("A", "B", 0.5)],
        outages=[outage("A", 1, 19)],
    )
    policies = simulate(case).policies
    assert not policies["default"].ordered[:, 1].any()
    assert policies["lookahead"].sold[11:20, 1].tolist() == [5] * 9


@pytest.mark.parametrize(
    ("terms", "lot"),
    [({}, 100), ({"pack_size": 12}, 108), ({"min_order": 150}, 150), ({"order_quantity": 70}, 70)],
)
def test_the_lot_is_the_given_one_or_the_eoq_with_holding_cost_by_the_year(terms, lot):
    # √(2 × 3,650 a year × 10 ÷ 7.3) = 100
    costs = {"order_quantity": None, "order_cost": 10, "holding_cost": 7.3, "on_hand": 20}
    assert default(product("A", **costs | terms)).ordered[0, 0] == pytest.approx(lot)


@pytest.mark.parametrize("policy", POLICIES)
def test_runs_of_a_batch_can_be_unlike_groups(policy):
    links = [factor("A", "B", 0.5), factor("B", "A", 1), factor("C", "D", 0.75)]
    whole = scenario(
        product("A", demand=20, on_hand=70),
        product("B", lead_time=5),
        product("C", lead_time=1, on_hand=15),
        product("D", demand=3, on_hand=30, order_quantity=9),
        product("E", on_hand=5),
        factors=links,
        outages=[outage("A", 2, 9), outage("C", 1, 12), outage("C", 15, 16, kind="recall")],
    )
    cells = np.array([[0, 1], [2, 3], [ABSENT, 4]])
    factors = np.array([[[0, 0.5], [1, 0]], [[0, 0.75], [0, 0]], np.zeros((2, 2))])
    stacked = run_policy(experiment_of(whole).problem.batch(cells, factors, whole.periods), policy)
    together = run_policy(experiment_of(whole).batch(), policy)
    for name in ("sold", "lost", "mean_stock"):
        assert getattr(stacked, name)[cells != ABSENT] == pytest.approx(getattr(together, name)[0])
