"""What each series sold, step by step, and how much of each step is a fair count of demand."""

from dataclasses import dataclass, fields, replace

import numpy as np

from eoq_core.availability.fair_sales import FairSales
from eoq_core.availability.pools import Pools
from eoq_core.availability.runs import Runs
from eoq_core.availability.slots import Slots
from eoq_core.availability.stockouts import DELISTED_AFTER_DAYS
from eoq_core.forecast.grid import StepGrid
from eoq_core.forecast.weekdays import open_weekdays, weekday_weights
from eoq_core.numerics import Array, ratio

_SELDOM_OPEN = 0.9
"""Where fewer weeks or months than this have a sale, one without is a quiet one, not a closure."""


@dataclass(frozen=True, eq=False)
class SalesHistory:
    """Steps × series, unless it says otherwise."""

    grid: StepGrid
    sold: Array
    """Units, on the days that count."""
    days: Array
    """The days that count: on sale, and on the shelf."""
    silent: Array
    """Days of unexplained silence, which are not among `days`."""
    silent_at_end: Array
    """Those of them that come after the step's last sale."""
    off_season: Array
    """Those of them that belong to a silence too long for a stockout."""
    promoted: Array
    """The part of `sold` that was on promotion."""
    promoted_days: Array
    selling: Array
    """Periods with a sale."""
    squares: Array
    """The sum of each period's squared units."""
    since_sale: Array
    """Days from the last sale to the step's end, but for those recorded as out of stock."""
    last_day: Array
    last_3_days: Array
    """Units sold at the step's end. NaN unless sales are daily, and those days count."""
    weekdays: Array
    """7 × series: weights that average 1, that of the grid's `end` first."""
    whole: np.ndarray
    """By series: whether it sells in whole units."""
    days_unsold: Array
    """By series: the calendar days since its last sale."""
    is_out: np.ndarray
    """By series: whether its shelf is on record as empty at the end."""

    def __len__(self) -> int:
        return len(self.whole)

    def take(self, series: np.ndarray) -> "SalesHistory":
        return replace(self, **{name: getattr(self, name)[..., series] for name in _ARRAYS})

    @classmethod
    def joined(cls, parts: "list[SalesHistory]") -> "SalesHistory":
        arrays = {name: np.hstack([getattr(part, name) for part in parts]) for name in _ARRAYS}
        return cls(parts[0].grid, **arrays)


_ARRAYS = [field.name for field in fields(SalesHistory)][1:]


def lay_out(sales: FairSales, pools: Pools, grid: StepGrid) -> SalesHistory:
    """A series for each product at each location, product by product."""
    slots, traffic = pools.slots, pools.traffic
    slot, is_open = _slot_of_periods(slots, grid)
    lengths = np.diff(grid.period_edges).astype(np.float32)

    def on_grid(values: np.ndarray, where: np.ndarray) -> np.ndarray:
        return (values[:, slot] * where).reshape(-1, len(lengths))

    def by_step(values: np.ndarray) -> Array:
        shaped = values.reshape(len(values), grid.steps, grid.periods_a_step)
        return np.ascontiguousarray(np.einsum("stp->ts", shaped, dtype=float))

    fair = on_grid(sales.fair.astype(np.float32), slot >= 0) * lengths
    sold = on_grid(sales.sold, is_open) * (fair > 0)
    silent = on_grid(sales.silent, slot >= 0) * lengths
    promoted = on_grid(sales.promoted, is_open)
    runs = Runs.of(sales.silent, slots)
    off_season = on_grid(runs.mask(runs.days(slots) > DELISTED_AFTER_DAYS), slot >= 0) * lengths

    watched = (fair + silent).cumsum(axis=1)
    since_sale = watched - np.maximum.accumulate(watched * (sold > 0), axis=1)
    since_sale = since_sale[:, grid.periods_a_step - 1 :: grid.periods_a_step].T.astype(float)
    silent_days = by_step(silent)
    weeks = (len(sold), grid.steps, grid.periods_a_step)

    def at_end(days: int) -> Array:
        if grid.period != "day":
            return np.full(silent_days.shape, np.nan)
        seen = (fair + silent).reshape(weeks)[..., -days:].sum(axis=2)
        return ratio(days * sold.reshape(weeks)[..., -days:].sum(axis=2), seen, np.nan).T

    weekdays = np.ones((7, len(sold)))
    if grid.period == "day":
        shop = weekday_weights(traffic[slot] * is_open, 1.0 * (slot >= 0), open_weekdays(is_open))
        weekdays = weekday_weights(sold, fair, np.tile(shop, len(sales.sold)))

    return SalesHistory(
        grid,
        sold=by_step(sold),
        days=by_step(fair),
        silent=silent_days,
        silent_at_end=np.minimum(silent_days, since_sale),
        off_season=by_step(off_season),
        promoted=by_step(sold * promoted),
        promoted_days=by_step(fair * promoted),
        selling=by_step(sold > 0),
        squares=by_step(sold**2),
        since_sale=since_sale,
        last_day=at_end(1),
        last_3_days=at_end(3),
        weekdays=weekdays,
        whole=np.repeat((sales.recorded % 1 == 0).all(axis=1), len(slots.locations)),
        days_unsold=_days_unsold(sales, slots).ravel(),
        is_out=(sales.out[:, slots.ends - 1] == 1).ravel(),
    )


def _days_unsold(sales: FairSales, slots: Slots) -> Array:
    ages = np.where(sales.recorded > 0, slots.age - slots.length, np.inf)
    return np.minimum.reduceat(ages, slots.starts, axis=1)


def _slot_of_periods(slots: Slots, grid: StepGrid) -> tuple[np.ndarray, np.ndarray]:
    """Locations × periods: the slot whose shelf a period shares, or −1; and whether it is its own.

    A closed Sunday shares Monday's shelf and sells nothing. A long closure has no slot.
    """
    starts, ends = grid.period_edges[:-1], grid.period_edges[1:]
    slot = np.full((len(slots.locations), len(starts)), -1)
    is_open = np.zeros(slot.shape, bool)
    for location, (first, stop) in enumerate(zip(slots.starts, slots.ends, strict=True)):
        days = slots.day[first:stop]
        position = days.searchsorted(starts)
        inside = (position < len(days)) & (ends > days[0])
        nearest = first + position.clip(max=len(days) - 1)
        is_open[location] = inside & (slots.day[nearest] < ends)
        if grid.period == "day":
            shares = inside & (slots.day[nearest] - starts < slots.span[nearest])
        else:
            shares = inside & (is_open[location].sum() < _SELDOM_OPEN * inside.sum())
        slot[location] = np.where(is_open[location] | shares, nearest, -1)
    return slot, is_open
