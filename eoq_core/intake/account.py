"""What became of every row, and how each file was understood."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

import pandas as pd

from eoq_core.intake.options import DATE_ORDERS, FLAGS, SHAPES
from eoq_core.schema.notation import count_text

TITLE = "the title"
_SHAPES = SHAPES | {"lines": "", "packed": "one order a row", "matrix": "a matrix"}


@dataclass(frozen=True)
class FileAccount:
    """How one file, or one sheet, was understood."""

    name: str
    shape: str = "lines"
    system: str = ""
    columns: dict[str, str] = field(default_factory=dict)
    """The header that each canonical column was read from."""

    formats: dict[str, str] = field(default_factory=dict)
    """The spelling that was found, by the option of `ReadOptions` that would override it."""

    unused: list[str] = field(default_factory=list)
    """The headers of the columns that hold something and were not read."""

    def summary(self) -> str:
        return f"{self.name}: {self.reading()}. {self.left_out()}".rstrip()

    def left_out(self) -> str:
        listed = ", ".join(f'"{header}"' for header in self.unused)
        return f"Columns not used: {listed}." if listed else ""

    def reading(self) -> str:
        columns = [_source_of(role, header) for role, header in self.columns.items()]
        order = DATE_ORDERS.get(self.formats.get("date_order", ""))
        system, dates = self.system and f"{self.system} export", order and f"dates {order}"
        parts = [system, _SHAPES[self.shape], ", ".join(columns), dates]
        return "; ".join(part for part in parts if part)


def _source_of(role: str, header: str) -> str:
    if role == header:
        return role
    source = header if header == TITLE else f'"{header}"'
    return f"{role.replace('_', ' ')} from {source}"


@dataclass(frozen=True)
class Doubt:
    """A value that the file leaves open. It was read one way, and the user can settle it."""

    option: Literal["counts", "units"]
    """The option of `ReadOptions` that takes the answer."""

    column: str
    value: str
    rows: int
    quantity: float
    taken_as: float
    """For `counts`, 1 if its rows count and 0 if not. For `units`, the units in one."""

    answered: bool = False
    why: str = ""
    """What raised it, unless it is only a word that no list has."""

    def finding(self) -> str:
        rows = count_text(self.rows, "row")
        if self.option == "units":
            outcome = f"each is counted as {count_text(self.taken_as)}"
            return f'"{self.value}" in "{self.column}" ({rows}): {outcome}.'
        outcome = "counted" if self.taken_as else "set aside"
        size, why = f"({count_text(self.quantity)}, {rows})", self.why and f" {self.why}"
        return f'"{self.value}" in "{self.column}" {size}{why}: {outcome}.'

    def summary(self, table: str) -> str:
        if self.answered:
            return self.finding()
        answer = "N" if self.option == "units" else "no" if self.taken_as else "yes"
        aim = "" if table == "sales" else f"{table}:"
        flag = f'{FLAGS[self.option]} "{aim}{self.value}={answer}"'
        return f"Check {self.finding()} If that is wrong, say so ({flag})."


@dataclass(frozen=True)
class Check:
    """The reading, held against the file's own arithmetic."""

    agrees: bool
    finding: str

    def summary(self) -> str:
        return f"{'Agrees' if self.agrees else 'Check'}: {self.finding}"


@dataclass(frozen=True)
class Sample:
    """One of the user's rows, beside how it was read."""

    row: int
    written: dict[str, str]
    """Its cells, by header."""

    read: dict[str, str]
    """Its values, by canonical column."""


@dataclass(frozen=True, eq=False)
class Account:
    """Rows read are the rows used plus the rows set aside, exactly."""

    table: str
    read: int
    set_aside: dict[str, int] = field(default_factory=dict)
    """How many rows, by reason."""

    notes: list[str] = field(default_factory=list)
    files: list[FileAccount] = field(default_factory=list)

    unit: str = "rows"
    """What is counted: "entries" where one row of a file holds several sales."""

    rows: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    """`file, row, reason` and the cells as written, for the rows set aside."""

    doubts: list[Doubt] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    samples: list[Sample] = field(default_factory=list, repr=False)
    measures: dict[str, str] = field(default_factory=dict, repr=False)
    """The weight or volume that each such product was counted in, by its folded code."""

    @property
    def used(self) -> int:
        return self.read - sum(self.set_aside.values())

    def summary(self) -> str:
        reasons = "; ".join(f"{reason}: {count:,}" for reason, count in self.set_aside.items())
        aside = f"{self.read - self.used:,} set aside ({reasons})" if reasons else "none set aside"
        return f"{self.unit.capitalize()} read: {self.read:,}; {self.used:,} used, {aside}."

    def to_dict(self) -> dict[str, Any]:
        """Everything but the set-aside rows themselves, ready for JSON."""
        plain = {name: value for name, value in vars(self).items() if name != "rows"}
        return plain | {name: list(map(asdict, plain[name])) for name in _PARTS}

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> Account:
        parts = {
            name: [kind(**each) for each in values.get(name, ())] for name, kind in _PARTS.items()
        }
        return cls(**{**values, **parts})


_PARTS = {"files": FileAccount, "doubts": Doubt, "checks": Check, "samples": Sample}
