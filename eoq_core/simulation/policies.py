"""Reorder policies. Each turns what a planner knows at a review into reorder points.

Arrays are runs × products. A policy is given `Beliefs` and a `Review` and nothing else, so it
cannot see future demand, a surprise that has not begun, or an outage's true end. A firm's supplier
does say when the very order that is being placed would be held.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from eoq_core.numerics import TOLERANCE, Array, Flags
from eoq_core.schema.policy_names import ADJUSTED, DEFAULT, LOOKAHEAD, NORMAL, ORDER_POLICIES
from eoq_core.simulation.planner import Beliefs
from eoq_core.steps.step4_demand import moved_demand

__all__ = [
    "ADJUSTED",
    "DEFAULT",
    "LOOKAHEAD",
    "NORMAL",
    "ORDER_POLICIES",
    "POLICIES",
    "Policy",
    "Review",
]


@dataclass(frozen=True)
class Review:
    """The state of supply when the orders are decided."""

    period: int
    on_hand: Array
    position: Array  # on hand + on order, held deliveries included, less what is owed
    due: Array  # horizon × runs × products: what is due in 1, 2, … periods; late goods are in 1
    held_for: Array  # further periods that deliveries may be held: 0 to infinity
    deliverable: Flags | bool = True  # False if the supplier would hold an order placed now
    held_from: Array | float = 0.0  # what is due in fewer periods than these is not held
    may_order: Flags | bool = True  # False if an order can as well wait, or would come too late
    unsupplied: Flags | None = None  # horizon × runs × products: no order will serve that period
    owed: Array | float = 0.0  # to customers, beyond all that is on order. `due` is net of the rest

    @property
    def on_order(self) -> Array:
        """What is on its way, and not promised to anyone."""
        return self.position - self.on_hand + self.owed


Policy = Callable[[Beliefs, Review], Array]


def usual(group: Beliefs, review: Review) -> Array:
    """The demand that an order must cover + safety stock, whatever happens."""
    return group.usual_point


def buying_ahead(group: Beliefs, review: Review) -> Array:
    """The usual point, raised for the last order before a known break in supply."""
    return group.usual_point + group.ahead


def adjusted(group: Beliefs, review: Review) -> Array:
    """Step 5, counting every product with nothing on hand."""
    unmet = group.demand * (review.on_hand <= TOLERANCE)
    extra = moved_demand(unmet, group.factors) * group.protection
    return buying_ahead(group, review) + extra * review.deliverable


def lookahead(group: Beliefs, review: Review) -> Array:
    """Also cover the demand that is projected to move here, and the spread that it adds."""
    extra, unmet = np.zeros((2, *review.on_hand.shape))
    for shortage in project(group, review):
        extra += shortage.moved_in * group.protected[shortage.passed]
        unmet += shortage.unmet
    extra *= review.deliverable
    if not extra.any():
        return buying_ahead(group, review)
    # Independent spreads add as squares, and a safety stock's square grows with its interval.
    own = np.maximum(group.safety_stock, 0.0)
    square_a_period = own**2 / np.maximum(group.protection, TOLERANCE)
    brought = moved_demand(square_a_period * (unmet > TOLERANCE), group.factors**2)
    safety = np.sqrt(own**2 + brought * group.protection * (extra > TOLERANCE))
    return buying_ahead(group, review) + extra + (safety - own)


@dataclass(frozen=True)
class Shortage:
    """A coming period in which some product is short at forecast demand, in units."""

    passed: int  # periods between the review and this one
    unmet: Array  # own demand that no new order could serve
    moved_in: Array  # demand that comes from other products


def project(group: Beliefs, review: Review) -> Iterator[Shortage]:
    """Follow the group's stock through the periods to come, knock-on stockouts included.

    A product is taken to be in stock from the first period that a new order could reach it.
    """
    stock = review.on_hand.copy()
    # In the morning, a day's sales still come before anything that is due.
    lag = int(group.before_sales)
    out_of_reach = np.maximum(group.out_of_reach, review.held_for + lag * (review.held_for > 0))
    arriving = expected_deliveries(review)
    last = out_of_reach.max() if review.unsupplied is None else np.inf
    for passed in range(int(min(len(group.coming), last))):
        if lag <= passed < len(arriving) + lag:
            stock += arriving[passed - lag]
        stock -= group.coming[passed]
        unserved = out_of_reach > passed
        if review.unsupplied is not None:
            unserved |= review.unsupplied[passed]
        short = (stock < 0) & unserved
        if np.count_nonzero(short):
            unmet = stock * short
            np.negative(unmet, out=unmet)
            moved_in = moved_demand(unmet, group.factors)
            stock -= moved_in
            yield Shortage(passed, unmet, moved_in)
        np.maximum(stock, 0.0, out=stock)


def expected_deliveries(review: Review) -> Array:
    """`review.due`, with held deliveries moved to the period in which they are expected."""
    due = review.due
    if not np.count_nonzero(review.held_for):
        return due
    held_for = np.broadcast_to(review.held_for, due.shape[1:])
    held = held_for > 0
    passed = np.arange(len(due))[:, None]
    in_time = due[:, held] * (passed + 1 < np.broadcast_to(review.held_from, held.shape)[held])
    released = (due[:, held] - in_time).cumsum(axis=0) * (passed >= held_for[held])
    expected = due.copy()
    expected[:, held] = in_time + np.diff(released, axis=0, prepend=0)
    return expected


POLICIES: dict[str, Policy] = {
    NORMAL: usual,
    DEFAULT: usual,
    ADJUSTED: adjusted,
    LOOKAHEAD: lookahead,
}


def ordering_at(first: int, chosen: Array) -> Policy:
    """The usual policy, but from period `first` a product's next order waits for `chosen`."""

    def policy(group: Beliefs, review: Review) -> Array:
        point = np.where(review.period == chosen, review.position, 0.0)
        waits = (first <= review.period) & (review.period < chosen)
        return np.where(waits, -1.0, np.maximum(point, group.usual_point))

    return policy
