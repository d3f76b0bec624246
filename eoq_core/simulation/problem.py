"""The one planning problem. Steps 4 and 5, the order list and the risk ranking all run it.

A series is a product at a location. Whatever reaches the engine is cut from a problem by `batch`.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from eoq_core.forecast.demand import Demand
from eoq_core.numerics import Array, Indices
from eoq_core.schema.periods import DAYS_A_YEAR
from eoq_core.simulation.engine import Batch, Clock
from eoq_core.simulation.outages import SLIP_DAYS, OutageLayers, OutageList
from eoq_core.simulation.planner import Planner, UsualLevels
from eoq_core.simulation.rules import OrderRules
from eoq_core.simulation.totals import Prices

ABSENT = -1
"""In place of a series: a product that a run does not have. Buyers who move to it are lost."""


@dataclass(frozen=True, eq=False)
class OrderList:
    """An entry for each open order."""

    series: Indices = field(default_factory=lambda: np.zeros(0, np.intp))
    due: Indices = field(default_factory=lambda: np.zeros(0, np.intp))
    """The period. Below 0 it is overdue. On the paper's clock, nothing arrives before period 1."""
    quantity: Array = field(default_factory=lambda: np.zeros(0))


@dataclass(frozen=True, eq=False)
class Problem:
    """Some series as they stand in period 0. Arrays have a value for each."""

    demand: Demand
    rules: OrderRules
    prices: Prices
    on_hand: Array  # not negative
    orders: OrderList = field(default_factory=OrderList)
    outages: OutageList = field(default_factory=OutageList.of)
    day: int = 0
    """The day of the demand and the calendar that period 0 falls on. A replay moves it on."""
    period_days: float = 1
    clock: Clock = "firm"
    settled: Array | None = None
    """Period 0's order, where a budget or a supplier's minimum decides it. NaN elsewhere."""
    owed: Array | None = None
    """Promised to customers beyond the stock on hand. The first deliveries go to them."""

    @classmethod
    def of(
        cls,
        terms: Mapping[str, Any],
        assumed: Mapping[str, Any],
        demand: Demand,
        *,
        weekday: int,
        period_days: float = 1,
        clock: Clock = "firm",
    ) -> Self:
        """From the columns and flags of `OrderRules.of`, in periods."""
        names = ("price", "cost", "penalty", "holding_cost", "order_cost")
        money = {name: np.asarray(terms[name], float) for name in names}
        money["holding_cost"] = money["holding_cost"] / (DAYS_A_YEAR / period_days)
        owed = np.nan_to_num(np.asarray(terms.get("owed", 0.0), float))
        return cls(
            demand=demand,
            rules=OrderRules.of(terms, assumed, weekday, demand.is_stated | (clock != "firm")),
            prices=Prices(**money),
            on_hand=np.maximum(np.asarray(terms["on_hand"], float), 0.0),
            period_days=period_days,
            clock=clock,
            owed=owed if owed.any() else None,
        )

    def delisting(self, series: ArrayLike, days: ArrayLike) -> Self:
        """With these series no longer bought from those days of the demand, which may be past."""
        first = self.rules.delisted_from.copy()
        np.minimum.at(first, np.asarray(series, np.intp), np.asarray(days, float))
        stopped = self.rules.stopped | (first <= self.day)
        return replace(self, rules=replace(self.rules, delisted_from=first, stopped=stopped))

    def closing(self, series: ArrayLike, first: int, last: float) -> Self:
        """With nobody there to order these series on those days. Their demand is not changed."""
        calendar = self.rules.calendar.closing(np.asarray(series, np.intp), first, last)
        return replace(self, rules=replace(self.rules, calendar=calendar))

    def __len__(self) -> int:
        return len(self.on_hand)

    @cached_property
    def usual(self) -> UsualLevels:
        """In period 0."""
        return self.usual_on(0)

    def usual_on(self, period: int) -> UsualLevels:
        return UsualLevels.on(self.day + period, self.demand, self.rules)

    @cached_property
    def on_order(self) -> Array:
        return np.bincount(self.orders.series, self.orders.quantity, len(self)).astype(float)

    @cached_property
    def first_due(self) -> Array:
        """When each series' earliest open order is or was due; infinite if it has none."""
        first = np.full(len(self), np.inf)
        np.minimum.at(first, self.orders.series, self.orders.due)
        return first

    def take(self, series: Indices) -> Self:
        """These series alone, in this order."""
        return replace(
            self,
            demand=self.demand.take(series),
            rules=self.rules.take(series),
            prices=self.prices.take(series),
            on_hand=self.on_hand[series],
            orders=self._orders_among(series),
            outages=self._outages_among(series),
            settled=None if self.settled is None else self.settled[series],
            owed=None if self.owed is None else self.owed[series],
        )

    def batch(self, cells: Indices, factors: Array, periods: int) -> Batch:
        """Runs at forecast demand. `cells` is runs × products of series, or ABSENT."""
        series = np.unique(cells[cells != ABSENT])
        local = np.where(cells == ABSENT, ABSENT, np.searchsorted(series, cells))
        days = range(self.day, self.day + periods + 1)
        demand, rules = self.demand.take(series), self.rules.take(series)
        planner = Planner.of(demand, rules, local, factors, days, before_sales=self.clock == "firm")
        # Runs of the same series share one row of supply.
        distinct = local[:1] if (local == local[0]).all() else local
        outages = self._outages_among(series)
        outages = replace(outages, known=outages.known & (self.clock == "firm"))
        due = self._due(series, periods + planner.horizon + 2)
        return Batch(
            planner=planner,
            on_hand=np.where(cells == ABSENT, 0.0, self.on_hand[cells]),
            demand=planner.means[:periods],
            factors=factors,
            outages=OutageLayers.of(outages, distinct, math.ceil(SLIP_DAYS / self.period_days)),
            open_orders=due.take(distinct, axis=1),
            clock=self.clock,
            settled=None if self.settled is None else np.append(self.settled, np.nan)[cells],
            owed=None if self.owed is None else np.append(self.owed, 0.0)[cells],
        )

    def _due(self, series: Indices, periods: int) -> Array:
        """Periods × series, and a last one for ABSENT. Later orders stand in the last period."""
        orders = self._orders_among(series)
        period = np.clip(orders.due, int(self.clock != "firm"), periods - 1)
        due = np.zeros((periods, len(series) + 1))
        np.add.at(due, (period, orders.series), orders.quantity)
        return due

    def _orders_among(self, series: Indices) -> OrderList:
        orders, place = self.orders, self._places(series)[self.orders.series]
        ours = place != ABSENT
        return OrderList(place[ours], orders.due[ours], orders.quantity[ours])

    def _outages_among(self, series: Indices) -> OutageList:
        place = self._places(series)[self.outages.series]
        return replace(self.outages, series=place).where(place != ABSENT)

    def _places(self, series: Indices) -> Indices:
        places = np.full(len(self), ABSENT)
        places[series] = np.arange(len(series))
        return places
