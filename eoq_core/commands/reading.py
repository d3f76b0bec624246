"""What the commands that read files share: their options, their notes and their output."""

from __future__ import annotations

import functools
import re
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

from eoq_core.errors import InputError
from eoq_core.intake.options import DATE_ORDERS, SHAPES, ReadOptions

if TYPE_CHECKING:
    import pandas as pd

_ROWS_AT_A_TIME = 500_000

# Each option of ReadOptions: its flag, its values, and its help.
_FLAGS = {
    "columns": ("--column", "NAME=HEADER", "Read a column from this header; NAME= for none."),
    "sheet": ("--sheet", "NAME", 'The sheet of a workbook, or "*" for all that fit.'),
    "date_order": ("--date-order", "|".join(DATE_ORDERS), "How to read 01/02/03."),
    "decimal": ("--decimal", "MARK", 'The decimal mark, "." or ",".'),
    "encoding": ("--encoding", "NAME", "The text encoding, such as cp1250."),
    "separator": ("--separator", "MARK", 'The character between cells, or "tab".'),
    "shape": ("--shape", "SHAPE", f"The layout: {', '.join(SHAPES)}."),
    "start": ("--start", "DATE", "The first day of a file without dates."),
    "counts": ("--count", "WORD=yes|no", "Whether rows with this status, type or date count."),
    "units": ("--unit", "WORD=N", "The units in a pack that the file does not size: Box=12."),
    "time_zone": (
        "--time-zone",
        "ZONE",
        "The shop's zone, such as Europe/Paris. To aim this flag, or one above from --column on, "
        "at one table, put its name first: --column stock:on_hand=Left.",
    ),
}
TABLE_NAMES = (
    *("sales", "stock", "groups", "factors", "products"),
    *("orders", "outages", "receipts", "events"),
)


def reading_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the flags that correct a reading, and pass them on as one `options` argument."""

    @functools.wraps(command)
    def with_options(*arguments: Any, **values: Any) -> None:
        given = {name: values.pop(name) for name in _FLAGS}
        command(*arguments, options=_options(given), **values)

    decorated: Callable[..., None] = with_options
    for name, (flag, values, text) in reversed(_FLAGS.items()):
        decorated = click.option(flag, name, multiple=True, metavar=values, help=text)(decorated)
    return decorated


def _options(given: dict[str, tuple[str, ...]]) -> ReadOptions:
    by_table: dict[str, dict[str, Any]] = {}
    for name, values in given.items():
        for written in values:
            table, colon, value = written.partition(":")
            if not colon or table not in TABLE_NAMES:
                table, value = "", written
            chosen = by_table.setdefault(table, {})
            if name in ("counts", "units"):
                word, answer = _answer(name, value)
                chosen.setdefault(name, {})[word] = answer
            elif name != "columns":
                chosen[name] = value
            elif "=" in value:
                role, _, header = value.partition("=")
                chosen.setdefault(name, {})[role.strip().lower()] = header
            else:
                raise InputError('Write --column as NAME=HEADER, such as "product=Item no".')
    return ReadOptions(**by_table.pop("", {}), by_table=by_table)


def _answer(name: str, written: str) -> tuple[str, bool | float]:
    word, _, answer = written.rpartition("=")
    if word and name == "counts" and answer.lower() in ("yes", "no"):
        return word, answer.lower() == "yes"
    if word and name == "units" and re.fullmatch(r"\d+(\.\d+)?", answer):
        return word, float(answer)
    example = "Sample=no" if name == "counts" else "Box=12"
    flag, form, _ = _FLAGS[name]
    raise InputError(f'Write {flag} as {form}, such as "{example}".')


def print_table(frame: pd.DataFrame) -> None:
    """Write CSV to standard output: ISO dates, whole numbers without a point, blanks for NaN."""
    import pyarrow as pa
    import pyarrow.compute as pc

    sys.stdout.write(",".join(map(str, frame.columns)) + "\n")
    comma, line_end = (pa.scalar(mark, pa.large_string()) for mark in ",\n")
    for first in range(0, len(frame), _ROWS_AT_A_TIME):
        part = frame.iloc[first : first + _ROWS_AT_A_TIME]
        rows = pc.binary_join_element_wise(*(_cells(part[name]) for name in part), comma)
        together = pa.LargeListArray.from_arrays([0, len(rows)], rows)
        sys.stdout.write(pc.binary_join(together, line_end)[0].as_py() + "\n")


def _cells(column: pd.Series) -> Any:
    """A column as CSV cells. Spelling each distinct value once is ten times as fast as to_csv."""
    import pyarrow as pa

    codes, values = column.factorize()
    cells = pa.array([*map(_cell, values), ""], pa.large_string())
    return cells.take(codes % len(cells))


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value + 0.0:.12g}"
    text = value.strftime("%Y-%m-%d") if hasattr(value, "strftime") else str(value)
    return '"' + text.replace('"', '""') + '"' if set(text) & set(',"\r\n') else text
