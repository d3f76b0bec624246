"""The one day loop: delivering, ordering, selling and substituting.

Arrays are runs × products. Runs share nothing, so they may be draws of one scenario, variants
of it, different groups padded with products that have no demand, or a replay's contenders.

On a firm's clock, the morning's deliveries arrive, the list is read, and then the buyers come.
On the paper's, the review comes after the period's sales, so an order serves buyers a period
sooner.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from eoq_core.numerics import TOLERANCE, Array, Flags, ratio
from eoq_core.simulation.foresight import foresee
from eoq_core.simulation.outages import OutageLayers
from eoq_core.simulation.planner import Beliefs, Planner
from eoq_core.simulation.policies import Policy, Review
from eoq_core.simulation.quantities import buys_ahead, forgone_sales, order_size, refill_size
from eoq_core.simulation.shelves import Day, Shelves

Clock = Literal["firm", "paper", "published"]
"""The last is the paper's clock with its bookkeeping, which does not conserve stock."""


@dataclass(frozen=True)
class Decision:
    """What is settled at a review."""

    point: Array
    forgone: Array  # the part of that point which is not ordered, since it would come too late
    units: Array  # ordered now
    refill: Array  # ordered whenever watched stock falls to the point during the day
    journey: Array  # the periods that either takes
    drift: Array | float = 0.0  # by how much the point of watched stock moves during the day
    ahead: Array | float = 0.0  # the part of the point that is bought ahead of a known break
    may_order: Flags | bool = True  # as in a `Review`

    def __post_init__(self) -> None:
        for name in ("drift", "ahead", "may_order"):
            object.__setattr__(self, name, np.full(self.point.shape, getattr(self, name)))


@dataclass(frozen=True)
class Step:
    """What happened in one period, in units. The last five fields are those of a `Trade`."""

    level: Array  # the stock at the review, less the shortage that published bookkeeping shows
    on_hand: Array  # at the close
    position: Array  # at the review, before ordering
    reorder_point: Array
    forgone: Array
    ordered: Array
    refilled: Array  # the part of that which went out after the review, as stock fell
    delivered: Array
    held: Array  # due, but kept back by an outage
    written_off: Array
    handed_over: Array  # to customers who were owed it
    ahead: Array  # as in a `Decision`
    sold: Array
    unmet: Array
    moved_in: Array
    short: Array
    lost: Array


def pass_days(
    shelves: Shelves,
    days: Iterable[Day],
    decide: Callable[[Shelves], Decision],
    clock: Clock = "firm",
) -> Iterator[Step]:
    """Live through the days, and leave the shelves as they stand on the next morning."""
    backlog = nothing = np.zeros(shelves.on_hand.shape)
    for day in days:
        written_off = shelves.write_off(day.recalled)
        delivered = shelves.receive(day.blocked)
        handed_over = shelves.hand_over()
        if clock != "firm":
            trade, _ = shelves.sell(day)
        if clock == "published":
            shelves.on_hand = np.where(delivered > 0, delivered, shelves.on_hand)
            backlog = np.where(delivered > 0, 0.0, backlog + trade.short)

        level, position = shelves.at_hand - backlog, shelves.position
        decision = decide(shelves)
        shelves.place(decision.units, decision.journey, day.blocked)
        refilled = nothing
        if clock == "firm":
            if decision.refill.any():
                refilled = _order_on_reaching_point(shelves, day, decision)
            trade, arrived = shelves.sell(day)
            delivered = delivered + arrived

        shelves.period += 1
        yield Step(
            level=level,
            on_hand=shelves.on_hand,
            position=position,
            reorder_point=decision.point,
            forgone=decision.forgone,
            ordered=decision.units + refilled,
            refilled=refilled,
            delivered=delivered,
            held=shelves.held,
            written_off=written_off,
            handed_over=nothing + handed_over,
            ahead=nothing + decision.ahead,
            sold=trade.sold,
            unmet=trade.unmet,
            moved_in=trade.moved_in,
            short=trade.short,
            lost=trade.lost,
        )


def _order_on_reaching_point(shelves: Shelves, day: Day, decision: Decision) -> Array:
    """Continuous review: buyers come evenly through the day, and an order goes out at once."""
    asked, margin = shelves.asked(day), shelves.position - decision.point
    # Only what sells lowers the position. An order that comes within the day can sell too.
    selling = np.where(decision.journey < 1, asked, np.minimum(asked, shelves.at_hand))
    closing, pace = selling + decision.drift, asked + decision.drift
    reached = (margin > 0) & (closing > margin + TOLERANCE) & (decision.point >= 0)
    times = np.ceil(ratio(closing - margin - TOLERANCE, decision.refill))
    units = np.where(reached, times * decision.refill, 0.0)
    shelves.place(units, ratio(margin, pace) + decision.journey, day.blocked)
    return units


