"""The days on which each series can be ordered. Day 0 is the day that is planned for."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from eoq_core.schema.product_fields import weekdays

Days = NDArray[np.intp]


@dataclass(frozen=True)
class Rhythm:
    """One way of ordering: on some days of the week, and no more often than so many days."""

    every: int = 0
    on: tuple[int, ...] = ()
    """Which of days 0 to 6 are order days; none if all are."""
    first: int = 0
    """No order can be placed before this day, because the last one was too recent."""
    closed: tuple[tuple[int, float], ...] = ()
    """The first and last day of each time that the shop is closed, earliest first."""

    @classmethod
    def of(cls, every: int, on: tuple[int, ...], days_since_order: int) -> Self:
        """Without a recent order, the cycle starts at the first chance."""
        if on and every <= 7:
            return cls(on=on)
        if on:
            every = 7 * math.ceil(every / 7)
        # An order that was placed late in its week does not push the next into another.
        rest = every - days_since_order - (6 if on else 0)
        return cls(every, on, max(rest, 0) if days_since_order > 0 else 0)

    def first_chance(self, day: int) -> int:
        """The first day to order, from `day` on."""
        if not self.every:
            return self._next_order_day(day)
        start = self._next_order_day(self.first)
        return start if day <= start else day + (start - day) % self.every

    def first_open_chance(self, day: int) -> int:
        """The first day to order on which someone is there. A shop closed for good is ignored."""
        day = self.first_chance(day)
        for first, last in self.closed:
            if first <= day <= last < math.inf:
                day = self.first_chance(int(last) + 1)
        return day

    def _next_order_day(self, day: int) -> int:
        return day + min(((weekday - day) % 7 for weekday in self.on), default=0)


@dataclass(frozen=True, eq=False)
class OrderCalendar:
    """A rhythm for each series. Few are distinct, so each is worked out once."""

    rhythms: tuple[Rhythm, ...]
    choice: Days
    """Each series' position in `rhythms`."""

    @classmethod
    def of(
        cls,
        review_period: ArrayLike,
        order_days: Sequence[str],
        days_since_order: ArrayLike,
        weekday: int,
    ) -> Self:
        """`weekday` is that of day 0, with Monday as 0. NaN or 0 days mean "not given"."""
        every = np.ceil(np.nan_to_num(np.asarray(review_period, float))).astype(int)
        since = np.nan_to_num(np.asarray(days_since_order, float)).clip(0, every).astype(int)
        positions: dict[tuple[int, str, int], int] = {}
        choice = [
            positions.setdefault(stated, len(positions))
            for stated in zip(every.tolist(), order_days, since.tolist(), strict=True)
        ]
        rhythms = tuple(
            Rhythm.of(days, tuple((named - weekday) % 7 for named in weekdays(text)), ago)
            for days, text, ago in positions
        )
        return cls(rhythms, np.array(choice, dtype=np.intp))

    @cached_property
    def is_set(self) -> NDArray[np.bool_]:
        """False where an order can be placed at any time."""
        return np.array([bool(rhythm.every or rhythm.on) for rhythm in self.rhythms])[self.choice]

    @cached_property
    def ever_closed(self) -> bool:
        return any(rhythm.closed for rhythm in self.rhythms)

    def closing(self, series: Days, first: int, last: float) -> Self:
        """With the shop of these series closed on those days."""
        chosen, place = np.unique(self.choice[series], return_inverse=True)
        before = [self.rhythms[each] for each in chosen]
        closed = [
            replace(each, closed=tuple(sorted([*each.closed, (first, last)]))) for each in before
        ]
        choice = self.choice.copy()
        choice[series] = len(self.rhythms) + place
        rhythms = (*self.rhythms, *closed)
        used, choice = np.unique(choice, return_inverse=True)
        return replace(self, rhythms=tuple(rhythms[each] for each in used), choice=choice)

    def wait_until_open(self, day: int) -> Days:
        """As `wait`, for an order day on which the shop is not closed."""
        return np.array([each.first_open_chance(day) - day for each in self.rhythms])[self.choice]

    def wait(self, day: ArrayLike) -> Days:
        """The days from `day` until an order can be placed: 0 on an order day.

        `day` is one number, one for each series, or a column of days.
        """
        day = np.asarray(day, dtype=np.intp)
        last = int(day.max(initial=0))
        waits = np.array([_waits(rhythm, last) for rhythm in self.rhythms])
        return waits[self.choice, day]

    def take(self, series: Days) -> Self:
        return replace(self, choice=self.choice[series])


@lru_cache(maxsize=4096)
def _waits(rhythm: Rhythm, last: int) -> tuple[int, ...]:
    return tuple(rhythm.first_chance(day) - day for day in range(last + 1))
