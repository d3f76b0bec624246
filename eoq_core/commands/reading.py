"""What the commands that read files share: their options, their notes and their output."""

from __future__ import annotations

import functools
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import click

from eoq_core.intake.options import DATE_ORDERS, SHAPES, ReadOptions

if TYPE_CHECKING:
    import pandas as pd

    from eoq_core.intake.account import Account

_FILES_DESCRIBED = 5
_ROWS_AT_A_TIME = 500_000


def _mapping(context: click.Context, option: click.Parameter, pairs: list[str]) -> dict[str, str]:
    if not all("=" in pair for pair in pairs):
        raise click.BadParameter('write it as NAME=HEADER, such as --column "product=Item no"')
    split = (pair.partition("=") for pair in pairs)
    return {name.strip().lower(): header for name, _, header in split}


_OPTIONS = (
    click.option(
        "--column",
        "columns",
        multiple=True,
        metavar="NAME=HEADER",
        callback=_mapping,
        help="Read a column from this header; NAME= for none. May be repeated.",
    ),
    click.option("--sheet", help='The sheet of a workbook, or "*" for all that fit.'),
    click.option(
        "--date-order", type=click.Choice(list(DATE_ORDERS)), help="How to read 01/02/03."
    ),
    click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark."),
    click.option("--encoding", help="The text encoding, such as cp1250."),
    click.option("--separator", help='The character between cells, or "tab".'),
    click.option("--shape", type=click.Choice(list(SHAPES)), help="How the table is laid out."),
    click.option("--start", metavar="DATE", help="The first day of a file without dates."),
    click.option("--time-zone", metavar="ZONE", help="The shop's zone, such as Europe/Paris."),
)


def reading_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the flags that correct a reading, and pass them on as one `options` argument."""

    @functools.wraps(command)
    def with_options(*arguments: Any, **values: Any) -> None:
        chosen = {name: values.pop(name) for name in ReadOptions().to_dict()}
        command(*arguments, options=ReadOptions(**chosen), **values)

    return functools.reduce(lambda inner, option: option(inner), reversed(_OPTIONS), with_options)


def report(account: Account) -> None:
    """Tell on standard error what was understood and what was set aside."""
    lines = [file.summary() for file in account.files[:_FILES_DESCRIBED]]
    if len(account.files) > _FILES_DESCRIBED:
        lines.append(f"... and {len(account.files) - _FILES_DESCRIBED:,} more.")
    click.echo("\n".join([*lines, account.summary(), *account.notes]), err=True)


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
