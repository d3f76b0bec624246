"""What a planner believes at each review, from the forecast and the rules of ordering."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from eoq_core.forecast.demand import Demand
from eoq_core.numerics import TOLERANCE, Array, Flags, Indices
from eoq_core.simulation.rules import OrderRules


@dataclass(frozen=True)
class UsualLevels:
    """Step 5 while nothing is out, in units and periods."""

    protection: Array  # what an order must cover: the lead time and the wait for the next chance
    wait: Array  # until an order can be placed: 0 on an order day
    demand: Array  # the mean a period over `protection`
    point: Array
    fresh_demand: Array  # the mean total from an order's delivery to the end of its shelf life

    @classmethod
    def on(cls, day: ArrayLike, demand: Demand, rules: OrderRules) -> Self:
        """`day` is one number, or a column of days for a row each."""
        protection = rules.lead_time + rules.until_next(day)
        span = np.maximum(protection, 1.0)
        return cls(
            protection=protection,
            wait=rules.calendar.wait(day).astype(float),
            demand=(demand.total(span, day) / span).round(12),
            point=demand.quantile(rules.service_level, protection, day, rules.undershoots),
            fresh_demand=_fresh_demand(day, demand, rules),
        )

    @property
    def safety_stock(self) -> Array:
        return self.point - self.demand * self.protection


def _fresh_demand(day: ArrayLike, demand: Demand, rules: OrderRules) -> Array:
    nothing = np.zeros(np.broadcast_shapes(np.shape(day), rules.perishes.shape))
    if not rules.perishes.any():
        return nothing
    expiry = rules.transit + np.where(rules.perishes, rules.shelf_life, 0.0)
    return nothing + (demand.total(expiry, day) - demand.total(rules.transit, day)).round(9)


@dataclass(frozen=True)
class Beliefs:
    """What a planner believes at one review. Arrays are runs × products, in units and periods."""

    rules: OrderRules
    factors: Array  # from × to, or runs × from × to
    coming: Array  # horizon × runs × products: the mean demand of each period to come
    protection: Array
    wait: Array
    demand: Array
    usual_point: Array
    fresh_demand: Array
    before_sales: bool  # whether the review comes in the morning, as on a firm's clock

    @property
    def lead_time(self) -> Array:
        return self.rules.lead_time

    @cached_property
    def safety_stock(self) -> Array:
        return self.usual_point - self.demand * self.protection

    @cached_property
    def can_order(self) -> Flags:
        return (self.wait == 0) & ~self.rules.stopped

    @cached_property
    def out_of_reach(self) -> Array:
        """The coming periods that no new order can serve."""
        rules = self.rules
        on_its_way = np.floor(rules.journey + TOLERANCE) if self.before_sales else rules.transit - 1
        return np.where(rules.stopped, np.inf, self.wait + on_its_way)

    @cached_property
    def protected(self) -> Array:
        """Horizon × runs × products: how much of each coming period an order must cover."""
        passed = np.arange(len(self.coming)).reshape(-1, 1, 1)
        return np.clip(self.protection - passed, 0, 1)


@dataclass(frozen=True, eq=False)
class Planner:
    """The beliefs at every review of a batch. Runs that hold the same series share the work."""

    rules: OrderRules  # runs × products
    factors: Array
    horizon: int  # the periods that a review looks ahead
    means: Array  # (periods + horizon) × runs × products
    levels: UsualLevels  # periods × series, with a last series that stands for none
    cells: Indices  # runs × products: the series in each
    is_constant: bool  # whether every review believes the same
    before_sales: bool

    @classmethod
    def of(
        cls,
        demand: Demand,
        rules: OrderRules,
        cells: Indices,
        factors: Array,
        days: range,
        *,
        before_sales: bool,
    ) -> Self:
        """For reviews on these days of the demand. A cell of −1 is empty."""
        levels = UsualLevels.on(np.array(days)[:, None], demand, rules)
        horizon = int(max(np.ceil(levels.protection.max() - TOLERANCE), rules.transit.max()))
        means = demand.mean(days.stop + horizon)[days.start :]
        tables = [means, *vars(levels).values()]
        is_constant = all((table == table[0]).all() for table in tables)
        means, *padded = (_with_empty_series(table) for table in tables)
        if is_constant:
            means = np.broadcast_to(means[0, cells], (len(means), *cells.shape))
        else:
            means = means.take(cells, axis=1)
        in_cells = rules.take(cells)
        in_cells = replace(in_cells, stopped=in_cells.stopped | (cells < 0))
        levels = UsualLevels(*padded)
        return cls(in_cells, factors, horizon, means, levels, cells, is_constant, before_sales)

    def at(self, period: int) -> Beliefs:
        return self._first if self.is_constant or period == 0 else self._beliefs(period)

    @cached_property
    def _first(self) -> Beliefs:
        return self._beliefs(0)

    def _beliefs(self, period: int) -> Beliefs:
        return Beliefs(
            rules=self.rules,
            factors=self.factors,
            coming=self.means[period : period + self.horizon],
            protection=self.levels.protection[period].take(self.cells),
            wait=self.levels.wait[period].take(self.cells),
            demand=self.levels.demand[period].take(self.cells),
            usual_point=self.levels.point[period].take(self.cells),
            fresh_demand=self.levels.fresh_demand[period].take(self.cells),
            before_sales=self.before_sales,
        )


def _with_empty_series(table: Array) -> Array:
    """A last column of zeros, which is what a cell of −1 picks."""
    return np.hstack([table, np.zeros((len(table), 1))])
