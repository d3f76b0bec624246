"""Which sheets, and which files of an archive, hold the table that is wanted."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import groupby

from eoq_core.errors import InputError
from eoq_core.intake import limits
from eoq_core.intake.formats.containers import Part, what_it_is
from eoq_core.intake.formats.delimited import open_text
from eoq_core.intake.formats.grids import Grid, open_parquet
from eoq_core.intake.formats.workbooks import open_workbook
from eoq_core.intake.knowledge.vocabulary import TABLE_NAMES, words_of
from eoq_core.intake.layout.grid_layout import Layout, lay_out
from eoq_core.intake.options import ALL_SHEETS, Choice, Question, ReadOptions, Unrecognised
from eoq_core.intake.scratch import Scratch


def open_grids(part: Part, scratch: Scratch, options: ReadOptions) -> list[Grid]:
    """The part's one grid, or one for each sheet."""
    if part.kind == "foreign":
        raise Unrecognised(
            f"{part.name} is {what_it_is(part)}, not a table. Export it as CSV or Excel."
        )
    if part.kind == "parquet":
        return [open_parquet(part, scratch, options.time_zone)]
    if part.kind == "text":
        return [open_text(part, scratch, options)]
    grids = open_workbook(part, options.sheet, scratch)
    if not grids:
        raise Unrecognised(f"{part.name} is empty. Export it again.")
    for grid in grids:
        limits.check_columns(grid.name, len(grid.head[0]))
    return grids


def chosen_sheets(grids: list[Grid], wanted: str | None) -> list[Grid]:
    if wanted in (None, ALL_SHEETS) or grids[0].sheet is None:
        return grids
    chosen = [grid for grid in grids if grid.sheet == wanted]
    chosen = chosen or [
        grid for grid in grids if str(grid.sheet).strip().lower() == str(wanted).lower()
    ]
    if not chosen:
        name = grids[0].name.partition(", sheet ")[0]
        question = f'{name} has no sheet "{wanted}" with anything in it. Which is meant?'
        raise Question(question, "sheet", _choices(grids))
    return chosen


def _choices(grids: Iterable[Grid]) -> list[Choice]:
    return [Choice(f"sheet {grid.sheet}", grid.sheet) for grid in grids]


def tables_named(name: str) -> list[str]:
    """The tables that the name of a file or sheet points to."""
    words = set(words_of(name.rpartition("/")[2].rpartition(", sheet ")[2]))
    return [table for table, names in TABLE_NAMES.items() if words & names]


@dataclass
class Chooser:
    table: str
    options: ReadOptions
    scratch: Scratch
    notes: list[str] = field(default_factory=list)

    def layouts(self, parts: list[Part]) -> Iterator[Layout]:
        """Every loose file must be the table; of an archive, at least one file."""
        for bundle, members in groupby(parts, key=lambda part: part.bundle):
            refusals, found = [], False
            for part in self._by_name(list(members)) if bundle else members:
                try:
                    layouts = self._in_part(part)
                except Unrecognised as refusal:
                    if not bundle:
                        raise
                    refusals.append(refusal)
                else:
                    found = True
                    yield from layouts
            if not found:
                raise max(refusals, key=lambda refusal: len(str(refusal)))
            self.notes += [f"Left out: {refusal}" for refusal in refusals[:10]]
            if len(refusals) > 10:
                self.notes.append(f"Left out: {len(refusals) - 10:,} more files of {bundle}.")

    def _by_name(self, members: list[Part]) -> list[Part]:
        """Beside "stock.csv", "sales.csv" is not the stock, though it would pass for it."""
        named = [(part, tables_named(part.name)) for part in members]
        if not any(self.table in tables for _, tables in named):
            return members
        others = [part for part, tables in named if tables and self.table not in tables]
        if others:
            names = ", ".join(part.name for part in others[:10])
            self.notes.append(f"Left out, as named for another table: {names}.")
        return [part for part in members if part not in others]

    def _in_part(self, part: Part) -> list[Layout]:
        grids = chosen_sheets(open_grids(part, self.scratch, self.options), self.options.sheet)
        if len(grids) == 1:
            return [lay_out(grids[0], self.table, self.options)]
        outcomes = [(grid, self._try(grid)) for grid in grids]
        fitting = [pair for pair in outcomes if not isinstance(pair[1], Unrecognised)]
        if not fitting:
            fullest = max(grids, key=lambda grid: sum(map(len, grid.head)))
            return [lay_out(fullest, self.table, self.options)]  # Says why it does not fit.
        if self.options.sheet != ALL_SHEETS:
            fitting = self._one_of(part, fitting)
        layouts = []
        for _, outcome in fitting:
            if isinstance(outcome, InputError):
                raise outcome
            layouts.append(outcome)
        read = [layout.grid.sheet for layout in layouts]
        if left := [str(grid.sheet) for grid in grids if grid.sheet not in read]:
            self.notes.append(
                f"{part.name}: sheets left out: {', '.join(left)}. To read another, choose it "
                "(--sheet NAME)."
            )
        return layouts

    def _try(self, grid: Grid) -> Layout | InputError:
        try:
            return lay_out(grid, self.table, self.options)
        except (Unrecognised, Question) as error:
            return error

    def _one_of(self, part: Part, fitting: list) -> list:
        names = [(pair, tables_named(pair[0].sheet)) for pair in fitting]
        # A sheet named "Stock" is not the sales, though it would pass for them.
        likely = [pair for pair, tables in names if not tables or self.table in tables] or fitting
        if len(likely) > 1:
            raise Question(
                f"{part.name} has several sheets that could hold the {self.table}. Which is meant?",
                "sheet",
                [*_choices(grid for grid, _ in likely), Choice("all of them", ALL_SHEETS)],
            )
        return likely
