"""What is declared about one column of a table."""

import math
from dataclasses import dataclass
from typing import Literal

Kind = Literal["text", "number", "share", "flag", "date"]

_DTYPES = {"text": "str", "date": "datetime64[s]"}


@dataclass(frozen=True)
class Column:
    """`{currency}` in a unit stands for the workspace's money."""

    name: str
    kind: Kind
    meaning: str
    unit: str = ""
    required: bool = False
    default: str | float | None = None
    lowest: float = -math.inf
    highest: float = math.inf
    example: str = ""
    label: str = ""
    """Its heading in an editor."""
    assumption: str = ""
    """Where the value comes from when nobody gives it."""

    @property
    def dtype(self) -> str:
        return _DTYPES.get(self.kind, "float64")

    @property
    def filler(self) -> str | float | None:
        """What stands where no value is given."""
        return "" if self.default is None and self.kind == "text" else self.default

    @property
    def plain_unit(self) -> str:
        return self.unit.format(currency="money")
