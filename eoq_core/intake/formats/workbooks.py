"""The sheets of a workbook as grids of text."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from eoq_core.errors import InputError
from eoq_core.intake import limits
from eoq_core.intake.formats.containers import Part
from eoq_core.intake.formats.far_cells import Compacted, compact
from eoq_core.intake.formats.grids import HEAD_ROWS, Grid
from eoq_core.intake.options import Unrecognised
from eoq_core.intake.scratch import Scratch


@dataclass(kw_only=True)
class SheetGrid(Grid):
    cells: pd.DataFrame
    """Indexed by the row in the sheet, from 0."""

    def load(self, scratch: Scratch, first: int, columns: Mapping[str, int]) -> str:
        body = self.cells.iloc[first:]
        chosen = pd.DataFrame({name: body[index] for name, index in columns.items()})
        chosen = chosen.where(chosen != "").assign(row=body.index + 1, overflows=False)
        return scratch.upload(chosen)


def open_workbook(part: Part, wanted: str | None, scratch: Scratch) -> list[Grid]:
    """The visible sheets that are not empty, and the wanted one even if it is hidden."""
    from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetVisibleEnum

    compacted = compact(part, scratch)
    try:
        with CalamineWorkbook.from_path(compacted.path) as workbook:
            names = [
                sheet.name
                for sheet in workbook.sheets_metadata
                if sheet.visible == SheetVisibleEnum.Visible or sheet.name == wanted
            ]
            grids = [
                _sheet(part, workbook.get_sheet_by_name(name), len(names), compacted)
                for name in names
            ]
    except PasswordError as error:
        raise InputError(f"{part.name} is protected by a password. Save it without.") from error
    except CalamineError as error:
        raise Unrecognised(
            f"{part.name} cannot be opened as a workbook ({error}). Save it again as xlsx or CSV."
        ) from error
    return [grid for grid in grids if any(map(any, grid.head))]


def _sheet(part: Part, sheet: Any, sheets: int, compacted: Compacted) -> Grid:
    name = f"{part.name}, sheet {sheet.name}" if sheets > 1 else part.name
    rows, columns = sheet.end or (0, 0)
    if rows * columns > limits.SHEET_CELLS:
        raise InputError(
            f"{name} spans more than the limit of {limits.SHEET_CELLS:,} cells. Save it as CSV."
        )
    values = _values(sheet) if sheet.end else pd.DataFrame()
    if (numbers := compacted.rows.get(sheet.name)) is not None:
        values.index = pd.Index(numbers)[values.index]
    cells = pd.DataFrame({index: _as_text(values[index]) for index in values})
    head = cells.head(HEAD_ROWS).to_numpy().tolist()
    fractions = any(
        values[index][cells[index].str.contains(".", regex=False)].map(type).eq(float).any()
        for index in values
    )
    mark = "." if fractions else None
    return SheetGrid(name, head, sheet.name, decimal=mark, stores_fractions=fractions, cells=cells)


def _values(sheet: Any) -> pd.DataFrame:
    """The rows by their number. Of a long run of empty rows, only the first few are kept."""
    margin = [""] * sheet.start[1]
    kept, blanks = {}, 0
    for number, row in enumerate(sheet.iter_rows()):
        blanks = blanks + 1 if row.count("") == len(row) else 0
        if blanks <= limits.BLANK_ROWS_KEPT:
            kept[number] = margin + row
    return pd.DataFrame(list(kept.values()), list(kept), dtype=object)


def _as_text(values: pd.Series) -> pd.Series:
    codes, distinct = values.factorize(use_na_sentinel=False)
    texts = pd.array([_cell_text(value) for value in distinct], dtype="str")
    return pd.Series(texts.take(codes), values.index)


def _cell_text(value: Any) -> str:
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else f"{value:.15g}"
    return str(value).strip()