@dataclass(frozen=True)
class Batch:
    """Runs to simulate: what the planner believes, and what really happens."""

    planner: Planner
    on_hand: Array
    demand: Array  # periods × runs × products
    factors: Array  # the true ones: from × to, or runs × from × to
    outages: OutageLayers
    open_orders: Array  # any length × runs × products: due in period 0, 1, …
    clock: Clock
    settled: Array | None = None  # period 0's order, where it is not NaN
    owed: Array | None = None

    @property
    def group(self) -> Beliefs:
        """What the planner believes in period 0."""
        return self.planner.at(0)

    @property
    def selling(self) -> range:
        """The periods with sales. One more has only a review: the paper's first, a firm's last."""
        first = int(self.clock != "firm")
        return range(first, first + len(self.demand))

    def without_outages(self) -> Self:
        """As if nothing were held, and the delivery that an empty shelf waits for came at once."""
        due, outages = self.open_orders, self.outages
        if outages.gap.any():
            period = np.arange(len(due)).reshape(-1, 1, 1)
            awaited = due * (period == np.where(outages.gap, outages.end + 1, -1).max(axis=0))
            due = due - awaited
            due[self.selling.start] += awaited.sum(axis=0)
        return replace(self, outages=OutageLayers.none(), open_orders=due)


def run(batch: Batch, policy: Policy) -> Iterator[Step]:
    """Periods 0 to the last, with every order left to a policy."""
    return pass_days(
        _opening(batch), _days(batch), lambda shelves: _review(batch, policy, shelves), batch.clock
    )


def first_review(batch: Batch, policy: Policy) -> tuple[Step, Decision]:
    """Period 0 alone, with all that was decided in it."""
    decided: list[Decision] = []

    def decide(shelves: Shelves) -> Decision:
        decided.append(_review(batch, policy, shelves))
        return decided[0]

    return next(pass_days(_opening(batch), _days(batch), decide, batch.clock)), decided[0]


def _opening(batch: Batch) -> Shelves:
    periods, *shape = batch.demand.shape
    on_hand = batch.on_hand + np.zeros(shape)
    return Shelves(on_hand, periods + batch.planner.horizon, batch.open_orders, batch.owed)


def _days(batch: Batch) -> Iterator[Day]:
    periods, *shape = batch.demand.shape
    outages, selling, nothing = batch.outages, batch.selling, np.zeros(shape)
    blocked, recalled = outages.during(periods), outages.recalls(periods)
    for period in range(periods + 1):
        demand = batch.demand[period - selling.start] if period in selling else nothing
        moves = outages.start.min(axis=0) <= period if batch.clock == "published" else None
        yield Day(demand, batch.factors, blocked[period], recalled[period], moves)


def _review(batch: Batch, policy: Policy, shelves: Shelves) -> Decision:
    period, planner, outages = shelves.period, batch.planner, batch.outages
    group, rules, nothing = planner.at(period), planner.rules, np.zeros(shelves.on_hand.shape)
    is_firm, is_troubled = batch.clock == "firm", period <= outages.last_period
    review = Review(
        period,
        shelves.at_hand,
        shelves.position,
        due=shelves.due_after(planner.horizon),
        held_for=nothing + outages.held_for(period) if is_troubled else nothing,
        deliverable=~outages.would_hold(period, rules.transit) if is_firm and is_troubled else True,
        owed=shelves.unordered,
    )
    if period <= outages.last_known or rules.any_delisted or rules.calendar.ever_closed:
        group, review = foresee(planner, outages, review)
    point = policy(group, review)
    forgone = forgone_sales(group, review, point)
    units = order_size(group, review, point - forgone)
    if period == 0 and batch.settled is not None:
        units = np.where(np.isnan(batch.settled), units, batch.settled)
    if not is_firm:
        return Decision(point, forgone, units, nothing, rules.transit)
    refill = refill_size(group, review, point) if rules.any_watched else nothing
    ahead = np.where(buys_ahead(group, point), group.ahead, 0.0)
    return Decision(
        point, forgone, units, refill, rules.journey, group.drift, ahead, review.may_order
    )
