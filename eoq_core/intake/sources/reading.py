"""One reading of a source's table, whichever engine runs it."""

import importlib
import re
import sys
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from types import ModuleType
from urllib.parse import quote

from eoq_core import clock
from eoq_core.errors import InputError
from eoq_core.intake.account import Account, Check, Doubt
from eoq_core.intake.batch import check_options
from eoq_core.intake.known import Known
from eoq_core.intake.layout import leftovers
from eoq_core.intake.options import ReadOptions
from eoq_core.intake.reduction.pipeline import Reducer
from eoq_core.intake.reduction.spellings import number_lines
from eoq_core.intake.scratch import open_scratch
from eoq_core.intake.sources.rules import Rules
from eoq_core.intake.sources.table import SourceEngine, SourceTable, lay_out_table
from eoq_core.intake.sources.typed import Typer
from eoq_core.progress import Progress, silent
from eoq_core.schema.sales import Sales

_EXTRAS = {"sql": 'SQLAlchemy "psycopg[binary]" PyMySQL', "spark": "pyspark"}


@dataclass(frozen=True)
class Request:
    """How to read a table. The options about a file's container have no effect."""

    options: ReadOptions = field(default_factory=ReadOptions)
    baskets: bool = True
    progress: Progress = silent
    known: Known = field(default_factory=lambda: Known(today=clock.today()))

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
    doubts: list[Doubt] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    measures: dict[str, str] = field(default_factory=dict)

    @property
    def account(self) -> Account:
        counted = Account("sales", self.rows_read, self.set_aside, self.notes)
        return replace(counted, doubts=self.doubts, checks=self.checks, measures=self.measures)


def reduce_table(source: SourceEngine, table: SourceTable, request: Request) -> SourceReading:
    request.progress(0.0, f"Reading {table.label}")
    layout = lay_out_table(source, table, request.options)
    found = sorted(layout.columns.items(), key=lambda pair: pair[1].index)
    columns = {role: table.columns[field.index] for role, field in found}
    source.require_exact_text(table, [each for each in columns.values() if each.kind == "text"])
    typer = Typer(source, table, columns, request.options)
    with open_scratch() as scratch:
        rules = Rules(source, layout, typer.stage_cells(layout))
        lines = rules.stage_lines(scratch, request.options, request.known)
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
    notes = [f"{table.label}: {understood}.", *layout.notes, *typer.notes, *rules.values.notes]
    notes += leftovers.warnings(layout)
    reducer = Reducer(source, number_lines(source, lines), request.progress, notes)
    reduced = reducer.reduce(reducer.numbered.lines, baskets=request.baskets, period=typer.period)
    rows = int(checked["line_count"].sum())
    counts = unreadable | reduced.counts
    findings = rules.values.doubts, layout.checks, rules.values.measures
    return SourceReading(reduced.sales, table.label, rows, counts, reduced.notes, *findings)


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
