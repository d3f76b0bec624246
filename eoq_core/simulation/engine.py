"""The one engine: periods of delivering, selling, substituting and ordering.

Arrays are runs × products. Runs share nothing, so they may be draws of one scenario, variants
of it, or different groups padded with products that have no demand.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from eoq_core.numerics import Array, Flags
from eoq_core.simulation.forgone import forgone_sales
from eoq_core.simulation.outages import OutageLayers
from eoq_core.simulation.planner import Beliefs, Planner
from eoq_core.simulation.policies import Policy, Review
from eoq_core.simulation.quantities import order_size
from eoq_core.steps.step4_demand import moved_demand

_TINY = np.finfo(float).tiny


@dataclass(frozen=True)
class Batch:
    """Runs to simulate: what the planner believes, and what really happens."""

    planner: Planner
    on_hand: Array
    demand: Array  # periods × runs × products, from period 1
    factors: Array  # the true ones: from × to, or runs × from × to
    outages: OutageLayers
    open_orders: Array  # any length × runs × products: due in period 1, 2, …
    published: bool = False  # the paper's bookkeeping

    @property
    def group(self) -> Beliefs:
        """What the planner believes in period 0."""
        return self.planner.at(0)

    def without_outages(self) -> Self:
        """As if nothing were held, and the delivery that an empty shelf waits for came at once."""
        due, outages = self.open_orders, self.outages
        if outages.gap.any():
            period = np.arange(1, len(due) + 1).reshape(-1, 1, 1)
            awaited = due * (period == np.where(outages.gap, outages.end + 1, 0).max(axis=0))
            due = due - awaited
            due[0] += awaited.sum(axis=0)
        return replace(self, outages=OutageLayers.none(), open_orders=due)


@dataclass(frozen=True)
class Step:
    """What happened in one period, in units."""

    level: Array  # on hand, less the shortage that published bookkeeping shows
    on_hand: Array
    position: Array  # at the review, before ordering
    reorder_point: Array
    forgone: Array  # the part of that point which is not ordered, since it would come too late
    ordered: Array
    delivered: Array
    held: Array  # due, but kept back by an outage
    written_off: Array
    sold: Array  # to the product's own buyers and to those who moved
    unmet: Array  # of the product's own demand
    moved_in: Array  # demand that came from other products
    short: Array  # asked of this product, by anyone, and not there
    lost: Array  # first wanted of this product, and served by nothing


@dataclass(frozen=True)
class Trade:
    """A period's selling. The fields are those of a `Step`."""

    on_hand: Array
    sold: Array
    unmet: Array
    moved_in: Array
    short: Array
    lost: Array


def run(batch: Batch, policy: Policy) -> Iterator[Step]:
    """Yield period 0, which has only the review, and then every later period."""
    planner, outages = batch.planner, batch.outages
    periods, *shape = batch.demand.shape
    nothing = np.zeros(shape)
    blocked, recalled = outages.during(periods), outages.recalls(periods)
    pipeline = Pipeline(planner.rules.transit, periods + planner.horizon, batch.open_orders)
    on_hand, backlog = batch.on_hand + nothing, nothing
    for period in range(periods + 1):
        held = written_off = held_for = nothing
        if np.count_nonzero(blocked[period]):
            held, held_for = pipeline.hold(period, blocked[period]), outages.held_for(period)
        if np.count_nonzero(recalled[period]):
            written_off = on_hand * recalled[period]
            on_hand = on_hand - written_off
        delivered = pipeline.deliver(period)

        demand = batch.demand[period - 1] if period else nothing
        moves = outages.start.min(axis=0) <= period if batch.published else None
        trade = serve(on_hand + delivered, demand, batch.factors, moves)
        on_hand = trade.on_hand
        if batch.published:
            on_hand = np.where(delivered > 0, delivered, on_hand)
            backlog = np.where(delivered > 0, 0.0, backlog + trade.short)

        position = on_hand + pipeline.on_order
        due = pipeline.after(period)[: planner.horizon]
        group, review = planner.at(period), Review(period, on_hand, position, due, held_for)
        point = policy(group, review)
        forgone = forgone_sales(group, review) if planner.rules.any_least_cost else nothing
        ordered = order_size(group, review, point - forgone)
        pipeline.place(period, ordered)

        yield Step(
            level=on_hand - backlog if batch.published else on_hand,
            on_hand=on_hand,
            position=position,
            reorder_point=point,
            forgone=forgone,
            ordered=ordered,
            delivered=delivered,
            held=held,
            written_off=written_off,
            sold=trade.sold,
            unmet=trade.unmet,
            moved_in=trade.moved_in,
            short=trade.short,
            lost=trade.lost,
        )


class Pipeline:
    """The units on order, by the period in which they are due."""

    def __init__(self, transit: Array, periods: int, open_orders: Array | None = None) -> None:
        """Nothing falls due after `periods`. `open_orders` is due in period 1, 2, …"""
        self._due = np.zeros((periods + 1, *transit.shape))
        self.on_order = np.zeros(transit.shape)
        if open_orders is not None:
            in_sight = open_orders[:periods]
            self._due[1 : 1 + len(in_sight)] = in_sight
            self.on_order += open_orders.sum(axis=0)
        # Where in the flattened schedule an order placed in period 0 would land.
        self._landing = transit.astype(int).ravel() * transit.size + np.arange(transit.size)

    def hold(self, period: int, blocked: Flags) -> Array:
        """Put off the blocked products' deliveries by a period, and return them."""
        held = self._due[period] * blocked
        self._due[period] -= held
        self._due[period + 1] += held
        return held

    def deliver(self, period: int) -> Array:
        self.on_order -= self._due[period]
        return self._due[period]

    def after(self, period: int) -> Array:
        """What is due in each later period."""
        return self._due[period + 1 :]

    def place(self, period: int, ordered: Array) -> None:
        self.on_order += ordered
        self._due[period:].reshape(-1)[self._landing] += ordered.ravel()


def serve(stock: Array, demand: Array, factors: Any, moves: Flags | None = None) -> Trade:
    """Serve each product's own buyers; the rest try one substitute, and are served pro rata.

    `factors` may be a sparse matrix. `moves` says whose buyers try at all.
    """
    own = np.minimum(stock, demand)
    unmet, left = demand - own, stock - own
    if not np.count_nonzero(unmet > 0):
        return Trade(left, sold=own, unmet=unmet, moved_in=unmet, short=unmet, lost=unmet)
    moving = unmet if moves is None else unmet * moves
    moved_in = moved_demand(moving, factors)
    taken = np.minimum(left, moved_in)
    share_served = taken / np.maximum(moved_in, _TINY)
    backwards = factors.T if factors.ndim == 2 else factors.swapaxes(1, 2)
    rescued = moving * moved_demand(share_served, backwards)
    return Trade(
        on_hand=left - taken,
        sold=own + taken,
        unmet=unmet,
        moved_in=moved_in,
        short=unmet + (moved_in - taken),
        lost=np.maximum(unmet - rescued, 0.0),
    )
