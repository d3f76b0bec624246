"""What a user hands to intake, and what intake asks back."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from eoq_core.errors import InputError

ALL_SHEETS = "*"
DATE_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
BY_LOCATIONS = "products-by-locations"
SHAPES = {
    "lines": "one row for each line or total",
    "products-by-periods": "products down, periods across",
    "periods-by-products": "periods down, products across",
    "baskets": "one basket a row",
    BY_LOCATIONS: "products down, locations across",
}
FLAGS = {"columns": "--column", "counts": "--count", "units": "--unit"}
_ANSWERS = ("counts", "units")
_MERGED = ("columns", *_ANSWERS)


@dataclass(frozen=True)
class Upload:
    """A file that arrived as bytes."""

    name: str
    content: bytes = field(repr=False)


File = Path | str | Upload


@dataclass(frozen=True)
class ReadOptions:
    """Corrections to what intake works out by itself. None means "work it out"."""

    columns: Mapping[str, str] = field(default_factory=dict)
    """The file's header for each canonical column; "" says that the file has no such column."""

    sheet: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    separator: str | None = None
    shape: str | None = None

    start: str | None = None
    """The ISO date of the first period, for a file that numbers its periods or has no dates."""

    time_zone: str | None = None
    """The shop's zone, for timestamps that were exported in another."""

    by_table: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """Options for one table only, where a command reads several. See `for_table`."""

    counts: Mapping[str, bool] = field(default_factory=dict)
    """Whether the rows with this status, type or ISO date count, whatever intake makes of it."""

    units: Mapping[str, float] = field(default_factory=dict)
    """How many units a "Box" or another such word stands for, where the file does not say."""

    def to_dict(self) -> dict[str, Any]:
        values = {name: value for name, value in vars(self).items() if name != "by_table"}
        for name in _MERGED:
            values[name] = dict(values[name])
        # Without empty answers, the options equal those that the first release stored.
        return {name: value for name, value in values.items() if value or name not in _ANSWERS}

    @classmethod
    def from_dict(cls, values: Mapping[str, Any]) -> ReadOptions:
        return cls(**values)

    def changed(self, **changes: Any) -> ReadOptions:
        """A copy with these options set. Columns and answers are added to the earlier ones."""
        for name in _MERGED:
            changes[name] = {**getattr(self, name), **changes.get(name, {})}
        return replace(self, **changes)

    def for_table(self, table: str, *, main: bool) -> ReadOptions:
        """One table's options. Those about a file's layout hold only for the main table."""
        shared = self if main else replace(self, columns={}, sheet=None, shape=None, separator=None)
        return replace(shared, by_table={}).changed(**self.by_table.get(table, {}))


@dataclass(frozen=True)
class Choice:
    label: str
    value: Any
    """What the question's option is set to."""


class Question(InputError):
    """The file can be read in more than one way, and only its owner knows which."""

    def __init__(self, question: str, option: str, choices: list[Choice], table: str = "") -> None:
        self.question, self.option, self.choices = question, option, choices
        self.flag = FLAGS.get(option, "--" + option.replace("_", "-"))
        ways = (f"{self._arguments(each.value, table)} ({each.label})" for each in choices)
        super().__init__(f"{question} Add {' or '.join(ways)}.")

    def about(self, table: str) -> Question:
        """The same question, with its flags aimed at one table."""
        return Question(self.question, self.option, self.choices, table)

    def answered(self, options: ReadOptions, choice: Choice) -> ReadOptions:
        return options.changed(**{self.option: choice.value})

    def _arguments(self, value: Any, table: str) -> str:
        values = [f"{k}={v}" for k, v in value.items()] if isinstance(value, dict) else [value]
        values = [f"{table}:{each}" if table else each for each in values]
        return " ".join(
            f"{self.flag} {each}" if re.fullmatch(r"[\w=:-]+", each) else f'{self.flag} "{each}"'
            for each in values
        )


class UnitQuestion(Question):
    """A quantity is in packs of an unknown size. Any number answers it."""

    def __init__(self, question: str, unit: str, table: str = "") -> None:
        self.unit = unit
        super().__init__(question, "units", [Choice("count each as one unit", {unit: 1})], table)
        sized = self._arguments({unit: "N"}, table)
        self.args = (f"{self} If each holds N units, add {sized}.",)

    def about(self, table: str) -> Question:
        return UnitQuestion(self.question, self.unit, table)


def flags_for(table: str, message: str) -> str:
    """The message with each flag that it names aimed at one table, as in --sheet stock:NAME."""
    return re.sub(r" \((--[a-z-]+) ", rf" (\1 {table}:", message)


def without_flags(message: str) -> str:
    """A message for a page, which has controls where the command line has flags."""
    return re.sub(r" \(--[^()]*\)", "", message)


class Unrecognised(InputError):
    """The file is a table, but not the one asked for, or its columns need mapping."""
