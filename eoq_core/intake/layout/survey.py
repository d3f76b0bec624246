"""A quick look at a file, before or without reading it: for guessing its table, and the mapper."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass

import pandas as pd

from eoq_core.errors import InputError
from eoq_core.intake.formats.choosing import chosen_sheets, open_grids, tables_named
from eoq_core.intake.formats.containers import unpack
from eoq_core.intake.formats.grids import Grid
from eoq_core.intake.layout.grid_layout import lay_out
from eoq_core.intake.layout.guessing import settle_date
from eoq_core.intake.layout.headers import find_fields, rank
from eoq_core.intake.layout.mapping import Mapper
from eoq_core.intake.options import File, Question, ReadOptions, Unrecognised
from eoq_core.intake.scratch import open_scratch

# Each table with the columns that give it away. Sales refuses what looks more like another.
_GUESSES = (
    ("sales", ()),
    ("factors", ()),
    ("products", ("lead_time",)),
    ("stock", ("date",)),
    ("outages", ()),
    ("orders", ("due",)),
    ("products", ("cost",)),
    ("products", ("price",)),
    ("products", ("supplier",)),
    ("stock", ()),
    ("groups", ()),
    ("products", ()),
)
# Those that bring products come before those that refer to them.
_ADDING_ORDER = ("sales", "products", "stock", "receipts", "groups", "factors", "orders", "outages")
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
    return _survey(_grids(file, options), options, table)


def _survey(grids: list[Grid], options: ReadOptions, table: str | None) -> Survey:
    sheets = [grid.sheet for grid in grids if grid.sheet]
    with suppress(Question):
        grids = chosen_sheets(grids, options.sheet)
    guesses = [(name, ()) for name in ([table] if table else tables_named(grids[0].name))]
    grids = sorted(grids, key=lambda grid: table not in tables_named(grid.name))
    fitting = (
        (name, grid)
        for name, signs in [*guesses, *(() if table else _GUESSES)]
        for grid in grids
        if _fits(grid, name, options, signs)
    )
    table, grid = next(fitting, (table or "sales", grids[0]))
    _, fields = find_fields(grid, table, list(options.columns.values()))
    mapper = Mapper(grid.name, table, fields)
    try:
        found = lay_out(grid, table, options).columns
    except InputError:
        with suppress(InputError):
            mapper.follow(options.columns)
        mapper.by_headers()
        if table in ("sales", "stock"):
            settle_date(mapper)
        found = mapper.found
    sample = pd.DataFrame({each.header: each.cells[:_SAMPLE_ROWS] for each in fields}, dtype="str")
    return Survey(
        table, sheets, grid.sheet, sample, {role: each.header for role, each in found.items()}
    )


@dataclass(frozen=True)
class Pile:
    """Files that can be read together, as one table."""

    table: str
    files: list[File]


def sort_files(files: Sequence[File]) -> list[Pile]:
    """Guess each file's table, and put like files together, sales first.

    A workbook or archive whose sheets or files are named for several tables is in each pile.
    """
    piles: dict[tuple, Pile] = {}
    for number, file in enumerate(files):
        try:
            grids = _grids(file, ReadOptions())
        except InputError:  # Reading it will say what is wrong.
            piles[(number,)] = Pile("sales", [file])
            continue
        named = {
            table
            for grid in grids
            for table in tables_named(grid.name)[:1]
            if _fits(grid, table, ReadOptions())
        }
        guess = _survey(grids, ReadOptions(), None)
        for table in named | {guess.table} if len(grids) > 1 else {guess.table}:
            piles.setdefault((table, *guess.headers), Pile(table, [])).files.append(file)
    return sorted(piles.values(), key=lambda pile: _ADDING_ORDER.index(pile.table))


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


def _is_from_a_till(grid: Grid) -> bool:
    """Tills also call their sales receipts. Those name a receipt, a customer or a selling price."""
    mapper = Mapper(grid.name, "sales", find_fields(grid, "sales", [])[1])
    mapper.by_headers()
    bought = any(rank("products", "supplier", each.header) is not None for each in mapper.fields)
    return not bought and bool(
        mapper.found.keys() & {"basket", "customer", "price", "total", "time"}
    )


def _fits(grid: Grid, table: str, options: ReadOptions, signs: Collection[str] = ()) -> bool:
    try:
        if table == "receipts" and _is_from_a_till(grid):
            return False
        return set(signs) <= lay_out(grid, table, options).columns.keys()
    except InputError as error:
        return isinstance(error, Question) and not signs
