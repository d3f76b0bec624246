"""A scenario as a planning problem, and its runs for the engine."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from eoq_core.forecast.saved import restore_demand
from eoq_core.numerics import TOLERANCE, Array
from eoq_core.schema.periods import DAYS_IN
from eoq_core.schema.product_fields import NUMBER_FIELDS, TEXT_FIELDS
from eoq_core.simulation.draws import cap_rows, draw_factors
from eoq_core.simulation.engine import Batch
from eoq_core.simulation.outages import OutageList
from eoq_core.simulation.problem import OrderList, Problem
from eoq_core.simulation.scenario import Scenario
from eoq_core.steps.step5_reorder import economic_order_quantity, round_up_order


def column(scenario: Scenario, field: str) -> Array:
    """One field of every product; 0 where it is not given."""
    return np.array([getattr(product, field) or 0.0 for product in scenario.products], float)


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


@lru_cache(maxsize=8)
def problem_of(scenario: Scenario) -> Problem:
    """A series for each product, in the scenario's order."""
    products, terms = scenario.products, _terms(scenario)
    assumed = {
        "order_cost": ["order_cost" in each.assumed for each in products],
        "order_quantity": [
            "order_quantity" in each.assumed or not each.order_quantity for each in products
        ],
    }
    problem = Problem.of(
        terms,
        assumed,
        restore_demand([each.forecast for each in products], terms["demand"], terms["demand_sd"]),
        weekday=scenario.start_date.weekday() if scenario.start_date else 0,
        period_days=DAYS_IN[scenario.period],
    )
    return replace(problem, orders=_orders(scenario), outages=_outages(scenario))


def build_batch(scenario: Scenario, *, steady: bool = False) -> Batch:
    """The scenario's seeded runs or, if `steady`, one run in which all goes as forecast."""
    problem, factors = problem_of(scenario), factor_array(scenario)
    runs = 1 if steady else scenario.runs
    batch = problem.batch(np.tile(np.arange(len(problem)), (runs, 1)), factors, scenario.periods)
    batch = replace(batch, published=scenario.bookkeeping == "published")
    if steady:
        return batch
    random = np.random.default_rng(scenario.seed)
    demand = problem.demand.paths(scenario.periods, runs, random)
    if runs > 1:
        width = factor_array(scenario, "high") - factor_array(scenario, "low")
        factors = draw_factors(factors, width, runs, random)
    return replace(batch, demand=demand, factors=factors)


def _terms(scenario: Scenario) -> dict[str, Any]:
    terms: dict[str, Any] = {name: column(scenario, name) for name in NUMBER_FIELDS}
    terms |= {name: [getattr(each, name) for each in scenario.products] for name in TEXT_FIELDS}
    terms["days_since_order"] = column(scenario, "days_since_order") / DAYS_IN[scenario.period]
    terms["least_cost"] = column(scenario, "least_cost")
    own_level, quantity = terms["service_level"], terms["order_quantity"]
    terms["service_level"] = np.where(own_level > 0, own_level, scenario.service_level)
    quantity = np.where(quantity > 0, quantity, np.nan_to_num(eoq_at(scenario, terms["demand"])))
    lot = round_up_order(
        np.maximum(quantity, terms["pack_size"]), terms["pack_size"], terms["min_order"]
    )
    lot = np.where(lot > TOLERANCE, lot, 1.0)
    if scenario.format == 1:
        terms["lead_time"], terms["order_quantity"] = scenario.lead_times, lot
    else:
        terms["order_quantity"] = np.where(quantity > TOLERANCE, quantity, lot)
    return terms


def _outages(scenario: Scenario) -> OutageList:
    outages, codes = scenario.outages, scenario.codes
    return OutageList.of(
        series=[codes.index(each.product) for each in outages],
        kind=[each.origin if each.is_picked_up else each.kind for each in outages],
        start=[each.start for each in outages],
        end=[each.end for each in outages],
        expected_end=[each.told_end for each in outages],
    )


def _orders(scenario: Scenario) -> OrderList:
    orders, codes = scenario.open_orders, scenario.codes
    never = np.iinfo(np.int32).max
    return OrderList(
        series=np.array([codes.index(each.product) for each in orders], np.intp),
        due=np.array([min(max(each.due, 1), never) for each in orders], np.intp),
        quantity=np.array([each.quantity for each in orders], float),
    )
