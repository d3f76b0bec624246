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

    def _next_order_day(self, day: int) -> int:
        return day + min(((weekday - day) % 7 for weekday in self.on), default=0)


ANY_DAY = Rhythm()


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
        return np.array([rhythm != ANY_DAY for rhythm in self.rhythms])[self.choice]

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
