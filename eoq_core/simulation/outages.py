"""When deliveries are held: as a list for a problem, and as arrays for the engine."""

from dataclasses import dataclass, fields
from functools import cached_property, reduce
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from eoq_core.numerics import Array, Flags, Indices
from eoq_core.schema.events import DELAY, RECALL

# The two that nobody enters: an order is late, or the shelf is empty until the next delivery.
OVERDUE, GAP = "overdue", "gap"
# A supplier's date is planned for as if it could slip by a week. In `benchmarks/policies.py` that
# keeps the look-ahead's lead in an overrun, and adds under 1% to its stock.
SLIP_DAYS = 7


@dataclass(frozen=True, eq=False)
class OutageList:
    """An entry for each outage. Times are periods, and an open end is infinite."""

    series: Indices
    kind: NDArray[np.str_]
    start: Array
    end: Array
    expected_end: Array

    @classmethod
    def of(
        cls,
        series: ArrayLike = (),
        kind: ArrayLike = (),
        start: ArrayLike = (),
        end: ArrayLike = (),
        expected_end: ArrayLike | None = None,
    ) -> Self:
        told = end if expected_end is None else expected_end
        times = (np.asarray(periods, float) for periods in (start, end, told))
        return cls(np.asarray(series, np.intp), np.asarray(kind, str), *times)

    def where(self, chosen: Flags | Indices) -> Self:
        return type(self)(*(getattr(self, field.name)[chosen] for field in fields(self)))

    def plus(self, other: Self) -> Self:
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return type(self)(*map(np.concatenate, pairs))


@dataclass(frozen=True)
class OutageLayers:
    """Layers × runs × products, with a layer for each outage that one product can have.

    Where there is none, `start` is infinite. The runs axis may have length 1.
    """

    start: Array
    end: Array
    expected_end: Array
    slip: Array  # the periods by which the planner allows for an overrun
    recall: Flags
    gap: Flags

    @classmethod
    def of(cls, outages: OutageList, cells: Indices, slip: float) -> Self:
        """`cells` is runs × products of the list's series. A cell of −1 is empty."""
        outages = outages.where(np.lexsort((outages.start, outages.series)))
        layer = np.arange(len(outages.series)) - np.searchsorted(outages.series, outages.series)

        def layered(values: np.ndarray, none: float) -> np.ndarray:
            table = np.full((layer.max(initial=0) + 1, cells.max() + 2), none, values.dtype)
            table[layer, outages.series] = values
            return table.take(cells, axis=1)

        promised = np.isin(outages.kind, [DELAY, RECALL])
        return cls(
            start=layered(outages.start, np.inf),
            end=layered(outages.end, np.inf),
            expected_end=layered(outages.expected_end, np.inf),
            slip=layered(promised * float(slip), 0.0),
            recall=layered(outages.kind == RECALL, False),
            gap=layered(outages.kind == GAP, False),
        )

    @classmethod
    def none(cls) -> Self:
        return cls.of(OutageList.of(), np.zeros((1, 1), np.intp), slip=0)

    @cached_property
    def last_period(self) -> float:
        """The last in which any product is under an outage."""
        return float(self.end[np.isfinite(self.start)].max(initial=-1))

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
        """The further periods for which a planner allows that deliveries are held.

        A supplier who has missed the promised date is not expected until the goods arrive.
        """
        promised = self.expected_end - period + self.slip
        left = np.where(period > self.expected_end, np.inf, promised)
        return np.where((self.start <= period) & (period <= self.end), left, 0.0).max(axis=0)

    def would_hold(self, period: int, transit: Array) -> Flags:
        """Whether the supplier says that an order placed in this period will not come on time."""
        due = period + transit
        within_promise = (due <= self.expected_end) | (period > self.expected_end)
        return reduce(np.logical_or, (self.start <= due) & within_promise & (period <= self.end))
