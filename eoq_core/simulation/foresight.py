"""What a review makes of the breaks in supply that are known ahead.

An order has to last until the next one can be delivered. So the last order before a supplier's
holiday, or before the shop closes, gets a longer protection interval, and with it a higher point.
An order that would arrive no sooner than the next one is left to that one.

Arrays are runs × products, and times are periods.
"""

from dataclasses import replace

import numpy as np

from eoq_core.numerics import TOLERANCE, Array, Flags
from eoq_core.simulation.outages import OutageLayers
from eoq_core.simulation.planner import Beliefs, Planner
from eoq_core.simulation.policies import Review


def foresee(planner: Planner, outages: OutageLayers, review: Review) -> tuple[Beliefs, Review]:
    """The beliefs and the state of supply, given the known delays, closures and delistings."""
    period, group = review.period, planner.at(review.period)
    rules, day = group.rules, planner.first_day + period
    usual_chance = period + np.maximum((group.protection - rules.lead_time).round(), 1)
    next_chance = usual_chance
    if rules.calendar.ever_closed:
        next_chance = period + 1.0 + rules.calendar.wait_until_open(day + 1)

    arrival = outages.released(period + rules.transit)
    can_wait = np.isfinite(arrival) & (outages.released(next_chance + rules.transit) == arrival)
    delisted_in = rules.delisted_from - day
    too_late = np.isfinite(delisted_in) & (arrival - period >= delisted_in)
    may_order = ~can_wait & ~too_late

    resumes = outages.resumes(next_chance + rules.transit)
    is_last = group.can_order & may_order & np.isfinite(arrival)
    is_last &= resumes > usual_chance + rules.transit
    if is_last.any():
        # An open order that the delay will hold is no help until it is over.
        held_from = outages.next_start(arrival) - period
        stuck = review.on_order - _due_before(review, held_from)
        group = planner.stretched(period, is_last, resumes - period)
        is_stuck = is_last & (held_from < resumes - period)
        group = replace(group, stuck=np.where(is_stuck, stuck, 0.0))

    held_from, held_for = _holds(group, outages, review)
    return group, replace(
        review,
        held_from=np.where(review.held_for > 0, 0.0, held_from),
        held_for=np.maximum(review.held_for, held_for),
        deliverable=review.deliverable & ~too_late,
        may_order=may_order,
        unsupplied=_unsupplied(group, outages, period, delisted_in),
    )


def _holds(group: Beliefs, outages: OutageLayers, review: Review) -> tuple[Array, Array]:
    """In how many periods deliveries stop, and for how many from now they may be held.

    This counts the delays that a new order cannot get ahead of. A supplier's date is allowed to
    slip, unless stock lasts until then, as it does after buying ahead.
    """
    period = review.period
    soonest = period + group.wait + group.rules.transit
    in_force = outages.known & (outages.start <= soonest) & (period <= outages.end)
    if not in_force.any():
        return np.zeros(soonest.shape), np.zeros(soonest.shape)
    starts = np.where(in_force, outages.start - period, np.inf).min(axis=0).clip(min=0)
    left = np.where(period > outages.expected_end, np.inf, outages.expected_end - period)
    promised = np.where(in_force, left, 0.0).max(axis=0)
    wanted = (group.coming * (_periods(len(group.coming)) <= promised)).sum(axis=0)
    lasts = review.on_hand + _due_before(review, starts) >= wanted - TOLERANCE
    return starts, promised + (outages.slip * in_force).max(axis=0) * ~lasts


def _unsupplied(
    group: Beliefs, outages: OutageLayers, period: int, delisted_in: Array
) -> Flags | None:
    """The coming periods that no order will serve, though one could still be placed.

    They follow a delisting, or lie further into a delay than shelf life and space let stock last.
    """
    rules, passed = group.rules, _periods(len(group.coming))
    unsupplied = passed >= delisted_in
    if rules.is_limited:
        lasting = rules.max_stock / np.maximum(group.demand, TOLERANCE) - rules.transit
        lasting = np.minimum(lasting, rules.shelf_life).clip(min=1)
        for start, end, known in zip(
            outages.start, outages.expected_end, outages.known, strict=True
        ):
            dry = np.where(known & (start > period), np.floor(start - 1 + lasting), np.inf)
            unsupplied = unsupplied | ((dry <= period + passed) & (period + passed <= end))
    return unsupplied if unsupplied.any() else None


def _due_before(review: Review, periods: Array) -> Array:
    return (review.due * (_periods(len(review.due)) + 1 < periods)).sum(axis=0)


def _periods(count: int) -> Array:
    return np.arange(float(count)).reshape(-1, 1, 1)
