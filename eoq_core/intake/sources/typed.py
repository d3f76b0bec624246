"""A source's columns as cells: typed dates and numbers, and the words that the rules go by.

Dates and numbers held as text are read here, by the rules for files, from the column's distinct
values. What each means goes back as a lookup, so no engine's own parsing is relied on.
"""

from dataclasses import dataclass, field

import pandas as pd
import pyarrow as pa

from eoq_core.errors import InputError
from eoq_core.intake.knowledge.vocabulary import WORDS
from eoq_core.intake.layout.documents import derived_cells
from eoq_core.intake.layout.grid_layout import Layout
from eoq_core.intake.layout.mapping import role_of
from eoq_core.intake.options import ReadOptions
from eoq_core.intake.parsing.dates import DateHints, read_dates
from eoq_core.intake.parsing.days import EARLIEST, LATEST
from eoq_core.intake.parsing.numbers import Numbers, decimal_mark, is_missing
from eoq_core.intake.reduction.engine import listed
from eoq_core.intake.sources.table import SourceColumn, SourceEngine, SourceTable
from eoq_core.schema.periods import Period

MOST_TEXTS = 100_000
"""Distinct values of a text column that holds dates or numbers."""

_AMOUNTS = ("quantity", "price", "total")
_LABELS = ("basket", "customer", "location", "category")
_FLAGS = ("void", "cancelled", "returned", "drop_ship", "promotion")
# The roles whose words or figures the rules for a line go by.
_DECIDING = (
    *("product", "name", "variant", "kind", "status", "destination"),
    *("unit", "base_unit", "conversion", "pack_size", "price_basis"),
)


@dataclass(frozen=True)
class StagedCells:
    """The columns of `eoq_cells`."""

    typed: list[str]
    """Those that are columns of typed lines already."""

    words: dict[str, str]
    """For each role that the rules go by, the column with its text, in which a blank is ''."""

    numeric: set[str]
    """The roles among those whose text the source made of a number."""


