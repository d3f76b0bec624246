"""The rules for a file's lines, applied to a source without fetching its rows.

The source sums its lines by the words that the rules go by. Those few sums are read here as a
file would be, and what became of each goes back as a lookup.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import pandas as pd
import pyarrow as pa

from eoq_core.errors import InputError
from eoq_core.intake.known import Known
from eoq_core.intake.layout.cells import Cells
from eoq_core.intake.layout.grid_layout import Layout
from eoq_core.intake.layout.headers import roles
from eoq_core.intake.options import ReadOptions
from eoq_core.intake.parsing.judging import Judge
from eoq_core.intake.parsing.lines import LineReader
from eoq_core.intake.parsing.odd_days import FAR, FUTURE, judge_days
from eoq_core.intake.parsing.values import Values
from eoq_core.intake.reduction.engine import Lines, listed
from eoq_core.intake.scratch import Scratch, literal
from eoq_core.intake.sources.table import SourceEngine
from eoq_core.intake.sources.typed import MOST_TEXTS, StagedCells

_NEEDED = ("date", "product", "quantity")
_NAMING = ("product", "name", "variant")
# What becomes of an ordinary line: the factors for its quantity and price, its flags, no reason.
_USUAL = {"units": 1.0, "worth": 1.0, "void": 0, "promotion": 0, "reason": ""}


@dataclass
class Rules:
    source: SourceEngine
    layout: Layout
    cells: StagedCells
    values: Values = field(init=False)
    _joins: list[str] = field(default_factory=list)

    def stage_lines(self, scratch: Scratch, options: ReadOptions, known: Known) -> Lines:
        """Stage the usable lines, and `eoq_checked`, where each of the others has a `reason`."""
        words = self._sums()
        self.values = Values(self.layout, self._as_cells(words, scratch), scratch, options, known)
        outcomes = self._outcomes()
        typed = {name: f"c.{name}" for name in self.cells.typed if name != "total"}
        typed |= self._names(words, outcomes) | self._figures(words, outcomes)
        ruled = typed.pop("reason")
        selected = listed([f"{value} AS {name}" for name, value in typed.items()])
        rows = " ".join(["eoq_cells c", *self._joins])
        self.source.stage("eoq_ruled", f"SELECT {selected}, {ruled} AS ruled FROM {rows}")
        reasons = {"ruled <> ''": "ruled"}
        reasons |= {f"{role} IS NULL": f"'no readable {role}'" for role in _NEEDED}
        reasons |= self._odd_days()
        cases = " ".join(f"WHEN {test} THEN {reason}" for test, reason in reasons.items())
        self.source.stage("eoq_checked", f"SELECT r.*, CASE {cases} END AS reason FROM eoq_ruled r")
        usable = " AND ".join(f"NOT ({test})" for test in reasons)
        self.source.stage("eoq_typed", f"SELECT * FROM eoq_ruled WHERE {usable}")
        return Lines("eoq_typed", tuple(typed))

    def _sums(self) -> pd.DataFrame:
        words = listed(list(self.cells.words.values()))
        return self.source.fetch(
            f"""SELECT {words}, COUNT(*) AS line_count, SUM(quantity) AS quantity
                FROM eoq_cells GROUP BY {words}"""
        )

    def _as_cells(self, sums: pd.DataFrame, scratch: Scratch) -> Cells:
        """Each sum as a row of a file, with its money as 1 or -1."""
        cells = pd.DataFrame({role: sums[name] for role, name in self.cells.words.items()})
        cells = cells.astype("str").apply(lambda texts: texts.where(texts.str.strip() != ""))
        numbers = [role for role in self.cells.numeric if roles("sales").get(role) == "number"]
        cells = cells.astype(dict.fromkeys(numbers, float))
        cells["quantity"] = sums["quantity"].astype(float)
        if "base_quantity" in cells:
            cells["base_quantity"] *= cells["quantity"]
        own = {"line": cells.index, "weight": sums["line_count"].astype("int64")}
        types = {role: "DOUBLE" if role in numbers else "VARCHAR" for role in cells}
        return Cells(scratch.upload(cells.assign(**own)), types, "sum(c.weight)")

    def _outcomes(self) -> pd.DataFrame:
        """For each sum: its product and name, and the columns of `_USUAL`."""
        judge = Judge(self.values)
        sold = LineReader(judge).what_was_sold()
        reasons = " ".join(
            f"WHEN {fault.condition} THEN {literal(fault.reason)}"
            for fault in judge.faults
            if not fault.fix
        )
        chosen: dict[str, str] = {
            name: f"coalesce({sold[name]}, '')" for name in ("product", "name") if name in sold
        }
        chosen["units"] = f"round(coalesce({sold['quantity']} / nullif(c.quantity, 0), 1), 12)"
        if self.values.has("price"):
            chosen["worth"] = f"coalesce({sold['price']} / nullif(abs(c.price), 0), 1)"
        chosen |= {
            name: f"({sold[name]})::INTEGER" for name in ("void", "promotion") if name in sold
        }
        chosen["reason"] = f"CASE {reasons} ELSE '' END" if reasons else "''"
        query = self.values.select(listed([f"{value} AS {name}" for name, value in chosen.items()]))
        return self.values.scratch.frame(f"{query} ORDER BY line")

    def _names(self, words: pd.DataFrame, outcomes: pd.DataFrame) -> dict[str, str]:
        own = self.cells.words
        names = outcomes[outcomes.columns.intersection(["product", "name"])]
        usual = {name: words[own[name]] if name in own else "" for name in names}
        key = [own[role] for role in _NAMING if role in own]
        found = self._look_up("eoq_names", words[key], names, usual)
        written = {name: f"c.{own[name]}" if name in own else "''" for name in names}
        return {
            name: self.source.cast(f"NULLIF({found(name, written[name])}, '')", "text")
            for name in names
        }

    def _figures(self, words: pd.DataFrame, outcomes: pd.DataFrame) -> dict[str, str]:
        ruled = outcomes[outcomes.columns.intersection(list(_USUAL))]
        key = [name for role, name in self.cells.words.items() if role not in _NAMING]
        both = pd.concat([words[key], ruled], axis=1).drop_duplicates()
        if both.duplicated(key).any():  # A box holds more of one product than of another.
            key = list(self.cells.words.values())
        found = self._look_up("eoq_rules", words[key], ruled, _USUAL)
        units = f"c.quantity * {self.source.cast(found('units', '1'), 'number')}"
        figures = {"quantity": units, "reason": found("reason", "''")}
        if "price" in self.cells.typed:
            figures["price"] = f"ABS(c.price) * {self.source.cast(found('worth', '1'), 'number')}"
        elif "total" in self.cells.typed:
            figures["price"] = f"ABS(c.total / NULLIF({units}, 0))"
        if "void" in ruled:
            figures["void"] = found("void", "0")
        if "promotion" in ruled:
            figures["promotion"] = self.source.cast(found("promotion", "0"), "number")
        return figures

    def _look_up(
        self, name: str, key: pd.DataFrame, outcomes: pd.DataFrame, usual: Mapping[str, object]
    ) -> Callable[[str, str], str]:
        """Send the unusual outcomes. Gives SQL for one, from its name and SQL for the usual."""
        differs = pd.DataFrame({each: outcomes[each] != usual[each] for each in outcomes})
        rows = pd.concat([key, outcomes.add_prefix("its_")], axis=1)[differs.any(axis=1)]
        rows = rows.drop_duplicates(list(key))
        if len(rows) > MOST_TEXTS:
            raise InputError(
                f"{self.layout.grid.name} has more than {MOST_TEXTS:,} different kinds of line to "
                "convert. Name a view that has plain codes, and quantities in units."
            )
        if len(rows):
            self.source.lookup(name, pa.table({each: rows[each].tolist() for each in rows}))
            matches = " AND ".join(f"c.{word} = {name}.{word}" for word in key)
            self._joins.append(f"LEFT JOIN {name} ON {matches}")
        changed = differs.any()
        return lambda column, plain: (
            f"COALESCE({name}.its_{column}, {plain})" if changed[column] else plain
        )

    def _odd_days(self) -> dict[str, str]:
        """The reason, by the SQL that finds its dates."""
        days = self.source.fetch(
            """SELECT date, COUNT(*) AS line_count, SUM(ABS(quantity)) AS units
               FROM eoq_ruled WHERE date IS NOT NULL GROUP BY date"""
        ).rename(columns={"line_count": "rows"})
        days = days.set_index(pd.to_datetime(days["date"]))
        return {
            f"date IN ({listed([literal(day) for day in dates])})": literal(reason)
            for reason, dates in judge_days(self.values, days, (FUTURE, FAR)).items()
        }
