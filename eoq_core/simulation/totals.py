"""What each run of a batch adds up to, in units and in money."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from eoq_core.numerics import TOLERANCE, Array
from eoq_core.simulation.engine import Batch, Step, run
from eoq_core.simulation.policies import NORMAL, POLICIES, Policy


@dataclass(frozen=True)
class Totals:
    """Runs × products, over all periods."""

    periods: int
    sold: Array
    lost: Array
    short: Array
    unmet: Array
    moved_in: Array
    written_off: Array
    orders: Array  # how many were placed
    mean_stock: Array
    position_change: Array  # closing position less the opening one
    knock_on: Array  # units short in a knock-on stockout
    first_knock_on: Array  # its first period; infinite if there is none


@dataclass(frozen=True)
class Prices:
    """Each product's money terms, for all runs or for each."""

    price: Array
    cost: Array
    penalty: Array
    holding_cost: Array  # per unit and period
    order_cost: Array

    @property
    def shortage_cost(self) -> Array:
        """What a lost sale costs: its margin and its penalty."""
        return np.maximum(self.price - self.cost + self.penalty, 0.0)

    def take(self, series: np.ndarray) -> "Prices":
        return Prices(**{name: values[series] for name, values in vars(self).items()})


@dataclass(frozen=True)
class Money:
    """Runs × products. Stock is charged when it leaves, so what is left at the end is no loss."""

    revenue: Array
    purchases: Array  # the cost of the units sold or written off
    penalty: Array
    holding: Array
    ordering: Array
    carried_forward: Array  # the ordering cost that belongs to the rise in stock and open orders

    @property
    def profit(self) -> Array:
        costs = self.purchases + self.penalty + self.holding + self.ordering
        return self.revenue - costs + self.carried_forward


def run_policy(
    batch: Batch, policy: str | Policy, watch: Callable[[Step], None] | None = None
) -> Totals:
    """Simulate a batch under a policy, or the name of one, showing each period to `watch`."""
    if policy == NORMAL:
        batch = batch.without_outages()
    periods, *shape = batch.demand.shape
    sold, lost, short, unmet, moved_in, written_off, orders, stock = np.zeros((8, *shape))
    knock_on = _KnockOn(batch)
    steps = run(batch, POLICIES[policy] if isinstance(policy, str) else policy)
    for period, step in enumerate(steps):
        if period == 0:
            opening = step.position + step.written_off
        if period in batch.selling:
            stock += step.on_hand
        sold += step.sold
        lost += step.lost
        short += step.short
        unmet += step.unmet
        moved_in += step.moved_in
        written_off += step.written_off
        orders += step.ordered > 0
        knock_on.add(period, step)
        if watch:
            watch(step)
    return Totals(
        periods=periods,
        sold=sold,
        lost=lost,
        short=short,
        unmet=unmet,
        moved_in=moved_in,
        written_off=written_off,
        orders=orders,
        mean_stock=stock / periods,
        position_change=step.position + step.ordered - opening,
        knock_on=knock_on.units,
        first_knock_on=knock_on.first,
    )


def count_money(batch: Batch, totals: Totals, prices: Prices) -> Money:
    """Put prices on the totals."""
    # Without this, a policy would look worse by a whole order for placing it on the last day.
    group = batch.group
    between_orders = np.maximum(group.protection - group.lead_time, 1.0)
    least = np.where(group.rules.up_to, group.rules.smallest_order, group.rules.lot)
    usual_order = np.maximum(least, group.demand * between_orders)
    usual_order = np.where(usual_order > TOLERANCE, usual_order, 1.0)
    return Money(
        revenue=totals.sold * prices.price,
        purchases=(totals.sold + totals.written_off) * prices.cost,
        penalty=totals.lost * prices.penalty,
        holding=totals.mean_stock * totals.periods * prices.holding_cost,
        ordering=totals.orders * prices.order_cost,
        carried_forward=totals.position_change / usual_order * prices.order_cost,
    )


class _KnockOn:
    """Counts shortages that are due to another product's outage.

    That is when the product's own supply is sound, and within its last lead time it took over
    buyers from a product whose supply was not.
    """

    def __init__(self, batch: Batch) -> None:
        periods, *shape = batch.demand.shape
        self._transit = batch.planner.rules.transit
        self._stopped = batch.planner.rules.stopped
        # An outage can keep the shelf empty until an order placed at its end arrives.
        self._disrupted = batch.outages.during(periods, longer_by=self._transit)
        self._exposed_until = np.full(shape, -1.0)
        self._all_clear = -1
        self._horizon = batch.planner.horizon
        self.units = np.zeros(shape)
        self.first = np.full(shape, np.inf)

    def add(self, period: int, step: Step) -> None:
        short, disrupted = step.short > TOLERANCE, self._disrupted[period]
        if np.count_nonzero(spilling := short & disrupted):
            exposed = spilling.any(axis=1, keepdims=True) & (step.moved_in > TOLERANCE)
            np.putmask(self._exposed_until, exposed, period + self._transit)
            self._all_clear = period + self._horizon
        if period <= self._all_clear:
            hit = short & ~disrupted & ~self._stopped & (period <= self._exposed_until)
            self.units[hit] += step.short[hit]
            self.first[hit] = np.minimum(self.first[hit], period)