@dataclass
class Typer:
    source: SourceEngine
    table: SourceTable
    columns: dict[str, SourceColumn]
    options: ReadOptions
    notes: list[str] = field(default_factory=list)
    period: Period | None = None
    _joins: list[str] = field(default_factory=list)
    _texts: dict[str, pd.Series] = field(default_factory=dict)

    def stage_cells(self, layout: Layout) -> StagedCells:
        columns = self.columns
        typed = self._dates(columns["date"]) | self._amounts(layout)
        typed |= {role: self._text(role) for role in _LABELS if role in columns}
        words = {role: self._cast(role) for role in columns if role_of(role) in _DECIDING}
        numeric = {role for role in words if columns[role].kind == "number"}
        words |= {role: self._flag(role) for role in _FLAGS if role in columns}
        words |= derived_cells(layout, self._cast) | self._unit_in_cells()
        if "base_quantity" in columns:
            size = f"ABS({self._number('base_quantity')} / NULLIF({typed['quantity']}, 0))"
            words["base_quantity"] = self.source.cast(size, "text")
            numeric.add("base_quantity")
        for role in filter(typed.__contains__, _AMOUNTS):
            signs = zip(("> 0", "< 0", "= 0"), (1, -1, 0), strict=True)
            cases = " ".join(f"WHEN {typed[role]} {test} THEN '{sign}'" for test, sign in signs)
            words[role] = f"CASE {cases} END"
            numeric.add(role)
        names = {role: f"word_{turn}" for turn, role in enumerate(words)}
        selected = [f"{value} AS {role}" for role, value in typed.items()]
        selected += [f"COALESCE({value}, '') AS {names[role]}" for role, value in words.items()]
        self.source.stage("eoq_cells", f"SELECT {listed(selected)} FROM {self._rows}")
        return StagedCells(list(typed), names, numeric)

    @property
    def _rows(self) -> str:
        return " ".join([self.table.sql, "t", *self._joins])

    def _cast(self, role: str) -> str:
        return self.source.cast(self.columns[role].sql, "text")

    def _flag(self, role: str) -> str:
        """Moments and amounts are too many to list, and only say yes or no."""
        column, text = self.columns[role], self._cast(role)
        if column.kind in ("date", "timestamp"):
            return f"CASE WHEN {column.sql} >= '{EARLIEST}' THEN 'yes' END"
        if column.kind == "number" and role == "promotion":
            return f"CASE WHEN {column.sql} <> 0 THEN 'yes' END"
        day = f"SUBSTR({text}, 1, 10)"
        return f"CASE WHEN {day} LIKE '____-__-__' THEN {day} ELSE {text} END"

    def _unit_in_cells(self) -> dict[str, str]:
        """The word in "2 boxes"."""
        column = self.columns.get("quantity")
        if not column or column.kind == "number":
            return {}
        texts = self._distinct(self._cast("quantity"), column)
        units = Numbers(texts).unit_words.set_axis(texts).dropna()
        if units.empty:
            return {}
        return {"quantity_unit": self._look_up("unit", column, self._cast("quantity"), units)}

    def _text(self, role: str) -> str:
        text = self._cast(role)
        if role not in ("basket", "customer"):
            return f"CASE WHEN TRIM({text}) <> '' THEN {text} END"
        words = [*WORDS["missing"], *(WORDS["anonymous"] if role == "customer" else [])]
        # Engines disagree on how to escape the others.
        nothing = listed([f"'{word}'" for word in words if set(word).isdisjoint("'\\%")])
        return f"CASE WHEN LOWER(TRIM({text})) NOT IN ({nothing}) THEN TRIM({text}) END"

    def _amounts(self, layout: Layout) -> dict[str, str]:
        numbers = {role: self._number(role) for role in _AMOUNTS if role in self.columns}
        one = self.source.cast("1", "number")
        if "quantity" in numbers:
            if layout.blank_is_one:
                numbers["quantity"] = f"COALESCE({numbers['quantity']}, {one})"
        elif len(numbers) == 2:
            self.notes.append("There are no quantities: each is the line's total over its price.")
            units = f"{numbers['total']} / NULLIF(ABS({numbers['price']}), 0)"
            numbers["quantity"] = f"COALESCE(ROUND({units} * 1000) / 1000, {one})"
        else:
            self.notes.append("No quantity column was found, so each row counts as one unit.")
            numbers["quantity"] = one
        return numbers

    def _dates(self, column: SourceColumn) -> dict[str, str]:
        """SQL for `date` and, if there are times, `moment`: the source's own types, or ISO text."""
        if column.kind in ("date", "timestamp"):
            real = f"{column.sql} >= '{EARLIEST}' AND {column.sql} < '{LATEST}'"
            day = {"date": f"CASE WHEN {real} THEN {self.source.cast(column.sql, 'date')} END"}
            return day if column.kind == "date" else day | {"moment": column.sql}
        text = key = self.source.cast(column.sql, "text")
        # ISO timestamps are too many to list, but their days are few and they sort as they are.
        iso = f"SUBSTR({text}, 1, 10) LIKE '____-__-__'"
        if not self.options.time_zone:
            key = f"CASE WHEN {iso} THEN SUBSTR({text}, 1, 10) ELSE {text} END"
        texts = self._distinct(key, column)
        hints = DateHints(
            self._where(column), self.options.date_order, time_zone=self.options.time_zone
        )
        dates = read_dates(texts, hints)
        self.notes += dates.notes
        self.period = dates.period
        stamps = dates.moments.dt.strftime("%Y-%m-%d %H:%M:%S")
        stamp = self._look_up("date", column, key, stamps.set_axis(texts))
        moment = stamp if key == text else f"CASE WHEN {iso} THEN {text} ELSE {stamp} END"
        return {"date": f"SUBSTR({stamp}, 1, 10)", "moment": moment}

    def _number(self, role: str) -> str:
        column = self.columns[role]
        if column.kind == "number":
            # Also false for NaN, infinity, and the text that SQLite allows in any column.
            number = self.source.cast(column.sql, "number")
            return f"CASE WHEN {column.sql} BETWEEN -1e15 AND 1e15 THEN {number} END"
        key = self.source.cast(column.sql, "text")
        texts = self._distinct(key, column)
        numbers = Numbers(texts)
        mark = self.options.decimal or decimal_mark(numbers, [], None, self._where(column))
        value = self._look_up(role, column, key, numbers.values(mark).set_axis(texts))
        return self.source.cast(value, "number")

    def _distinct(self, key: str, column: SourceColumn) -> pd.Series:
        if key in self._texts:
            return self._texts[key]
        found = self.source.fetch(
            f"""SELECT spelling
                FROM (SELECT spelling, ROW_NUMBER() OVER (ORDER BY spelling) AS turn
                      FROM (SELECT DISTINCT {key} AS spelling FROM {self.table.sql} t) d
                      WHERE spelling IS NOT NULL) n
                WHERE turn <= {MOST_TEXTS + 1} ORDER BY turn"""
        )
        if len(found) > MOST_TEXTS:
            raise InputError(
                f"{self._where(column)} is text with more than {MOST_TEXTS:,} different values. "
                "Name a view that casts it to a date or a number."
            )
        self._texts[key] = pd.Series(found["spelling"].tolist() or [""], dtype="str")
        return self._texts[key]

    def _look_up(self, role: str, column: SourceColumn, key: str, meanings: pd.Series) -> str:
        """SQL for what each text means, given the meanings by text."""
        read = meanings.dropna()
        unread = meanings.index[meanings.isna() & ~is_missing(meanings.index.to_series())]
        if len(unread) and read.empty and role in ("date", "quantity"):
            raise InputError(
                f'{self._where(column)} does not hold a {role}: it has "{unread[0]}". '
                f"Name the right column with --column {role}=NAME."
            )
        if len(unread):
            self.notes.append(
                f'{self._where(column)} has values that are no {role}, such as "{unread[0]}". '
                "They count as blank."
            )
        if read.empty:
            return self.source.cast("NULL", "text" if role == "date" else "number")
        name = f"eoq_texts_{len(self._joins)}"
        rows = {"spelling": read.index.tolist(), "meaning": read.tolist()}
        self.source.lookup(name, pa.table(rows))
        self._joins.append(f"LEFT JOIN {name} ON {key} = {name}.spelling")
        return f"{name}.meaning"

    def _where(self, column: SourceColumn) -> str:
        return f'{self.table.label}, column "{column.name}",'
