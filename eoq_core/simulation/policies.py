"""Reorder policies. Each turns what a planner knows at a review into reorder points.

Arrays are runs × products. A policy is given a `Group` and a `Review` and nothing else, so it
cannot see future demand, an outage that has not begun, or an outage's true end.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from eoq_core.forecast.demand import Array
from eoq_core.steps.step4_demand import moved_demand, new_demand
from eoq_core.steps.step5_reorder import TOLERANCE, reorder_point, safety_stock


@dataclass(frozen=True)
class Group:
    """What a planner believes about the products, in units and periods."""

    demand: Array
    demand_sd: Array
    lead_time: Array
    factors: Array  # from × to, or runs × from × to
    service_level: float = 0.95

    @cached_property
    def safety_stock(self) -> Array:
        return safety_stock(self.demand_sd, self.lead_time, self.service_level)

    @cached_property
    def usual_point(self) -> Array:
        return reorder_point(self.demand, self.lead_time, self.safety_stock)

    @cached_property
    def transit(self) -> Array:
        """Whole periods from an order to its delivery, which is never in the same period."""
        return np.maximum(np.ceil(self.lead_time - TOLERANCE), 1)

    @cached_property
    def horizon(self) -> int:
        """The periods until every product could have a new delivery."""
        return int(self.transit.max())

    @cached_property
    def within_lead_time(self) -> Array:
        """Horizon × runs × products: how much of each coming period the lead time spans."""
        return np.array([np.clip(self.lead_time - passed, 0, 1) for passed in range(self.horizon)])


@dataclass(frozen=True)
class Review:
    """The state of supply at the end of a period."""

    period: int
    on_hand: Array
    position: Array  # on hand + on order, held deliveries included
    due: Array  # horizon × runs × products: what is due in 1, 2, … periods; late goods are in 1
    held_for: Array  # further periods that deliveries are expected to be held: 0 to infinity


Policy = Callable[[Group, Review], Array]


def usual(group: Group, review: Review) -> Array:
    """Demand × lead time + safety stock, whatever happens."""
    return group.usual_point


def adjusted(group: Group, review: Review) -> Array:
    """Step 5, counting every product with nothing on hand."""
    demand = new_demand(group.demand, group.factors, out=review.on_hand <= TOLERANCE)
    return reorder_point(demand, group.lead_time, group.safety_stock)


def lookahead(group: Group, review: Review) -> Array:
    """Cover the demand projected over the lead time, and the spread that moved demand adds."""
    extra, unmet = np.zeros((2, *review.on_hand.shape))
    for projected, share in zip(project(group, review), group.within_lead_time, strict=True):
        extra += projected.moved_in * share
        unmet += projected.unmet
    if not extra.any():
        return group.usual_point
    added = moved_demand(group.demand_sd**2 * (unmet > TOLERANCE), group.factors**2)
    demand_sd = np.sqrt(group.demand_sd**2 + added * (extra > TOLERANCE))
    safety = safety_stock(demand_sd, group.lead_time, group.service_level)
    return reorder_point(group.demand, group.lead_time, safety) + extra


@dataclass(frozen=True)
class Projected:
    """One coming period at forecast demand, in units."""

    unmet: Array  # own demand that no order placed now could serve
    moved_in: Array  # demand that comes from other products


def project(group: Group, review: Review) -> Iterator[Projected]:
    """Follow the group's stock through the `horizon` periods to come, knock-on stockouts included.

    A product is taken to be in stock from the first period that a new order could reach it.
    """
    stock = review.on_hand + 0.0
    out_of_reach = np.maximum(group.transit - 1, review.held_for)
    for passed, arriving in enumerate(_expected_deliveries(group, review)):
        stock += arriving
        stock -= group.demand
        short = (stock < 0) & (out_of_reach > passed)
        unmet = moved_in = np.zeros(stock.shape)
        if np.count_nonzero(short):
            np.negative(stock, out=unmet, where=short)
            moved_in = moved_demand(unmet, group.factors)
            stock -= moved_in
        np.maximum(stock, 0.0, out=stock)
        yield Projected(unmet, moved_in)


def _expected_deliveries(group: Group, review: Review) -> Array:
    """`review.due`, with held deliveries moved to the period in which they are expected."""
    due = review.due[: group.horizon]
    if not np.count_nonzero(review.held_for):
        return due
    held_for = np.broadcast_to(review.held_for, due.shape[1:])
    held = held_for > 0
    released = np.arange(len(due))[:, None] >= held_for[held]
    expected = due.copy()
    expected[:, held] = np.diff(due[:, held].cumsum(axis=0) * released, axis=0, prepend=0)
    return expected


# `normal` is the reference: it runs with the outages removed.
NORMAL, DEFAULT, ADJUSTED, LOOKAHEAD = "normal", "default", "adjusted", "lookahead"
ORDER_POLICIES = (DEFAULT, ADJUSTED, LOOKAHEAD)
POLICIES: dict[str, Policy] = {
    NORMAL: usual,
    DEFAULT: usual,
    ADJUSTED: adjusted,
    LOOKAHEAD: lookahead,
}


def ordering_at(first: int, chosen: Array) -> Policy:
    """The usual policy, but from period `first` a product's next order waits for `chosen`."""

    def policy(group: Group, review: Review) -> Array:
        point = np.where(review.period == chosen, review.position, 0.0)
        waits = (first <= review.period) & (review.period < chosen)
        return np.where(waits, -1.0, np.maximum(point, group.usual_point))

    return policy
