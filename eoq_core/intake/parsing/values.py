"""Cells into values. Each column's few distinct spellings are read once, and joined back."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

import pandas as pd

from eoq_core.intake.account import Check, Doubt
from eoq_core.intake.known import Known
from eoq_core.intake.layout.cells import Cells
from eoq_core.intake.layout.grid_layout import Layout
from eoq_core.intake.layout.headers import PER_SO_MANY, roles
from eoq_core.intake.layout.mapping import role_of
from eoq_core.intake.options import ReadOptions
from eoq_core.intake.parsing.dates import DateHints, parse_start, read_dates
from eoq_core.intake.parsing.days import EARLIEST, LATEST
from eoq_core.intake.parsing.numbers import Numbers, decimal_mark, read_availability
from eoq_core.intake.parsing.stamps import read_clocks
from eoq_core.intake.scratch import Scratch
from eoq_core.schema.periods import Period

_NUMERIC_TYPE = re.compile(r"U?(TINY|SMALL|BIG|HUGE)?INT|DOUBLE|FLOAT|DECIMAL")


@dataclass
class Values:
    """Gives SQL for the value of each role, to be selected from `self.source`."""

    layout: Layout
    cells: Cells
    scratch: Scratch
    options: ReadOptions
    known: Known
    likely_order: str | None = None
    period: Period | None = None
    formats: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    measures: dict[str, str] = field(default_factory=dict)
    dated_by_title: bool = False
    _joins: dict[str, str] = field(default_factory=dict)
    _labels: dict[str, str] = field(default_factory=dict)
    _numbers: dict[str, pd.Series] = field(default_factory=dict)
    _spellings: dict[str, pd.Series] = field(default_factory=dict)

    def has(self, role: str) -> bool:
        return role in self.cells.types

    def header(self, role: str) -> str:
        column = self.layout.columns.get(role)
        return column.header if column else ""

    def source(self, *expressions: str) -> str:
        """The cells, joined to just those tables of spellings that the expressions use."""
        used = " ".join(expressions)
        joins: list[str] = []
        for table, join in reversed(self._joins.items()):  # A join may use the earlier ones.
            if f"{table}." in used:
                joins.insert(0, join)
                used += join
        return " ".join([f"{self.cells.relation} c", *joins])

    def select(self, columns: str, where: str = "true") -> str:
        return f"SELECT {columns} FROM {self.source(columns, where)} WHERE {where}"

    def count(self, where: str) -> int:
        """How many rows meet a condition."""
        return int(self.scratch.row(self.select(self.cells.tally, where))[0] or 0)

    def spellings(self, text: str) -> pd.Series:
        """The distinct values of an expression on the cells."""
        if text not in self._spellings:
            query = f"""SELECT DISTINCT {text} AS text FROM {self.cells.relation} c
                        WHERE text IS NOT NULL ORDER BY text"""
            self._spellings[text] = self.scratch.frame(query)["text"].astype("str")
        return self._spellings[text]

    def look_up(self, text: str, values: pd.Series) -> str:
        """SQL for the value that stands beside each of the expression's spellings."""
        return self.join(text, self.spellings(text), values)

    def join(self, text: str, texts: pd.Series, values: pd.Series) -> str:
        """SQL for the value that stands beside the expression's text; NULL if none does."""
        table = self.scratch.upload(pd.DataFrame({"text": texts, "value": values}))
        self._joins[table] = f"LEFT JOIN {table} ON {table}.text = {text}"
        return f"{table}.value"

    def mapped(self, role: str, read: Callable[[pd.Series], pd.Series]) -> str:
        text = self.cells.text(role)
        return self.look_up(text, read(self.spellings(text)))

    def label(self, role: str) -> str:
        """A code or name, without what programs leave around it."""
        if role not in self._labels:
            self._labels[role] = self._label(role)
        return self._labels[role]

    def _label(self, role: str) -> str:
        text = self.cells.text(role)
        spelt = self.spellings(text)
        clean = clean_labels(spelt)
        if (
            role == "product"
            and (damaged := spelt[spelt.str.fullmatch(r"\d[.,]\d+[eE]\+\d\d")]).size
        ):
            outcome = "different products may share one"
            if self.has("name"):
                clean, outcome = clean.mask(spelt.isin(damaged)), "those rows go by their name"
            self.notes.append(
                f"{self.layout.where(role)}: a spreadsheet has rounded codes such as "
                f'"{damaged.iloc[0]}", so {outcome}. Export the file again, with the codes as text.'
            )
        return text if clean.equals(spelt) else self.look_up(text, clean)

    def is_typed(self, role: str) -> bool:
        return _NUMERIC_TYPE.match(self.cells.types[role]) is not None

    def numbers(self, role: str) -> pd.Series:
        """The number that each spelling of the column stands for."""
        if role not in self._numbers:
            self._numbers[role] = self._numeric[role].values(self._decimal_mark(role))
        return self._numbers[role]

    def unit_words(self, role: str) -> pd.Series:
        return self._numeric[role].unit_words

    def _decimal_mark(self, role: str) -> str:
        column = self._numeric[role]
        others = [other for name, other in self._numeric.items() if name != role]
        if self.layout.grid.stores_fractions:
            others = []
        likely = self.layout.decimal if column.doubtful.size else None
        mark = self.options.decimal or decimal_mark(column, others, likely, self.layout.where(role))
        if column.doubtful.size or column.marks:
            self.formats.setdefault("decimal", mark)
        proven = self.options.decimal or any(each.marks for each in self._numeric.values())
        if column.doubtful.size and not proven:
            example = column.doubtful.head(1)
            value = Numbers(example).values(mark).iloc[0]
            if mark not in example.iloc[0] or not self.layout.canonical:
                self.notes.append(
                    f'{self.layout.where(role)}: "{example.iloc[0]}" was read as {value:.12g}. '
                    "If that is wrong, set the decimal mark (--decimal MARK)."
                )
        return mark

    def number(
        self, role: str, adjust: Callable[[pd.Series, Numbers], pd.Series] | None = None
    ) -> str:
        if self.is_typed(role):
            return f'CASE WHEN abs(c."{role}"::DOUBLE) < 1e15 THEN c."{role}"::DOUBLE END'
        column, values = self._numeric[role], self.numbers(role)
        if role == "pack_size":
            values = _pack_sizes(values, column.texts)
        values = adjust(values, column) if adjust else values.mask(column.percentages)
        return self.look_up(self.cells.text(role), values)

    def for_one_unit(self, role: str, price: str) -> str:
        """SQL for a price that the file may give for 100 or 1,000 units."""
        if stated := PER_SO_MANY.search(self.header(role)):
            basis = re.sub(r"\D", "", stated[1])
            by = basis
        elif self.has("price_basis"):
            basis = f"coalesce(nullif({self.number('price_basis')}, 0), 1)"
            by = f'"{self.header("price_basis")}"'
        else:
            return price
        self.notes.append(f"{self.layout.where(role)} was divided by {by}, to be for one unit.")
        return f"({price} / {basis})"

    def share(self, role: str, in_percent: bool) -> str:
        def adjust(values: pd.Series, column: Numbers) -> pd.Series:
            shares = values.mask(column.percentages | in_percent, values / 100)
            return shares if role == "factor" else shares.fillna(read_availability(column.texts))

        return self.number(role, adjust) + (" / 100" if in_percent and self.is_typed(role) else "")

    def moment(self, role: str) -> tuple[str, bool]:
        """SQL for a timestamp, and whether any has a time of day."""
        stored = self.cells.types.get(role, "")
        if stored.startswith(("DATE", "TIMESTAMP")):
            within = f"""c."{role}" >= DATE '{EARLIEST}' AND c."{role}" < DATE '{LATEST}'"""
            return f'CASE WHEN {within} THEN c."{role}" END', stored != "DATE"
        text = self.cells.text(role) if stored else self._date_from_parts()
        across = self.layout.shape == "products-by-periods"
        if across:
            self._spellings[text] = pd.Series(
                [each.header for each in self.layout.across], dtype="str"
            )
        spelt = self.spellings(text)
        if role == "expiry_date":  # Medicines are marked 08/27.
            spelt = spelt.str.replace(r"^(0?[1-9]|1[0-2])/(\d\d)$", r"\1/20\2", regex=True)
        dates = read_dates(spelt, self._hints(role, across))
        if role == "expiry_date":  # What expires in 03/2027 can be sold all through March.
            if dates.period == "month":
                dates.moments += pd.offsets.MonthEnd(0)
            dates.period = None
        self.period = self.period or dates.period
        self.formats |= dates.formats
        self.likely_order = self.formats.get("date_order", self.likely_order)
        self.notes += dates.notes
        known = dates.moments.dropna()
        if (known != known.dt.normalize()).any():
            return self.look_up(text, dates.moments), True
        return self.look_up(text, dates.moments.astype("date32[pyarrow]")), False

    def day(self, role: str) -> str:
        return f"({self.moment(role)[0]})::TIMESTAMP::DATE"

    def title_day(self, *, future: bool = False) -> date | None:
        """The latest date in a report's titles. Unless `future`, none that has yet to come."""
        if not self.layout.title_dates:
            return None
        written = pd.Series(self.layout.title_dates, dtype="str")
        dates = read_dates(written, self._hints("date", across=False))
        self.formats |= dates.formats
        latest, today = dates.moments.max(), None if future else self.known.today
        self.dated_by_title = pd.notna(latest) and not (today and latest.date() > today)
        return latest.date() if self.dated_by_title else None

    def clock(self) -> str:
        return f"to_seconds(coalesce({self.mapped('time', read_clocks)}, 0))"

    @cached_property
    def _numeric(self) -> dict[str, Numbers]:
        kinds = roles(self.layout.table)
        return {
            role: Numbers(self.spellings(self.cells.text(role)))
            for role in self.cells.types
            if kinds.get(role_of(role)) in ("number", "share") and not self.is_typed(role)
        }

    def _date_from_parts(self) -> str:
        parts = [
            rf"regexp_replace({self.cells.text(role)}, '\.0$', '')"
            for role in ("year", "month", "week", "day")
            if role in self.cells.types
        ]
        return (
            "("
            + (" || '-W' || " if "week" in self.cells.types else " || '-' || ").join(parts)
            + ")"
        )

    def _hints(self, role: str, across: bool) -> DateHints:
        layout, options = self.layout, self.options
        period = layout.columns[role].period if role in layout.columns else None
        if across and all(each.header.isdigit() and len(each.header) < 5 for each in layout.across):
            count = len(layout.across)
            period = (
                "month" if count == 12 else "day" if 28 <= count <= 31 or count > 160 else "week"
            )
            self.notes.append(
                f"{layout.grid.name}: the numbered columns were taken for {period}s. If they are "
                "not, head them Day 1, Week 1 or Month 1."
            )
        likely = self.likely_order or layout.date_order
        start = parse_start(options.start)
        return DateHints(
            layout.where(role), options.date_order, likely, period, start, options.time_zone, across
        )


