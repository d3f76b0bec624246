"""A column of dates, read from all its distinct spellings at once."""

from __future__ import annotations

import functools
import re
from dataclasses import dataclass, field
from datetime import date, timedelta

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from eoq_core.errors import InputError
from eoq_core.intake.days import (
    SERIAL_ZERO,
    Certain,
    InYear,
    MonthAnd,
    Numbered,
    Spelt,
    Triple,
    spell,
)
from eoq_core.intake.options import DATE_ORDERS, Choice, Question
from eoq_core.periods import Period

ASSUMED_START = date(2024, 1, 1)

_STAMP = (
    r"(?is)^(?P<before>.*?)(?:^|[\sT_,]+)(?P<hour>\d\d?)[:h.](?P<minute>\d\d)"
    r"(?:[:.](?P<second>\d\d)(?:[.,:]\d+)?)?\s*(?P<half>[ap]\.?\s?m\b\.?)?"
    r"\s*(?P<zone>z\b|(?:gmt|utc)?\s*[-+]\d\d:?(?:\d\d)?|[a-z]{2,4}t\b|utc|uhr|h\b)?"
    r"(?P<after>\s.*|\[.*|)$"
)
_BARE_DOTTED = r"^(?:\D*\s)?\d\d?\.\s?\d\d?\.\s?\d+$|^\d+\.\d+$"
_UNUSUAL_STAMPS = {
    r"^((?:19|20)\d{6})[T_ ]?(\d\d)(\d\d)(?:\d\d)?(Z?)$": r"\1 \2:\3\4",
    r"(\d{4}):(\d\d:)": r"\1 \2",
    r" (\d\d?) ?([AaPp][Mm])$": r" \1:00 \2",
}
_MOST_DAYS = 100_000


@dataclass(frozen=True)
class DateHints:
    where: str = ""
    """The file and column, for messages."""

    order: str | None = None
    """The order that the user chose."""

    likely_order: str | None = None
    """The order to take if the column allows several."""

    period: Period | None = None
    """What the header says that bare numbers count."""

    start: date | None = None
    time_zone: str | None = None
    in_sequence: bool = False
    """The spellings are column headings, so that W1 after W52 is in the next year."""


@dataclass
class Dates:
    moments: pd.Series = field(default_factory=pd.Series)
    """The shop's wall clock for each spelling, or NaT."""

    period: Period | None = None
    formats: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


@functools.lru_cache(maxsize=4096)
def spell_cell(text: str) -> Spelt | None:
    """What one cell says, whether or not it has a time of day. For recognising a layout."""
    if len(text) > 100:
        return None
    if re.fullmatch(r"1\d{9}(\d{3})?(\.\d+)?", text):
        return Certain(ASSUMED_START)
    text = re.sub(r"^(\d{5,8})[.,]\d+$", r"\1", text)
    for pattern, usual in _UNUSUAL_STAMPS.items():
        text = re.sub(pattern, usual, text)
    stamp = None if re.match(_BARE_DOTTED, text) else re.match(_STAMP, text)
    return spell((stamp["before"] or stamp["after"]).strip() if stamp else text)


def read_dates(texts: pd.Series, hints: DateHints) -> Dates:
    untimed = texts.str.fullmatch(r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}").all()
    stamps = None if untimed else _split_stamps(texts)
    codes, distinct = (texts if stamps is None else stamps["day"]).factorize()
    spelt = [spell(text) for text in distinct[:_MOST_DAYS]]
    dates = Dates()
    days = _Column(dict(zip(distinct, spelt, strict=False)), hints, dates).days()
    found = pd.array([days.get(text) for text in distinct], dtype="datetime64[s]")
    dates.moments = pd.Series(found.take(codes, allow_fill=True), texts.index)
    if stamps is not None:
        moments = dates.moments + stamps["clock"]
        dates.moments = _in_shop_time(moments, stamps["offset"], hints, dates.notes)
    return dates


def read_clocks(texts: pd.Series) -> pd.Series:
    """Seconds since midnight for a column of times; 0 for what is not one."""
    return _split_stamps(texts)["clock"].dt.total_seconds()


