"""Finding a grid's header row, and how well a header names a column."""

from __future__ import annotations

import functools
import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from statistics import median_high

import pandas as pd

from eoq_core.intake.formats.grids import Grid
from eoq_core.intake.knowledge.vocabulary import (
    ABBREVIATIONS,
    QUALIFIERS,
    WORDS,
    squashed,
    synonyms,
    words_of,
)
from eoq_core.intake.parsing.dates import spell_cell
from eoq_core.intake.parsing.days import PERIOD_WORDS, Numbered, Triple
from eoq_core.intake.parsing.numbers import Numbers, looks_numeric
from eoq_core.schema.columns import Kind
from eoq_core.schema.periods import Period
from eoq_core.schema.tables import TABLES

# Columns that only help to read the canonical ones.
HELPERS: dict[str, dict[str, Kind]] = {
    "sales": {
        **dict.fromkeys(("time", "year", "month", "week", "day", "variant"), "text"),
        **dict.fromkeys(("total", "amount"), "number"),
        **dict.fromkeys(("status", "kind", "void", "cancelled", "returned"), "text"),
    },
    "stock": {"name": "text", "out_of_stock": "share", "lot": "text"},
    "groups": {"name": "text"},
    "products": {"status": "text", "active": "flag"},
    "receipts": {"name": "text"},
    "orders": {"name": "text", "status": "text", "received": "number"},
    "outages": {"name": "text"},
}
LOOSE = 1000
"""Ranks from here on are of headers that match only in part."""

_TITLE_ROWS = 60
_CELLS_LOOKED_AT = 200
_ASIDES = re.compile(
    r"\(.*?\)|\[.*?\]|\b(?:incl?|excl?|ex|inkl|exkl|with|without)\b\.? ?(?:vat|tax|gst|mwst)",
    re.IGNORECASE,
)


def roles(table: str) -> dict[str, Kind]:
    """Every column that can be mapped for a table, and its kind."""
    return {column.name: column.kind for column in TABLES[table].columns} | HELPERS.get(table, {})


@dataclass(frozen=True, eq=False)
class Field:
    """One column of a grid, as its first rows show it."""

    index: int
    header: str
    cells: tuple[str, ...]

    @cached_property
    def filled(self) -> list[str]:
        missing = {*WORDS["missing"], self.header.lower()}
        return [cell for cell in self.cells if cell.lower() not in missing]

    @cached_property
    def distinct(self) -> list[str]:
        return list(dict.fromkeys(self.filled))[:_CELLS_LOOKED_AT]

    @cached_property
    def numeric(self) -> bool:
        return _mostly([looks_numeric(cell) for cell in self.filled[:_CELLS_LOOKED_AT]])

    @cached_property
    def numbers(self) -> pd.Series:
        return Numbers(pd.Series(self.cells, dtype="str")).values(".")

    @property
    def whole(self) -> bool:
        return bool((self.numbers.dropna() % 1 == 0).all())

    @cached_property
    def dated(self) -> bool:
        """Whether it holds dates, as opposed to counted periods or anything else."""
        spelt = [spell_cell(cell) for cell in self.filled[:_CELLS_LOOKED_AT]]
        return _mostly([each is not None and not isinstance(each, Numbered) for each in spelt])

    @cached_property
    def counted(self) -> bool:
        """Whether it counts periods, as W1, W2 or 1, 2 under "Week" do."""
        spelt = [spell_cell(cell) for cell in self.distinct]
        return _mostly([isinstance(s, Numbered) and bool(s.period or self.period) for s in spelt])

    @property
    def date_orders(self) -> set[str]:
        """The orders that every date of three numbers fits."""
        triples = [each for each in map(spell_cell, self.distinct) if isinstance(each, Triple)]
        return {order for order in ("dmy", "mdy") if all(each.read(order) for each in triples)}

    @property
    def period(self) -> Period | None:
        words = [word for word in words_of(self.header) if len(word) > 1]
        return next((PERIOD_WORDS[word] for word in words if word in PERIOD_WORDS), None)


def _mostly(tests: list[bool]) -> bool:
    return bool(tests) and 2 * sum(tests) >= len(tests)


def rank(table: str, role: str, header: str) -> int | None:
    """How well the header names the column, 0 being best; None if it does not."""
    known = synonyms(table, role)
    return next((tier + known[key] for tier, key in _readings(header) if key in known), None)