def _pack_sizes(numbers: pd.Series, texts: pd.Series) -> pd.Series:
    """A pack of "24 x 330 ml" holds 24. "5 kg" is the size of one unit."""
    counted = texts.str.extract(r"^(\d+) ?[x×] ?\d")[0].astype(float)
    return counted.fillna(numbers.mask(texts.str.contains(r"(?i)\d ?(?:k?gs?|lbs?|oz|m?l|m)$")))


def clean_labels(texts: pd.Series) -> pd.Series:
    """Drop control characters, outer spaces, and a spreadsheet's ="007" and 7.0. NaN if blank."""
    if not texts.str.contains(r"[^ -~]|^[ =']|[ ]$|\.0$|^$").any():
        return texts
    clean = texts.str.replace("\x1b\\[[0-9;]*m|[\x00-\x08\x0e-\x1f\u200b\ufeff]", "", regex=True)
    clean = clean.str.replace(r"\s*[\t\r\n]\s*", " ", regex=True).str.strip()
    foreign = ~clean.str.isascii()
    clean = clean.mask(foreign, clean[foreign].str.normalize("NFC").str.replace("\xa0", " "))
    clean = clean.str.replace(r"""^="(.*)"$|^'(\d+)$""", r"\1\2", regex=True)
    pointed = clean.str.fullmatch(r"\d+\.0")
    if pointed.sum() > 0.8 * clean.str.contains(r"\d").sum():
        clean = clean.mask(pointed, clean.str[:-2])
    return clean.where(clean != "")
