"""What a scenario file describes, as the experiment that the engine runs."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from eoq_core.forecast.demand import Demand
from eoq_core.forecast.multipliers import Multipliers, Spells
from eoq_core.forecast.saved import SeriesForecast, restore_demand
from eoq_core.numerics import TOLERANCE, Array
from eoq_core.schema.events import CLOSED, DELIST, PROMOTION
from eoq_core.schema.periods import DAYS_IN
from eoq_core.schema.product_fields import NUMBER_FIELDS, TEXT_FIELDS
from eoq_core.simulation.experiment import Experiment, cap_rows
from eoq_core.simulation.outages import OutageList
from eoq_core.simulation.problem import OrderList, Problem
from eoq_core.simulation.scenario import Event, Outage, Scenario
from eoq_core.steps.step5_reorder import economic_order_quantity, round_up_order


@lru_cache(maxsize=8)
def experiment_of(scenario: Scenario) -> Experiment:
    """With a series for each product, in the scenario's order."""
    factors = cap_rows(_factor_array(scenario, "factor"))
    widths = _factor_array(scenario, "high") - _factor_array(scenario, "low")
    problem, calm = _problem(scenario), None
    if tried := scenario.tried_events:
        calm = problem
        problem = _with_rules(replace(calm, demand=_under_events(scenario, calm)), scenario, tried)
    size = scenario.periods, scenario.runs, scenario.seed
    return Experiment(problem, factors, widths, *size, calm=calm)


def outage_list(outages: Sequence[Outage], codes: list[str]) -> OutageList:
    place = {code: number for number, code in enumerate(codes)}
    return OutageList.of(
        series=[place[each.product] for each in outages],
        kind=[each.origin if each.is_picked_up else each.kind for each in outages],
        start=[each.start for each in outages],
        end=[each.end for each in outages],
        expected_end=[each.told_end for each in outages],
        known=[each.known for each in outages],
    )


def _problem(scenario: Scenario) -> Problem:
    """Without the events that are tried."""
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
        _demand(scenario, [each.forecast for each in products]),
        weekday=scenario.start_date.weekday() if scenario.start_date else 0,
        period_days=DAYS_IN[scenario.period],
        clock=scenario.clock,
    )
    outages = outage_list(scenario.outages, scenario.codes)
    tried = set(scenario.tried_events)
    background = [each for each in scenario.events if each not in tried]
    problem = replace(problem, orders=_orders(scenario), outages=outages)
    return _with_rules(problem, scenario, background)


def _demand(scenario: Scenario, forecasts: list[SeriesForecast | None]) -> Demand:
    return restore_demand(forecasts, _column(scenario, "demand"), _column(scenario, "demand_sd"))


def _under_events(scenario: Scenario, calm: Problem) -> Demand:
    """As it was forecast when the scenario was saved, or else by the events' own lifts."""
    products = scenario.products
    if any(each.forecast_under_events for each in products):
        return _demand(scenario, [each.forecast_under_events or each.forecast for each in products])

    def factor(event: Event) -> float:
        return 0.0 if event.kind == CLOSED else 1.0 if event.lift is None else event.lift

    # The last spell holds: the stronger of two promotions, and a closure over both.
    moving = [each for each in scenario.tried_events if each.kind in (PROMOTION, CLOSED)]
    spells = [
        (series, each.start, each.end + 1, factor(each))
        for each in sorted(moving, key=lambda each: (each.kind == CLOSED, factor(each)))
        for series in _reached(scenario, each)
    ]
    return calm.demand.times(Multipliers.of(len(calm), Spells(*np.reshape(spells, (-1, 4)).T)))


def _with_rules(problem: Problem, scenario: Scenario, events: Sequence[Event]) -> Problem:
    for event in events:
        if event.kind == DELIST:
            problem = problem.delisting([scenario.index(event.product)], [event.start])
        elif event.kind == CLOSED:
            last = np.inf if event.end == Event.NO_END else event.end
            problem = problem.closing(_reached(scenario, event), event.start, last)
    return problem


def _reached(scenario: Scenario, event: Event) -> list[int]:
    return [scenario.index(event.product)] if event.product else [*range(len(scenario.products))]


def _column(scenario: Scenario, field: str) -> Array:
    """One field of every product; 0 where it is not given."""
    return np.array([getattr(product, field) or 0.0 for product in scenario.products], float)


def _factor_array(scenario: Scenario, field: str) -> Array:
    """`factor`, `low` or `high` as a from × to matrix."""
    index, matrix = scenario.index, np.zeros((len(scenario.products),) * 2)
    for factor in scenario.factors:
        matrix[index(factor.from_), index(factor.to)] = getattr(factor, field) or 0.0
    return matrix


def _terms(scenario: Scenario) -> dict[str, Any]:
    terms: dict[str, Any] = {name: _column(scenario, name) for name in NUMBER_FIELDS}
    terms |= {name: [getattr(each, name) for each in scenario.products] for name in TEXT_FIELDS}
    terms["days_since_order"] = _column(scenario, "days_since_order") / DAYS_IN[scenario.period]
    terms |= {name: _column(scenario, name) for name in ("least_cost", "on_hold", "owed")}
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
    orders = scenario.open_orders
    never = np.iinfo(np.int32).max
    return OrderList(
        series=np.array([scenario.index(each.product) for each in orders], np.intp),
        due=np.array([min(max(each.due, 0), never) for each in orders], np.intp),
        quantity=np.array([each.quantity for each in orders], float),
    )
