"""A source's columns as typed lines.

Dates, numbers and flags held as text are read here, by the rules for files, from the column's
distinct values. What each means goes back as a lookup, so no engine's own parsing is relied on.
"""

from dataclasses import dataclass, field

import pandas as pd
import pyarrow as pa

from eoq_core.errors import InputError
from eoq_core.intake.dates import DateHints, read_dates
from eoq_core.intake.numbers import Numbers, decimal_mark, is_missing, read_flags
from eoq_core.intake.options import ReadOptions
from eoq_core.intake.reduction.engine import Lines, listed
from eoq_core.intake.sources.table import Column, Source, Table
from eoq_core.intake.vocabulary import WORDS, phrases, squashed
from eoq_core.periods import Period

MOST_TEXTS = 100_000
"""Distinct values of a text column that holds dates, numbers or flags."""

_NEEDED = ("date", "product", "quantity")


@dataclass
class Typer:
    source: Source
    table: Table
    options: ReadOptions
    notes: list[str] = field(default_factory=list)
    period: Period | None = None
    _joins: list[str] = field(default_factory=list)

    def stage(self, columns: dict[str, Column]) -> Lines:
        """Stage the usable lines, and `eoq_checked`, where each of the others has a `reason`."""
        typed = self._dates(columns["date"]) | {"quantity": self.source.cast("1", "number")}
        voids = []
        for role, column in columns.items():
            if role in ("quantity", "price"):
                typed[role] = self._number(role, column)
            elif role == "promotion":
                typed[role] = self.source.cast(self._flag(role, column), "number")
            elif role in ("void", "status"):
                voids.append(f"{self._flag(role, column)} = 1")
            elif role != "date":
                typed[role] = self._text(role, column)
        if voids:
            typed["void"] = f"CASE WHEN {' OR '.join(voids)} THEN 1 ELSE 0 END"
        if "quantity" not in columns:
            self.notes.append("No quantity column was found, so each row counts as one unit.")
        selected = listed([f"{expression} AS {role}" for role, expression in typed.items()])
        reasons = " ".join(f"WHEN {role} IS NULL THEN 'no readable {role}'" for role in _NEEDED)
        self.source.stage(
            "eoq_checked",
            f"""SELECT c.*, CASE {reasons} END AS reason
                FROM (SELECT {selected} FROM {self.table.sql} t {" ".join(self._joins)}) c""",
        )
        usable = " AND ".join(f"{role} IS NOT NULL" for role in _NEEDED)
        self.source.stage("eoq_typed", f"SELECT * FROM eoq_checked WHERE {usable}")
        return Lines("eoq_typed", tuple(typed))

    def _text(self, role: str, column: Column) -> str:
        text = self.source.cast(column.sql, "text")
        if role == "customer":
            nobody = listed(
                ["''", *(f"'{word}'" for word in WORDS["anonymous"] if "'" not in word)]
            )
            return f"CASE WHEN LOWER(TRIM({text})) NOT IN ({nobody}) THEN TRIM({text}) END"
        if role == "basket":
            return f"NULLIF(TRIM({text}), '')"
        return f"CASE WHEN TRIM({text}) <> '' THEN {text} END"

    def _dates(self, column: Column) -> dict[str, str]:
        """SQL for `date` and, if there are times, `moment`: the source's own types, or ISO text."""
        if column.kind == "date":
            return {"date": column.sql}
        if column.kind == "timestamp":
            return {"date": self.source.cast(column.sql, "date"), "moment": column.sql}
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

    def _number(self, role: str, column: Column) -> str:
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

    def _flag(self, role: str, column: Column) -> str:
        if column.kind in ("date", "timestamp"):
            return f"CASE WHEN {column.sql} IS NULL THEN 0 ELSE 1 END"
        if column.kind == "number" and role != "status":
            return f"CASE WHEN {column.sql} = 0 THEN 0 WHEN {column.sql} <> 0 THEN 1 END"
        key = self.source.cast(column.sql, "text")
        texts = self._distinct(key, column)
        flags = texts.map(lambda text: squashed(text) in phrases("voided")).astype(float)
        if role != "status":
            numbers = pd.to_numeric(texts, errors="coerce")
            flags = read_flags(texts).fillna(numbers.abs().clip(upper=1)).fillna(flags[flags > 0])
        return self._look_up(role, column, key, flags.set_axis(texts))

    def _distinct(self, key: str, column: Column) -> pd.Series:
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
        texts = found["spelling"].astype("str")
        return texts if len(texts) else pd.Series([""], dtype="str")

    def _look_up(self, role: str, column: Column, key: str, meanings: pd.Series) -> str:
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
        name = f"eoq_{role}_texts"
        rows = {"spelling": read.index.tolist(), "meaning": read.tolist()}
        self.source.lookup(name, pa.table(rows))
        self._joins.append(f"LEFT JOIN {name} ON {key} = {name}.spelling")
        return f"{name}.meaning"

    def _where(self, column: Column) -> str:
        return f'{self.table.label}, column "{column.name}",'
