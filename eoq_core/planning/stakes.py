"""What is at stake in each series: margin that may be lost, stock that lasts, stock too many."""

import numpy as np

from eoq_core.forecast.demand import Demand
from eoq_core.numerics import TOLERANCE, Array, Flags
from eoq_core.planning.today import TodaysOrders
from eoq_core.simulation.problem import Problem

# The mean over these quantiles stands for the mean over all demand.
_LEVELS = np.arange(0.025, 1, 0.05)
# In days: the first power of two past ten years, since the cover is found by halving.
_LONGEST_COVER = 4_096
# A quarter's stock is the trade's usual line for "too much".
OVERSTOCK_DAYS = 90
# An order of this many best months is a typing error, or a guessed cost, more often than a need.
UNUSUAL_MONTHS = 3
_MONTH = 28
# Chance seldom cuts four weeks' sales to a third, once a dozen units or more are expected.
_SLOWED, _FEWEST_EXPECTED = 1 / 3, 12


def units_at_risk(problem: Problem, today: TodaysOrders, among: Flags) -> Array:
    """The units expected to go unserved if today's chance to order is missed."""
    series, at_risk = np.flatnonzero(among), np.zeros(len(problem))
    demand, usual = problem.demand.take(series), problem.usual
    days = np.maximum(usual.protection, problem.rules.lead_time + 1)[series]
    supply = (today.position - (today.point - usual.point))[series]
    for level in _LEVELS:
        at_risk[series] += np.maximum(demand.quantile(level, days) - supply, 0.0) / len(_LEVELS)
    return at_risk


def days_of_cover(demand: Demand, stock: Array) -> Array:
    """The days until demand has used up the stock; NaN if it never does."""
    day, step = np.zeros(len(stock)), _LONGEST_COVER // 2
    while step:
        day += step * (demand.total(day + step) < stock)
        step //= 2
    sold, rate = demand.total(day), demand.total(1.0, day)
    cover = day + (stock - sold) / np.where(rate > TOLERANCE, rate, np.nan)
    return np.where((stock <= 0) & (demand.total(_MONTH) > 0), 0.0, cover)


def overstock(problem: Problem, today: TodaysOrders) -> Array:
    """The units on hand and on order beyond the limits, or beyond any need of the next quarter."""
    rules, demand = problem.rules, problem.demand
    in_cycle = (today.point + np.where(rules.up_to, rules.smallest_order, rules.lot)) * (
        ~rules.stopped & (problem.usual.demand > 0)
    )
    wanted = np.minimum(np.maximum(in_cycle, demand.total(OVERSTOCK_DAYS)), rules.max_stock)
    in_time = demand.total(np.where(rules.perishes, rules.shelf_life, 0.0))
    spoiling = (problem.on_hand - today.written_off - in_time) * rules.perishes
    return np.floor(np.maximum(today.position - wanted, spoiling).clip(min=0) + TOLERANCE)


def is_unusual(problem: Problem, units: Array, best_month: Array, habitual: Array) -> Flags:
    """Whether an order is far more than has sold in the time that it covers.

    Where `best_month` is NaN the stated demand stands in. Up to `habitual` units are never unusual.
    """
    usual = problem.usual
    month = np.where(np.isnan(best_month), _MONTH * usual.demand, best_month)
    most = UNUSUAL_MONTHS * month * np.maximum(usual.protection / _MONTH, 1.0)
    return units > np.maximum(most, np.maximum(habitual, problem.rules.smallest_order)) + TOLERANCE


def has_slowed(problem: Problem, recent_demand: Array) -> Flags:
    """Whether the last four weeks sold far less than is planned for, as after a season's end."""
    demand = problem.usual.demand
    return (recent_demand < _SLOWED * demand) & (_MONTH * demand >= _FEWEST_EXPECTED)
