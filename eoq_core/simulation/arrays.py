"""A scenario as the arrays that the engine runs on."""

from collections import Counter

import numpy as np

from eoq_core.forecast.constant_rate import ConstantRate
from eoq_core.forecast.demand import Array
from eoq_core.simulation.draws import cap_rows, draw_factors
from eoq_core.simulation.engine import Batch, Outages
from eoq_core.simulation.policies import Group
from eoq_core.simulation.scenario import Scenario
from eoq_core.steps.step5_reorder import TOLERANCE, economic_order_quantity, round_up_order


def column(scenario: Scenario, field: str) -> Array:
    """One field of every product; 0 where it is not given."""
    return np.array([getattr(product, field) or 0.0 for product in scenario.products])


def factor_array(scenario: Scenario, field: str = "factor") -> Array:
    """`factor`, `low` or `high` as a from × to matrix."""
    index = {code: number for number, code in enumerate(scenario.codes)}
    matrix = np.zeros((len(index), len(index)))
    for factor in scenario.factors:
        matrix[index[factor.from_], index[factor.to]] = getattr(factor, field) or 0.0
    return cap_rows(matrix) if field == "factor" else matrix


def eoq_at(scenario: Scenario, demand: Array) -> Array:
    """Each product's EOQ at `demand` a period; NaN where a cost is not given."""
    order_cost = column(scenario, "order_cost")
    return economic_order_quantity(
        demand * scenario.periods_a_year,
        np.where(order_cost > 0, order_cost, np.nan),
        column(scenario, "holding_cost"),
    )


def lot_sizes(scenario: Scenario) -> Array:
    """The user's order quantity or else the EOQ, in whole packs; one unit if there is neither."""
    given = column(scenario, "order_quantity")
    raw = np.where(given > 0, given, np.nan_to_num(eoq_at(scenario, column(scenario, "demand"))))
    pack_size = column(scenario, "pack_size")
    lot = round_up_order(np.maximum(raw, pack_size), pack_size, column(scenario, "min_order"))
    return np.where(lot > TOLERANCE, lot, 1.0)


def build_batch(scenario: Scenario, *, steady: bool = False) -> Batch:
    """The scenario's seeded runs or, if `steady`, one run in which all goes as forecast."""
    runs = 1 if steady else scenario.runs

    def each_run(values: Array) -> Array:
        # NumPy is several times faster on equal shapes than when it repeats a short row.
        return np.tile(values, (runs, 1))

    mean = column(scenario, "demand")
    group = Group(
        demand=each_run(mean),
        demand_sd=each_run(column(scenario, "demand_sd") * (mean > 0)),
        lead_time=each_run(np.array(scenario.lead_times, dtype=float)),
        factors=factor_array(scenario),
        service_level=scenario.service_level,
    )
    random = np.random.default_rng(scenario.seed)
    if steady:
        demand = np.broadcast_to(mean, (scenario.periods, 1, len(mean)))
    else:
        demand = ConstantRate(mean, column(scenario, "demand_sd")).paths(
            scenario.periods, runs, random
        )
    width = factor_array(scenario, "high") - factor_array(scenario, "low")
    return Batch(
        group=group,
        lot=each_run(lot_sizes(scenario)),
        on_hand=np.maximum(column(scenario, "on_hand"), 0.0),
        demand=demand,
        factors=draw_factors(group.factors, width, runs, random) if runs > 1 else group.factors,
        outages=_outages(scenario),
        open_orders=_open_orders(scenario, beyond=scenario.periods + group.horizon + 1),
        published=scenario.bookkeeping == "published",
    )


def _outages(scenario: Scenario) -> Outages:
    codes = scenario.codes
    layers = max(Counter(outage.product for outage in scenario.outages).values(), default=1)
    start, end, expected_end = np.full((3, layers, 1, len(codes)), np.inf)
    recall = np.zeros(start.shape, dtype=bool)
    used: Counter[str] = Counter()
    for outage in scenario.outages:
        cell = (used[outage.product], 0, codes.index(outage.product))
        used[outage.product] += 1
        start[cell], end[cell], recall[cell] = outage.start, outage.end, outage.kind == "recall"
        expected_end[cell] = outage.told_end
    return Outages(start, end, expected_end, recall)


def _open_orders(scenario: Scenario, beyond: int) -> Array:
    codes = scenario.codes
    due = np.zeros((beyond, 1, len(codes)))
    for order in scenario.open_orders:
        due[min(max(order.due, 1), beyond) - 1, 0, codes.index(order.product)] += order.quantity
    return due