def _split_stamps(texts: pd.Series) -> pd.DataFrame:
    """`day` as text, `clock` since midnight, and `offset` from UTC where one is written."""
    text = _counts_as_stamps(texts.str.replace("[\u202f\xa0]", " ", regex=True).str.strip(" '\"="))
    for pattern, usual in _UNUSUAL_STAMPS.items():
        text = text.str.replace(pattern, usual, regex=True)
    timed = pa.array(text.mask(text.str.contains(_BARE_DOTTED)), pa.large_string())
    found = pc.extract_regex(timed, _STAMP)
    part = {
        name: pc.struct_field(found, name).to_pandas().set_axis(texts.index)
        for name in ("before", "hour", "minute", "second", "half", "zone", "after")
    }
    hour, minute, second = (_integers(part[name]) for name in ("hour", "minute", "second"))
    half = part["half"].fillna("").str[:1].str.lower()
    hour = hour.where(half == "", hour % 12 + 12 * (half == "p"))
    # A night that runs on as 24:30 still belongs to the day that is written.
    seconds = (hour * 3600 + minute * 60 + second).clip(upper=86_399)
    after = part["after"].str.replace(r"[(\[].*|\b[A-Za-z_]+/[A-Za-z_]+", "", regex=True)
    day = (part["before"] + after).str.strip().fillna(text)
    clock = seconds.astype("timedelta64[s]")
    return pd.DataFrame({"day": day, "clock": clock, "offset": _offsets(part["zone"])})


def _integers(digits: pd.Series) -> pd.Series:
    return pd.Series(pa.array("0" + digits.fillna("")).cast(pa.int64()).to_numpy(), digits.index)


def _counts_as_stamps(text: pd.Series) -> pd.Series:
    """Write spreadsheet serials with a fraction, and seconds since 1970, as ISO timestamps."""
    text = text.str.replace(r"^(\d{1,4}|\d{6,})\.0$", r"\1", regex=True)
    serials = text[text.str.fullmatch(r"\d{5}[.,]\d+")].str.replace(",", ".").astype(float)
    epochs = text[text.str.fullmatch(r"1\d{9}(\d{3})?(\.\d+)?")].str[:10].astype(float)
    since_1970 = ((serials - (date(1970, 1, 1) - SERIAL_ZERO).days) * 86_400).round()
    for seconds, zone in ((since_1970, ""), (epochs, "Z")):
        if len(seconds):
            stamps = pa.array(seconds.astype("int64"), pa.timestamp("s")).cast(pa.string())
            text.loc[seconds.index] = (stamps.to_pandas() + zone).array
    return text


def _offsets(zones: pd.Series) -> pd.Series:
    def minutes(zone: str) -> float:
        if shift := re.search(r"([-+])(\d\d):?(\d\d)?", zone):
            return int(shift[1] + "1") * (int(shift[2]) * 60 + int(shift[3] or 0))
        return 0 if zone.lower() in ("z", "utc", "gmt") else float("nan")

    return zones.map({zone: minutes(zone) for zone in zones.dropna().unique()}).astype(float)


def _in_shop_time(
    moments: pd.Series, offsets: pd.Series, hints: DateHints, notes: list[str]
) -> pd.Series:
    """A timestamp's own wall clock is the shop's, unless the user names the shop's zone."""
    if hints.time_zone:
        universal = (moments - pd.to_timedelta(offsets, unit="min")).dt.tz_localize("UTC")
        local = universal.dt.tz_convert(hints.time_zone).dt.tz_localize(None)
        return local.fillna(moments).astype("datetime64[s]")
    if len(offsets) and (offsets == 0).all() and (moments != moments.dt.normalize()).any():
        notes.append(
            f"{hints.where} is in UTC, and its days are kept as written. If the shop is "
            "elsewhere, set its time zone (--time-zone ZONE)."
        )
    return moments


