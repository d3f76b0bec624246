"""Reorder policies. Each turns what a planner knows at a review into reorder points.

Arrays are runs × products. A policy is given a `Group` and a `Review` and nothing else, so it
cannot see future demand, an outage that has not begun, or an outage's true end.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from eoq_core.steps.demand import Array, moved_demand, new_demand
from eoq_core.steps.reorder import TOLERANCE, reorder_point, safety_stock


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
    """Cover the demand projected over the lead time."""
    extra = np.zeros_like(review.on_hand)
    for passed, projected in enumerate(project(group, review)):
        extra += projected.moved_in * np.clip(group.lead_time - passed, 0.0, 1.0)
    return group.usual_point + extra


@dataclass(frozen=True)
class Projected:
    """One coming period at forecast demand, in units."""

    unmet: Array  # own demand that no order placed now could serve
    moved_in: Array  # demand that comes from other products


def project(group: Group, review: Review) -> Iterator[Projected]:
    """Follow the group's stock through the `horizon` periods to come, knock-on stockouts included.

    A product is taken to be in stock from the first period that a new order could reach it.
    """
    stock = review.on_hand
    waiting = np.zeros_like(stock)
    out_of_reach = np.maximum(group.transit - 1, review.held_for)
    for passed in range(group.horizon):
        waiting = waiting + review.due[passed]
        arriving = waiting * (review.held_for <= passed)
        waiting -= arriving
        stock = stock + arriving - group.demand
        unmet = np.maximum(-stock, 0.0) * (out_of_reach > passed)
        moved_in = moved_demand(unmet, group.factors)
        stock = np.maximum(stock - moved_in, 0.0)
        yield Projected(unmet, moved_in)


# `normal` is the reference: it runs with the outages removed.
REFERENCE = "normal"
POLICIES: dict[str, Policy] = {
    REFERENCE: usual,
    "default": usual,
    "adjusted": adjusted,
    "lookahead": lookahead,
}


def ordering_at(first: int, chosen: Array) -> Policy:
    """The usual policy, but from period `first` a product's next order waits for `chosen`."""

    def policy(group: Group, review: Review) -> Array:
        point = np.where(review.period == chosen, review.position, 0.0)
        waits = (first <= review.period) & (review.period < chosen)
        return np.where(waits, -1.0, np.maximum(point, group.usual_point))

    return policy
