"""The one engine: periods of delivering, selling, substituting and ordering.

Arrays are runs × products. Runs share nothing, so they may be draws of one scenario, variants
of it, or different groups padded with products that have no demand.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from typing import Self

import numpy as np
from numpy.typing import NDArray

from eoq_core.forecast.demand import Array
from eoq_core.simulation.policies import Group, Policy, Review
from eoq_core.steps.step4_demand import moved_demand
from eoq_core.steps.step5_reorder import TOLERANCE, lots_to_order

Flags = NDArray[np.bool_]

_TINY = np.finfo(float).tiny


@dataclass(frozen=True)
class Outages:
    """Layers × runs × products, with a layer for each outage that one product can have.

    Where there is none, `start` is infinite. The runs axis may have length 1.
    """

    start: Array
    end: Array
    expected_end: Array
    recall: Flags

    @classmethod
    def none(cls) -> Self:
        never = np.full((1, 1, 1), np.inf)
        return cls(never, never, never, np.zeros((1, 1, 1), dtype=bool))

    def during(self, periods: int, longer_by: Array | int = 0) -> Flags:
        """For periods 0 to `periods`: whether a product is under an outage."""
        period = np.arange(periods + 1).reshape(-1, 1, 1)
        layers = zip(self.start, self.end, strict=True)
        under = ((start <= period) & (period <= end + longer_by) for start, end in layers)
        return reduce(np.logical_or, under)

    def recalls(self, periods: int) -> Flags:
        """For each period: whether a product's stock is written off."""
        period = np.arange(periods + 1).reshape(-1, 1, 1)
        starts = np.where(self.recall, self.start, np.inf)
        return reduce(np.logical_or, (start == period for start in starts))

    def held_for(self, period: int) -> Array:
        """The further periods that a planner expects deliveries to be held.

        A supplier who has missed the promised date is not expected until the goods arrive.
        """
        left = np.where(period > self.expected_end, np.inf, self.expected_end - period)
        return np.where((self.start <= period) & (period <= self.end), left, 0.0).max(axis=0)


@dataclass(frozen=True)
class Batch:
    """Runs to simulate: what the planner believes (`group`), and what really happens."""

    group: Group
    lot: Array  # above 0
    on_hand: Array
    demand: Array  # periods × runs × products, from period 1
    factors: Array  # the true ones: from × to, or runs × from × to
    outages: Outages
    open_orders: Array | None = None  # any length × runs × products: due in period 1, 2, …
    published: bool = False  # the paper's bookkeeping


@dataclass(frozen=True)
class Step:
    """What happened in one period, in units."""

    level: Array  # on hand, less the shortage that published bookkeeping shows
    on_hand: Array
    position: Array  # at the review, before ordering
    reorder_point: Array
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
class _Trade:
    on_hand: Array
    sold: Array
    unmet: Array
    moved_in: Array
    short: Array
    lost: Array


def run(batch: Batch, policy: Policy) -> Iterator[Step]:
    """Yield period 0, which has only the review, and then every later period."""
    group, outages = batch.group, batch.outages
    periods, *shape = batch.demand.shape
    nothing = np.zeros(shape)
    blocked, recalled = outages.during(periods), outages.recalls(periods)
    pipeline = _Pipeline(batch)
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
        trade = _trade(on_hand + delivered, demand, batch.factors, moves)
        on_hand = trade.on_hand
        if batch.published:
            on_hand = np.where(delivered > 0, delivered, on_hand)
            backlog = np.where(delivered > 0, 0.0, backlog + trade.short)

        position = on_hand + pipeline.on_order
        point = policy(group, Review(period, on_hand, position, pipeline.after(period), held_for))
        ordered = order_size(group, position, point, batch.lot)
        pipeline.place(period, ordered)

        yield Step(
            level=on_hand - backlog if batch.published else on_hand,
            on_hand=on_hand,
            position=position,
            reorder_point=point,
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


def order_size(group: Group, position: Array, point: Array, lot: Array) -> Array:
    """The units to order at a review. What nobody is expected to want is not ordered."""
    wanted = (group.demand > 0) | (point > TOLERANCE)
    return lots_to_order(position, point, lot) * lot * wanted


class _Pipeline:
    """The units on order, by the period in which they are due."""

    def __init__(self, batch: Batch) -> None:
        periods, *shape = batch.demand.shape
        self._horizon = batch.group.horizon
        self._due = np.zeros((periods + self._horizon + 1, *shape))
        self.on_order = np.zeros(shape)
        if batch.open_orders is not None:
            in_sight = batch.open_orders[: len(self._due) - 1]
            self._due[1 : 1 + len(in_sight)] = in_sight
            self.on_order += batch.open_orders.sum(axis=0)
        # Where in the flattened schedule an order placed in period 0 would land.
        transit = np.broadcast_to(batch.group.transit, shape).astype(int).ravel()
        self._landing = transit * transit.size + np.arange(transit.size)

    def hold(self, period: int, blocked: Flags) -> Array:
        held = self._due[period] * blocked
        self._due[period] -= held
        self._due[period + 1] += held
        return held

    def deliver(self, period: int) -> Array:
        self.on_order -= self._due[period]
        return self._due[period]

    def after(self, period: int) -> Array:
        return self._due[period + 1 : period + 1 + self._horizon]

    def place(self, period: int, ordered: Array) -> None:
        self.on_order += ordered
        self._due[period:].reshape(-1)[self._landing] += ordered.ravel()


def _trade(stock: Array, demand: Array, factors: Array, moves: Flags | None) -> _Trade:
    """Serve each product's own buyers; the rest try one substitute, and are served pro rata."""
    own = np.minimum(stock, demand)
    unmet, left = demand - own, stock - own
    if not np.count_nonzero(unmet > 0):
        return _Trade(left, sold=own, unmet=unmet, moved_in=unmet, short=unmet, lost=unmet)
    moving = unmet if moves is None else unmet * moves
    moved_in = moved_demand(moving, factors)
    taken = np.minimum(left, moved_in)
    share_served = taken / np.maximum(moved_in, _TINY)
    rescued = moving * moved_demand(share_served, factors.swapaxes(-1, -2))
    return _Trade(
        on_hand=left - taken,
        sold=own + taken,
        unmet=unmet,
        moved_in=moved_in,
        short=unmet + (moved_in - taken),
        lost=np.maximum(unmet - rescued, 0.0),
    )