@dataclass
class _Column:
    """Settles what single spellings leave open, from all of them."""

    spelt: dict[str, Spelt | None]
    hints: DateHints
    result: Dates

    def days(self) -> dict[str, date | None]:
        certain = self._of(Certain)
        if periods := {each.period for each in certain.values()}:
            self.result.period = periods.pop() if len(periods) == 1 else None
        days: dict[str, date | None] = {text: each.day for text, each in certain.items()}
        days |= self._triples()
        # A stray 7 or "May" among real dates is a slip, not a period.
        for kind, read in (
            (InYear, self._in_year),
            (MonthAnd, self._month_and),
            (Numbered, self._numbered),
        ):
            if len(self._of(kind)) > len(days):
                days |= read(self._of(kind))
        return days

    def _of(self, kind: type) -> dict:
        return {text: each for text, each in self.spelt.items() if isinstance(each, kind)}

    def _triples(self) -> dict[str, date | None]:
        triples: dict[str, Triple] = self._of(Triple)
        if not triples:
            return {}
        readings = {
            order: {text: each.read(order) for text, each in triples.items()}
            for order in DATE_ORDERS
        }
        order = self.hints.order or self._order(readings, triples)
        self.result.formats["date_order"] = order
        return readings[order]

    def _order(
        self, readings: dict[str, dict[str, date | None]], triples: dict[str, Triple]
    ) -> str:
        valid = {order: [day for day in days.values() if day] for order, days in readings.items()}
        most = max(map(len, valid.values()))
        orders = [order for order in valid if len(valid[order]) == most]
        if not most:
            return orders[0]
        if "ymd" in orders and len(orders) > 1 and _span(valid["ymd"]) >= _span(valid[orders[0]]):
            orders.remove("ymd")
        # Dates that fit only another order show a mix of both, unless they are too few to matter.
        best = readings[orders[0]]
        for rival in ("dmy", "mdy"):
            only = [text for text, day in readings[rival].items() if day and not best[text]]
            if orders[0] != "ymd" and len(only) > most / 100:
                problem = (
                    f'mixes day-first and month-first dates, such as "{only[0]}". Dates that do '
                    "not fit will be set aside. Which is meant for"
                )
                raise self._question(problem, [orders[0], rival], readings)
        if all(readings[order] == best for order in orders):
            return orders[0]
        if self.hints.likely_order in orders:
            return self.hints.likely_order
        if orders == ["dmy", "mdy"] and all(each.dotted for each in triples.values()):
            return "dmy"
        raise self._question("can be read in more than one order. Which day is", orders, readings)

    def _question(self, problem: str, orders: list[str], readings: dict) -> Question:
        first, second = readings[orders[0]], readings[orders[1]]
        differing = [text for text in first if first[text] != second[text]]
        example = max(differing, key=lambda text: bool(first[text] and second[text]))
        choices = []
        for order in orders:
            day = readings[order][example]
            reading = f"{day.day} {day:%B %Y}" if day else "no date"
            choices.append(Choice(f"{DATE_ORDERS[order]}: {reading}", order))
        return Question(f'{self.hints.where} {problem} "{example}"?', "date_order", choices)

    def _in_year(self, spelt: dict[str, InYear]) -> dict[str, date | None]:
        weeks = self.hints.period == "week" or any(each.number > 12 for each in spelt.values())
        self.result.period = period = "week" if weeks else "month"
        return {text: each.read(period) for text, each in spelt.items()}

    def _month_and(self, spelt: dict[str, MonthAnd]) -> dict[str, date | None]:
        numbers, months = (
            {getattr(each, name) for each in spelt.values()} for name in ("number", "month")
        )
        if all(each.may_be_year for each in spelt.values()) and len(numbers) <= len(months):
            self.result.period = "month"
            return {
                text: InYear(each.number, each.month).read("month") for text, each in spelt.items()
            }
        year = self._start(next(iter(spelt))).year
        years = self._turns([each.month for each in spelt.values()])
        return {
            text: Triple((year + turn, each.month, each.number)).read("ymd")
            for turn, (text, each) in zip(years, spelt.items(), strict=True)
        }

    def _numbered(self, spelt: dict[str, Numbered]) -> dict[str, date | None]:
        period = next(iter(spelt.values())).period or self.hints.period
        if period is None:
            return {}
        self.result.period = period
        numbers = [each.number for each in spelt.values()]
        cycle = 12 if period == "month" else max(numbers)
        counts = [n + cycle * turn for n, turn in zip(numbers, self._turns(numbers), strict=True)]
        first = 1 if all(each.named for each in spelt.values()) else min(counts)
        start = self._start(list(spelt)[counts.index(min(counts))])
        if first != min(counts) or all(each.named for each in spelt.values()):
            start = start.replace(month=1)
        return {
            text: _shifted(start, n - first, period) for text, n in zip(spelt, counts, strict=True)
        }

    def _turns(self, numbers: list[int]) -> list[int]:
        """How many new years come before each of a row of headings."""
        falls = pd.Series(numbers).diff() < 0
        rising = self.hints.in_sequence and falls.mean() < 0.5
        return (falls & rising).cumsum().tolist()

    def _start(self, label: str) -> date:
        start = self.hints.start or ASSUMED_START
        self.result.formats["start"] = start.isoformat()
        if not self.hints.start:
            self.result.notes.append(
                f'{self.hints.where}: periods such as "{label}" have no full date, so a start on '
                f"{start} is assumed. To line them up with other files, set the real start "
                "(--start DATE)."
            )
        return start


def _span(days: list[date]) -> timedelta:
    return max(days) - min(days)


def _shifted(start: date, count: int, period: Period) -> date | None:
    if period == "month":
        years, month = divmod(start.month - 1 + count, 12)
        return InYear(start.year + years, month + 1).read("month")
    return start + timedelta(days=count * (7 if period == "week" else 1))


def parse_start(text: str | None) -> date | None:
    spelt = spell(text) if text else None
    if text and not isinstance(spelt, Certain):
        raise InputError(
            f'The start "{text}" is not a date. Write it like 2024-01-31 (--start DATE).'
        )
    return spelt.day if isinstance(spelt, Certain) else None
