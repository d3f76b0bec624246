"""A quick look at a file, before or without reading it: for guessing its table, and the mapper."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass

import pandas as pd

from eoq_core.errors import InputError
from eoq_core.intake.choosing import chosen_sheets, open_grids, tables_named
from eoq_core.intake.containers import unpack
from eoq_core.intake.grids import Grid
from eoq_core.intake.headers import find_fields
from eoq_core.intake.layout import lay_out
from eoq_core.intake.mapping import Mapper
from eoq_core.intake.options import File, Question, ReadOptions, Unrecognised
from eoq_core.intake.scratch import open_scratch

# Sales refuses what looks more like another table, so it can be tried first.
_GUESSING_ORDER = ("sales", "factors", "products", "stock", "outages", "orders", "groups")
_SAMPLE_ROWS = 5


@dataclass(frozen=True, eq=False)
class Survey:
    table: str
    sheets: list[str]
    sheet: str | None
    sample: pd.DataFrame
    """The first rows as text, under the file's headers."""

    columns: dict[str, str]
    """The header for each column that was recognised."""

    @property
    def headers(self) -> list[str]:
        return list(self.sample.columns)


def survey(file: File, options: ReadOptions | None = None, table: str | None = None) -> Survey:
    """Look at the sheet or member that best fits the table, which is guessed unless given."""
    options = options or ReadOptions()
    grids = _grids(file, options)
    sheets = [grid.sheet for grid in grids if grid.sheet]
    with suppress(Question):
        grids = chosen_sheets(grids, options.sheet)
    tables = [table] if table else [*tables_named(grids[0].name), *_GUESSING_ORDER]
    fitting = ((name, grid) for name in tables for grid in grids if _fits(grid, name, options))
    table, grid = next(fitting, (table or "sales", grids[0]))
    _, fields = find_fields(grid, table, list(options.columns.values()))
    mapper = Mapper(grid.name, table, fields)
    try:
        found = lay_out(grid, table, options).columns
    except InputError:
        with suppress(InputError):
            mapper.follow(options.columns)
        mapper.by_headers()
        found = mapper.found
    sample = pd.DataFrame({each.header: each.cells[:_SAMPLE_ROWS] for each in fields}, dtype="str")
    return Survey(
        table, sheets, grid.sheet, sample, {role: each.header for role, each in found.items()}
    )


def file_headers(file: File, options: ReadOptions | None = None) -> list[str]:
    """The file's header row, whether or not its columns can be mapped."""
    return survey(file, options).headers


def _grids(file: File, options: ReadOptions) -> list[Grid]:
    grids, refusals = [], []
    with open_scratch() as scratch:
        for part in unpack(file, scratch)[:10]:
            try:
                grids += open_grids(part, scratch, options)
            except Unrecognised as refusal:
                refusals.append(refusal)
    if not grids:
        raise refusals[0]
    return grids


def _fits(grid: Grid, table: str, options: ReadOptions) -> bool:
    try:
        lay_out(grid, table, options)
    except InputError as error:
        return isinstance(error, Question)
    return True
