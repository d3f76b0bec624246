"""One reading of a source's table, whichever engine runs it."""

import importlib
import re
import sys
from collections.abc import Iterable
from dataclasses import dataclass, field
from types import ModuleType
from urllib.parse import quote

from eoq_core.errors import InputError
from eoq_core.intake.account import Account
from eoq_core.intake.batch import check_options
from eoq_core.intake.options import ReadOptions
from eoq_core.intake.reduction.pipeline import Reducer
from eoq_core.intake.reduction.spellings import number_lines
from eoq_core.intake.sources.table import SourceEngine, SourceTable, map_columns
from eoq_core.intake.sources.typed import Typer
from eoq_core.progress import Progress, silent
from eoq_core.schema.sales import Sales

_EXTRAS = {"sql": 'SQLAlchemy "psycopg[binary]" PyMySQL', "spark": "pyspark"}


@dataclass(frozen=True)
class Request:
    """How to read a table. Of the options: `columns`, `date_order`, `decimal` and `time_zone`."""

    options: ReadOptions = field(default_factory=ReadOptions)
    baskets: bool = True
    progress: Progress = silent

    def __post_init__(self) -> None:
        check_options(self.options)


@dataclass(frozen=True, eq=False)
class SourceReading:
    sales: Sales

    label: str
    """The table and where it is, without any password."""

    rows_read: int
    set_aside: dict[str, int]
    notes: list[str]

    @property
    def account(self) -> Account:
        return Account("sales", self.rows_read, self.set_aside, self.notes)


def reduce_table(source: SourceEngine, table: SourceTable, request: Request) -> SourceReading:
    request.progress(0.0, f"Reading {table.label}")
    columns = map_columns(table, request.options.columns)
    source.require_exact_text(table, [each for each in columns.values() if each.kind == "text"])
    typer = Typer(source, table, columns, request.options)
    lines = typer.stage()
    checked = source.fetch("SELECT reason, COUNT(*) AS line_count FROM eoq_checked GROUP BY reason")
    unreadable = {
        reason: int(count) for reason, count in sorted(checked.dropna().to_numpy().tolist())
    }
    if len(unreadable) == len(checked):
        raise InputError(
            f"{table.label} has no row with a date, a product and a quantity. "
            "Check the table's name, and the columns named with --column."
        )
    understood = ", ".join(
        role if role == column.name else f'{role} from "{column.name}"'
        for role, column in columns.items()
    )
    notes = [f"{table.label}: {understood}.", *typer.notes]
    reducer = Reducer(source, number_lines(source, lines), request.progress, notes)
    reduced = reducer.reduce(reducer.numbered.lines, baskets=request.baskets, period=typer.period)
    rows = int(checked["line_count"].sum())
    return SourceReading(
        reduced.sales, table.label, rows, unreadable | reduced.counts, reduced.notes
    )


def optional_module(name: str, extra: str) -> ModuleType:
    try:
        return importlib.import_module(name)
    except ImportError:
        raise InputError(
            f'This source needs {name}, from the optional "{extra}" extra. Install that with: '
            f'"{sys.executable}" -m pip install {_EXTRAS[extra]}'
        ) from None


def without_secrets(error: BaseException, secrets: Iterable[str]) -> str:
    """An error's first line, fit to be shown."""
    text = str(error).strip()
    spellings = {form for secret in secrets if secret for form in (secret, quote(secret, safe=""))}
    for spelling in sorted(spellings, key=len, reverse=True):
        text = text.replace(spelling, "***")
    return re.split(r"[\r\n]", text)[0].rstrip(". ") or type(error).__name__
