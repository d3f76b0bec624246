"""What a scenario file describes, as the experiment that the engine runs."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from eoq_core.forecast.saved import restore_demand
from eoq_core.numerics import TOLERANCE, Array
from eoq_core.schema.periods import DAYS_IN
from eoq_core.schema.product_fields import NUMBER_FIELDS, TEXT_FIELDS
from eoq_core.simulation.experiment import Experiment, cap_rows
from eoq_core.simulation.outages import OutageList
from eoq_core.simulation.problem import OrderList, Problem
from eoq_core.simulation.scenario import Outage, Scenario
from eoq_core.steps.step5_reorder import economic_order_quantity, round_up_order


@lru_cache(maxsize=8)
def experiment_of(scenario: Scenario) -> Experiment:
    """With a series for each product, in the scenario's order."""
    factors = cap_rows(_factor_array(scenario, "factor"))
    widths = _factor_array(scenario, "high") - _factor_array(scenario, "low")
    problem = _problem(scenario)
    return Experiment(problem, factors, widths, scenario.periods, scenario.runs, scenario.seed)


def outage_list(outages: Sequence[Outage], codes: list[str]) -> OutageList:
    return OutageList.of(
        series=[codes.index(each.product) for each in outages],
        kind=[each.origin if each.is_picked_up else each.kind for each in outages],
        start=[each.start for each in outages],
        end=[each.end for each in outages],
        expected_end=[each.told_end for each in outages],
    )


def _problem(scenario: Scenario) -> Problem:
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
        clock=scenario.clock,
    )
    outages = outage_list(scenario.outages, scenario.codes)
    return replace(problem, orders=_orders(scenario), outages=outages)


def _column(scenario: Scenario, field: str) -> Array:
    """One field of every product; 0 where it is not given."""
    return np.array([getattr(product, field) or 0.0 for product in scenario.products], float)


def _factor_array(scenario: Scenario, field: str) -> Array:
    """`factor`, `low` or `high` as a from × to matrix."""
    index = {code: number for number, code in enumerate(scenario.codes)}
    matrix = np.zeros((len(index), len(index)))
    for factor in scenario.factors:
        matrix[index[factor.from_], index[factor.to]] = getattr(factor, field) or 0.0
    return matrix


def _terms(scenario: Scenario) -> dict[str, Any]:
    terms: dict[str, Any] = {name: _column(scenario, name) for name in NUMBER_FIELDS}
    terms |= {name: [getattr(each, name) for each in scenario.products] for name in TEXT_FIELDS}
    terms["days_since_order"] = _column(scenario, "days_since_order") / DAYS_IN[scenario.period]
    terms |= {name: _column(scenario, name) for name in ("least_cost", "on_hold")}
    own_level, quantity = terms["service_level"], terms["order_quantity"]
    terms["service_level"] = np.where(own_level > 0, own_level, scenario.service_level)
    yearly = terms["demand"] * scenario.periods_a_year
    eoq = economic_order_quantity(yearly, terms["order_cost"], terms["holding_cost"])
    quantity = np.where(quantity > 0, quantity, np.nan_to_num(eoq))
    lot = round_up_order(
        np.maximum(quantity, terms["pack_size"]), terms["pack_size"], terms["min_order"]
    )
    lot = np.where(lot > TOLERANCE, lot, 1.0)
    if scenario.format == 1:
        terms["lead_time"], terms["order_quantity"] = scenario.lead_times, lot
    else:
        terms["order_quantity"] = np.where(quantity > TOLERANCE, quantity, lot)
    return terms


def _orders(scenario: Scenario) -> OrderList:
    orders, codes = scenario.open_orders, scenario.codes
    never = np.iinfo(np.int32).max
    return OrderList(
        series=np.array([codes.index(each.product) for each in orders], np.intp),
        due=np.array([min(max(each.due, 0), never) for each in orders], np.intp),
        quantity=np.array([each.quantity for each in orders], float),
    )
