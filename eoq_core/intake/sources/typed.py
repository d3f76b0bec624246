"""A source's columns as typed lines.

Dates, numbers and flags held as text are read here, by the rules for files, from the column's
distinct values. What each means goes back as a lookup, so no engine's own parsing is relied on.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import pandas as pd
import pyarrow as pa

from eoq_core.errors import InputError
from eoq_core.intake.knowledge.vocabulary import WORDS, phrases, squashed
from eoq_core.intake.options import ReadOptions
from eoq_core.intake.parsing.dates import DateHints, read_dates
from eoq_core.intake.parsing.days import EARLIEST, LATEST
from eoq_core.intake.parsing.judging import is_flagged
from eoq_core.intake.parsing.numbers import Numbers, decimal_mark, is_missing
from eoq_core.intake.parsing.states import says
from eoq_core.intake.reduction.engine import Lines, listed
from eoq_core.intake.sources.table import SourceColumn, SourceEngine, SourceTable
from eoq_core.schema.periods import Period

MOST_TEXTS = 100_000
"""Distinct values of a text column that holds dates, numbers or flags."""

_NEEDED = ("date", "product", "quantity")
_AMOUNTS = ("quantity", "price", "total")
_LABELS = ("product", "basket", "customer", "location", "name", "category")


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

    def stage(self) -> Lines:
        """Stage the usable lines, and `eoq_checked`, where each of the others has a `reason`."""
        columns = self.columns
        typed = self._dates(columns["date"]) | self._amounts()
        typed |= {role: self._text(role) for role in _LABELS if role in columns}
        if "promotion" in columns:
            promoted = self._marked(is_flagged, "promotion") or ["1 = 0"]
            typed["promotion"] = self.source.cast(_one_if(promoted), "number")
        voids = self._marked(is_flagged, "void", "cancelled")
        voids += self._marked(says("voided"), "status", "kind")
        # A negative line marked "refunded" is the refund itself, which must find its sale.
        unsold = self._marked(says("unsold"), "status")
        if voids := voids + [f"({test} AND {typed['quantity']} >= 0)" for test in unsold]:
            typed["void"] = _one_if(voids)
        selected = listed([f"{expression} AS {role}" for role, expression in typed.items()])
        reasons = " ".join(f"WHEN {role} IS NULL THEN 'no readable {role}'" for role in _NEEDED)
        self.source.stage(
            "eoq_checked",
            f"""SELECT c.*, CASE {reasons} END AS reason
                FROM (SELECT {selected} FROM {self._rows}) c""",
        )
        usable = " AND ".join(f"{role} IS NOT NULL" for role in _NEEDED)
        self.source.stage("eoq_typed", f"SELECT * FROM eoq_checked WHERE {usable}")
        return Lines("eoq_typed", tuple(typed))

    @property
    def _rows(self) -> str:
        return " ".join([self.table.sql, "t", *self._joins])

    def _text(self, role: str) -> str:
        text = self.source.cast(self.columns[role].sql, "text")
        if role not in ("basket", "customer"):
            return f"CASE WHEN TRIM({text}) <> '' THEN {text} END"
        words = [*WORDS["missing"], *(WORDS["anonymous"] if role == "customer" else [])]
        # Engines disagree on how to escape the others.
        nothing = listed([f"'{word}'" for word in words if set(word).isdisjoint("'\\%")])
        return f"CASE WHEN LOWER(TRIM({text})) NOT IN ({nothing}) THEN TRIM({text}) END"

    def _amounts(self) -> dict[str, str]:
        numbers = {role: self._number(role) for role in _AMOUNTS if role in self.columns}
        units = numbers.pop("quantity", None)
        if units is None:
            self.notes.append("No quantity column was found, so each row counts as one unit.")
            units = self.source.cast("1", "number")
        returns = self._marked(is_flagged, "returned") + self._marked(_is_return, "status", "kind")
        returns += [f"{money} < 0" for money in numbers.values() if self._has_refunds(money)]
        amounts = {"quantity": units}
        if returns:
            amounts["quantity"] = (
                f"CASE WHEN {' OR '.join(returns)} THEN -ABS({units}) ELSE {units} END"
            )
        if "price" in numbers:
            amounts["price"] = f"ABS({numbers['price']})"
        elif "total" in numbers:
            amounts["price"] = f"ABS({numbers['total']} / NULLIF({units}, 0))"
        return amounts

    def _has_refunds(self, money: str) -> bool:
        """Money paid back marks a return, unless the table books all income as negative."""
        below, above = self.source.fetch(
            f"""SELECT COUNT(CASE WHEN {money} < 0 THEN 1 END) AS below,
                       COUNT(CASE WHEN {money} > 0 THEN 1 END) AS above FROM {self._rows}"""
        ).iloc[0]
        return bool(0 < below <= above)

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

    def _marked(self, test: Callable[[pd.Series], pd.Series], *roles: str) -> list[str]:
        """SQL for the rows whose text passes the test, for each role in which any may."""
        marks = []
        for role, column in self.columns.items():
            if role not in roles:
                continue
            if test is is_flagged and column.kind != "text":
                marks.append(column.sql + (" <> 0" if column.kind == "number" else " IS NOT NULL"))
                continue
            key = self.source.cast(column.sql, "text")
            texts = self._distinct(key, column)
            if len(passing := texts[test(texts).astype(bool)]):
                marks.append(f"{self._look_up(role, column, key, pd.Series(1, passing))} = 1")
        return marks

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
        if len(unread) and read.empty and role in _NEEDED:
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


def _is_return(texts: pd.Series) -> pd.Series:
    return texts.map(squashed).isin(phrases("returns"))


def _one_if(tests: list[str]) -> str:
    return f"CASE WHEN {' OR '.join(tests)} THEN 1 ELSE 0 END"
