"""What one spelling of a day, week or month says, before the rest of its column is known."""

from __future__ import annotations

import re
from dataclasses import dataclass
from datetime import date, timedelta

from eoq_core.intake.knowledge.vocabulary import WORDS, unaccented
from eoq_core.schema.periods import Period

EARLIEST, LATEST = date(1970, 1, 2), date(2099, 1, 1)
"""Dates outside these are placeholders, such as 1900-01-01 and 9999-12-31, or slips."""

SERIAL_ZERO = date(1899, 12, 30)

_MONTHS = {
    name: number for number, names in enumerate(WORDS["months"], 1) for name in names.split()
}
PERIOD_WORDS: dict[str, Period] = {
    word: period for period, words in WORDS["periods"].items() for word in words
}
_FILLERS = frozenset(WORDS["date_fillers"])
_RANGE = re.compile(r"(?<=\d)\s+(?:-|–|to|bis|au|al)\s+(?=.*\d+\D+\d)|(?<=\d{4}-\d\d-\d\d)/")


@dataclass(frozen=True)
class Certain:
    day: date
    period: Period | None = None


@dataclass(frozen=True)
class Triple:
    """Three numbers, such as 01/02/03, in an order that only the whole column can tell."""

    numbers: tuple[int, int, int]
    dotted: bool = False

    def read(self, order: str) -> date | None:
        return _day(*(self.numbers[order.index(part)] for part in "ymd"))


@dataclass(frozen=True)
class InYear:
    """A week or month of a year, such as 2024-03, which may be either."""

    year: int
    number: int

    def read(self, period: Period) -> date | None:
        if period == "month":
            return _day(self.year, self.number, 1)
        first = _day(self.year, 1, 4)
        if first is None or self.number > 53:
            return None
        return first + timedelta(weeks=self.number - 1, days=-first.weekday())


@dataclass(frozen=True)
class Numbered:
    """A period that is counted but not dated, such as W7 or March."""

    number: int
    period: Period | None = None
    named: bool = False


@dataclass(frozen=True)
class MonthAnd:
    """A month's name and a small number: "Jan-24" is a month, but "Jan 5" a day without a year."""

    month: int
    number: int
    may_be_year: bool


Spelt = Certain | Triple | InYear | Numbered | MonthAnd


def spell(text: str) -> Spelt | None:
    """What the text, which has no time of day, says; None if it names no period."""
    text = unaccented(_RANGE.split(text)[0]).replace("'", " ")
    numbers = re.findall(r"\d+", text)
    words = re.findall(r"[^\W\d_]+", text)
    if len(text) > 60 or len(numbers) > 3 or any(len(number) > 8 for number in numbers):
        return None
    if any(w not in _MONTHS and w not in PERIOD_WORDS and w not in _FILLERS for w in words):
        return None
    months = [_MONTHS[word] for word in words if word in _MONTHS]
    periods = [PERIOD_WORDS[word] for word in words if word in PERIOD_WORDS]
    if months and len(numbers) < 3:
        return _worded(months[-1], numbers, text)
    if periods and (len(numbers) < 3 or re.search(r"w\d\d?-\d$", text)):
        return _counted(periods[0], numbers)
    if len(numbers) == 3:
        return _three(numbers, dotted="." in text)
    if len(numbers) == 2 and re.fullmatch(r"\d{4}[-/. ]\d\d?|\d\d?[-/. ]\d{4}", text):
        return InYear(*sorted(map(int, numbers), reverse=True))
    return _compact(text) if text.isascii() and text.isdigit() else None


def _day(year: int, month: int, day: int) -> date | None:
    if year < 100:
        year += 2000 if year < 70 else 1900
    try:
        found = date(year, month, day)
    except ValueError:
        return None
    return found if EARLIEST <= found < LATEST else None


def _certain(day: date | None, period: Period | None = None) -> Certain | None:
    return Certain(day, period) if day else None


def _worded(month: int, numbers: list[str], text: str) -> Spelt | None:
    if not numbers:
        return Numbered(month, "month", named=True)
    first, last = int(numbers[0]), int(numbers[-1])
    if len(numbers) == 2:
        return _certain(_day(first, month, last) if first > 31 else _day(last, month, first))
    if len(numbers[0]) == 4:
        return _certain(_day(first, month, 1), "month")
    return MonthAnd(month, first, len(numbers[0]) == 2 and not text[0].isdigit())


def _counted(period: Period, numbers: list[str]) -> Spelt | None:
    if len(numbers) == 1 and len(numbers[0]) == 6:
        numbers = [numbers[0][:4], numbers[0][4:]]
    if len(numbers) == 1:
        return Numbered(int(numbers[0]), period) if len(numbers[0]) <= 4 else None
    if not numbers or period == "day" or 4 not in map(len, numbers[:2]):
        return None
    start = InYear(*sorted(map(int, numbers[:2]), reverse=True)).read(period)
    if start and len(numbers) == 3:
        return Certain(start + timedelta(days=int(numbers[2]) - 1))
    return _certain(start, period)


def _three(numbers: list[str], dotted: bool) -> Spelt | None:
    first, second, third = map(int, numbers)
    if len(numbers[0]) == 4:
        return _certain(_day(first, second, third)) if first > 99 else None
    if len(numbers[0]) > 2 or len(numbers[1]) > 2 or len(numbers[2]) not in (2, 4):
        return None
    return Triple((first, second, third), dotted)


def _compact(digits: str) -> Spelt | None:
    if len(digits) <= 4:
        return Numbered(int(digits))
    if len(digits) == 5:
        day = SERIAL_ZERO + timedelta(days=int(digits))
        return Certain(day) if EARLIEST <= day < LATEST else None
    if len(digits) == 6 and 1990 <= int(digits[:4]) < 2070 and 1 <= int(digits[4:]) <= 53:
        return InYear(int(digits[:4]), int(digits[4:]))
    if len(digits) == 8 and (certain := _three([digits[:4], digits[4:6], digits[6:]], False)):
        return certain
    digits = digits.zfill(8) if len(digits) == 7 else digits
    return _three([digits[:2], digits[2:4], digits[4:]], False)
