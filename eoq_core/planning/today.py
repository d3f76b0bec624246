"""What to order today, on arrays alone. The order list and the replay both ask here."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from eoq_core.errors import InputError
from eoq_core.numerics import TOLERANCE, Array
from eoq_core.planning.blocks import Block
from eoq_core.simulation.engine import first_review
from eoq_core.simulation.outages import GAP, OVERDUE, OutageList
from eoq_core.simulation.policies import (
    DEFAULT,
    LOOKAHEAD,
    ORDER_POLICIES,
    POLICIES,
    Policy,
    buying_ahead,
)
from eoq_core.simulation.problem import Problem

# A late order is taken to stay out as long again, within these days. It is a planner's rule of
# thumb: a day's delay is rarely the last, and beyond a month somebody has to ask the supplier.
_ASSUMED_DELAY = (7, 28)


@dataclass(frozen=True)
class TodaysOrders:
    """A value for each series, in units."""

    position: Array
    written_off: Array  # by a recall
    point: Array  # the policy's; the usual one is `problem.usual.point`
    forgone: Array  # the part of it that is not ordered, since it would come too late
    units: Array
    refill: Array  # what goes out later today, if watched stock falls to the point
    drift: Array  # by how much that point moves during the day
    ahead: Array  # the part of the point that is bought ahead of a known break in supply
    may_order: Array  # 0 if an order can as well wait, or would come after a delisting


def order_today(problem: Problem, blocks: Sequence[Block], policy: str = LOOKAHEAD) -> TodaysOrders:
    """Review every series as the simulation does in period 0."""
    if policy not in ORDER_POLICIES:
        raise InputError(f"'{policy}' is no policy. Use one of: {', '.join(ORDER_POLICIES)}.")
    problem = as_seen_today(problem)
    found = np.zeros((9, len(problem)))
    for block in blocks:
        batch = problem.batch(block.rows, block.factors, periods=0)
        step, decided = first_review(batch, policy_for(block, policy))
        figures: list[ArrayLike] = [step.position, step.written_off]
        figures += [decided.point, decided.forgone, decided.units, decided.refill]
        figures += [decided.drift, decided.ahead, decided.may_order]
        found[:, block.rows[block.present]] = np.array(figures)[:, block.present]
    return TodaysOrders(*found)


def policy_for(block: Block, policy: str) -> Policy:
    """Without substitutes there are no buyers to look ahead for, which saves the time."""
    return POLICIES[policy] if block.factors.any() or policy == DEFAULT else buying_ahead


def as_seen_today(problem: Problem) -> Problem:
    """With the outages that nobody entered."""
    return replace(problem, outages=problem.outages.plus(picked_up_outages(problem)))


def picked_up_outages(problem: Problem) -> OutageList:
    """The outages that follow from stock and open orders, with their assumed ends.

    Overdue: a late order stays out as long again, and at least a lead time.
    A gap: the shelf is empty, or will be while a distant order or order day stops any new one.
    """
    rules, levels = problem.rules, problem.usual
    next_due = np.maximum(problem.first_due, 0)
    free = problem.on_order if problem.owed is None else problem.on_order - problem.owed
    waiting = free > levels.point + TOLERANCE
    delivery = np.where(waiting, next_due, np.minimum(next_due, soonest_new_delivery(problem)))
    needed = problem.demand.total(delivery, problem.day)
    runs_dry = (delivery > rules.transit) & (problem.on_hand < needed)
    comes_today = (delivery == 0) | (~waiting & (rules.journey < 1))
    is_empty = (problem.on_hand <= TOLERANCE) & ~comes_today
    is_bought = ~rules.stopped & (rules.delisted_from > problem.day + delivery)
    gap = (levels.demand > 0) & (needed > 0) & is_bought & (is_empty | runs_dry)

    overdue = problem.first_due < 0
    delay = np.maximum(np.clip(-problem.first_due, *_ASSUMED_DELAY), rules.transit)
    found = overdue | gap
    found[problem.outages.series[problem.outages.start == 0]] = False
    return OutageList.of(
        series=np.flatnonzero(found),
        kind=np.where(overdue[found], OVERDUE, GAP),
        start=np.zeros(found.sum()),
        end=np.where(overdue, delay, delivery - 1)[found],
    )


def held_until(problem: Problem) -> Array:
    """The last day of the outages that no new order can get ahead of, for each series; else 0."""
    outages, last = as_seen_today(problem).outages, np.zeros(len(problem))
    outages, soonest = outages.where(outages.kind != GAP), soonest_new_delivery(problem)
    # One outage may run into the next.
    for _ in range(np.bincount(outages.series).max(initial=0)):
        in_force = outages.where(outages.start <= np.maximum(soonest, last + 1)[outages.series])
        np.maximum.at(last, in_force.series, in_force.end)
    return last


def soonest_new_delivery(problem: Problem) -> Array:
    """The day on which an order placed at the first chance is due."""
    return problem.usual.wait + problem.rules.transit