@functools.lru_cache(maxsize=65_536)
def _readings(header: str) -> list[tuple[int, str]]:
    """The header whole; without brackets or the path to it; and spelt out, without qualifiers."""
    bare = _ASIDES.sub(" ", header[:200])
    steps = re.split(r"[/:]", bare)
    readings = [(0, squashed(header))]
    readings += [(LOOSE, squashed(" ".join(steps[first:]))) for first in range(len(steps))]
    words = [ABBREVIATIONS.get(word, word) for word in words_of(steps[-1])[:8]]
    spans = [(start, end) for start in range(len(words)) for end in range(len(words), start, -1)]
    for start, end in sorted(spans, key=lambda span: span[0] - span[1]):
        if QUALIFIERS.issuperset(words[:start] + words[end:]):
            readings.append((2 * LOOSE, "".join(words[start:end])))
    return readings


def roles_named(table: str, row: list[str]) -> int:
    """How many cells of a row read as the header of some column."""
    cells = {cell for cell in row[:400] if cell}
    return sum(any(rank(table, role, cell) is not None for role in roles(table)) for cell in cells)


def find_fields(grid: Grid, table: str, mapped: list[str]) -> tuple[int, list[Field]]:
    """The index of the first row of data, and the columns under their headers."""
    first = 1 if grid.has_header else _first_data_row(grid.head, table, mapped)
    body = [row for row in grid.head[first:] if any(row)]
    if first and any(grid.head[first - 1]):
        headers = _with_years(grid.head[first - 1], grid.head[first - 2] if first > 1 else [])
    else:
        headers = [""] * max(map(len, body))
    rows = [row[: len(headers)] + [""] * (len(headers) - len(row)) for row in body]
    columns = zip(*rows, strict=True) if rows else [()] * len(headers)
    labelled = zip(_labels(headers), columns, strict=True)
    return first, [Field(index, header, cells) for index, (header, cells) in enumerate(labelled)]


def _first_data_row(head: list[list[str]], table: str, mapped: list[str]) -> int:
    reaches = [max(i for i, cell in enumerate(row) if cell) + 1 for row in head[:200] if any(row)]
    usual = median_high(reaches or [0])
    wanted = {squashed(header) for header in mapped if header}

    def similarity(row: list[str]) -> float:
        if sum(map(bool, row)) < min(2, usual) or row[0].startswith("# "):
            return -1
        named = roles_named(table, row) + 2 * len(wanted.intersection(map(squashed, row)))
        data = sum(_is_data(cell) for cell in row[:50])
        if data and not _names_periods(row):
            # Only product codes stand as numbers in a header, beside the date's.
            named = any(rank(table, "date", cell) is not None for cell in row[:3])
        return (
            min(named, 5)
            + 2 * (any(row[usual - 1 :]) and sum(map(bool, row)) >= 0.6 * usual)
            + 2 * _names_periods(row)
        )

    scores = [similarity(row) if row else -1 for row in head[:_TITLE_ROWS]]
    best = scores.index(max(scores))
    row = head[best]
    is_data = any(map(_is_data, row[:50])) and not _names_periods(row)
    titled = best > 0 and any(head[best - 1])
    headless = is_data and row[0] and not titled and not roles_named(table, row)
    return best if headless else best + 1


def _is_data(cell: str) -> bool:
    return looks_numeric(cell) or (spell_cell(cell) is not None and cell[:1].isdigit())


def _names_periods(row: list[str]) -> bool:
    """Whether a row has several cells that name different periods, and few plain numbers."""
    cells = [cell for cell in row[:50] if cell]
    periods = {cell for cell in cells if spell_cell(cell) and not looks_numeric(cell)}
    counts = [int(cell) for cell in cells if cell.isascii() and cell.isdigit() and len(cell) < 9]
    steps = {later - earlier for earlier, later in pairwise(counts)}
    if len(counts) >= 3 and (all(map(spell_cell, map(str, counts))) and counts[0] > 40_000):
        return min(steps) > 0 and len(steps) <= 5 and max(steps) < 9000
    return (
        (len(periods) >= 2 and not any(map(looks_numeric, cells)))
        or (len(periods) >= 3)
        or (len(counts) >= 7 and steps == {1})
    )


def _with_years(headers: list[str], above: list[str]) -> list[str]:
    """Join headings such as "Jan" to the years in the row above them."""
    years, year = [], ""
    for cell in (above + [""] * len(headers))[: len(headers)]:
        year = cell if re.fullmatch(r"(19|20)\d\d", cell) else "" if cell else year
        years.append(year)
    counted = [isinstance(spell_cell(header), Numbered) for header in headers]
    return [
        f"{header} {year}" if year and is_counted else header
        for header, year, is_counted in zip(headers, years, counted, strict=True)
    ]


def _labels(headers: list[str]) -> list[str]:
    """Headers made fit to choose among: none blank, and no two the same."""
    seen: Counter[str] = Counter()
    labels = []
    for number, header in enumerate(headers, 1):
        label = " ".join(header.split()) or f"column {number}"
        seen[label] += 1
        labels.append(label if seen[label] == 1 else f"{label} ({seen[label]})")
    return labels
