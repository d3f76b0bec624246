"""What became of every row, and how each file was understood."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

import pandas as pd

from eoq_core.intake.options import DATE_ORDERS, SHAPES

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

    def summary(self) -> str:
        return f"{self.name}: {self.reading()}."

    def reading(self) -> str:
        columns = [
            role if role == header else f'{role} from "{header}"'
            for role, header in self.columns.items()
        ]
        order = DATE_ORDERS.get(self.formats.get("date_order", ""))
        system, dates = self.system and f"{self.system} export", order and f"dates {order}"
        parts = [system, _SHAPES[self.shape], ", ".join(columns), dates]
        return "; ".join(part for part in parts if part)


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
        return plain | {"files": [asdict(file) for file in self.files]}

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> Account:
        return cls(**{**values, "files": [FileAccount(**file) for file in values["files"]]})
