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
# A delay with no end, or one of over a year, is bought ahead for as if it lasted four weeks.
OPEN_ENDED_DAYS, _LONGEST_KNOWN = 28, 365


@dataclass(frozen=True, eq=False)
class OutageList:
    """An entry for each outage. Times are periods, and an open end is infinite."""

    series: Indices
    kind: NDArray[np.str_]
    start: Array
    end: Array
    expected_end: Array
    known: Flags
    """Known ahead, like a supplier's holiday. Any other is a surprise on the day that it starts."""

    @classmethod
    def of(
        cls,
        series: ArrayLike = (),
        kind: ArrayLike = (),
        start: ArrayLike = (),
        end: ArrayLike = (),
        expected_end: ArrayLike | None = None,
        known: ArrayLike = False,
    ) -> Self:
        told = end if expected_end is None else expected_end
        start, end, told = (np.asarray(periods, float) for periods in (start, end, told))
        series = np.asarray(series, np.intp)
        is_known = np.zeros(len(series), bool) | np.asarray(known, bool)
        return cls(series, np.asarray(kind, str), start, end, told, is_known)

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
    known: Flags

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
            known=layered(outages.known & promised, False),
        )

    @classmethod
    def none(cls) -> Self:
        return cls.of(OutageList.of(), np.zeros((1, 1), np.intp), slip=0)

    @cached_property
    def last_period(self) -> float:
        """The last in which any product is under an outage."""
        return float(self.end[np.isfinite(self.start)].max(initial=-1))

    @cached_property
    def last_known(self) -> float:
        """The last period of any outage that is known ahead."""
        return float(self.end[self.known].max(initial=-1))

    def released(self, due: Array) -> Array:
        """When goods that fall due then will come, by what is known ahead."""
        for start, end, known in zip(self.start, self._promised, self.known, strict=True):
            due = np.where(known & (start <= due) & (due <= end), end + 1, due)
        return due

    def resumes(self, due: Array) -> Array:
        """Likewise, as far as it is worth buying ahead: a recall would spoil what was bought."""
        ends = np.where(np.isinf(self._promised), self.start + OPEN_ENDED_DAYS - 1, self._promised)
        for start, end, known in zip(self.start, ends, self.known & ~self.recall, strict=True):
            due = np.where(known & (start <= due) & (due <= end), end + 1, due)
        return due

    def next_start(self, after: Array) -> Array:
        """The start of the first known outage after that period."""
        return np.where(self.known & (self.start > after), self.start, np.inf).min(axis=0)

    @property
    def _promised(self) -> Array:
        return np.where(self.expected_end > self.start + _LONGEST_KNOWN, np.inf, self.expected_end)

    def during(self, periods: int, longer_by: Array | int = 0) -> Flags:
        """For periods 0 to `periods`: whether a product is under an outage."""
        period = np.arange(periods + 1).reshape(-1, 1, 1)
        layers = zip(self.start, self.end, strict=True)
        under = ((start <= period) & (period <= end + longer_by) for start, end in layers)
        return reduce(np.logical_or, under)

    def entered(self, period: int) -> Flags:
        """Whether a delay or a recall holds deliveries, so that none can be hurried."""
        under = (self.slip > 0) & (self.start <= period) & (period <= self.end)
        return reduce(np.logical_or, under)

    def recalls(self, periods: int) -> Flags:
        """For each period: whether a product's stock is written off."""
        period = np.arange(periods + 1).reshape(-1, 1, 1)
        starts = np.where(self.recall, self.start, np.inf)
        return reduce(np.logical_or, (start == period for start in starts))

    def held_for(self, period: int) -> Array:
        """The further periods for which a planner allows that a surprise holds deliveries.

        A supplier who has missed the promised date is not expected until the goods arrive.
        """
        promised = self.expected_end - period + self.slip
        left = np.where(period > self.expected_end, np.inf, promised)
        begun = ~self.known & (self.start <= period) & (period <= self.end)
        return np.where(begun, left, 0.0).max(axis=0)

    def would_hold(self, period: int, transit: Array) -> Flags:
        """Whether the supplier says that an order placed in this period will not come on time."""
        due = period + transit
        within_promise = (due <= self.expected_end) | (period > self.expected_end)
        return reduce(np.logical_or, (self.start <= due) & within_promise & (period <= self.end))
