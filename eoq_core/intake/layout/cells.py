"""Any shape of grid as one row for each entry, its cells still as written."""

from __future__ import annotations

from dataclasses import dataclass

import pandas as pd

from eoq_core.intake.formats.delimited import TextGrid
from eoq_core.intake.layout.documents import REPEATS, derived_cells
from eoq_core.intake.layout.grid_layout import Layout
from eoq_core.intake.layout.mapping import numbered
from eoq_core.intake.options import BY_LOCATIONS
from eoq_core.intake.scratch import Scratch, literal

# A line's number holds its file, its row, and its place in the row, so that it sorts as they do.
_FILE, _ROW = 2**48, 2**16
_HEADINGS = {
    "products-by-periods": "date",
    "periods-by-products": "product",
    BY_LOCATIONS: "location",
    "matrix": "to",
}


@dataclass(frozen=True)
class Cells:
    """A relation of `line, row, overflows` and a column for each role. Blank cells are NULL."""

    relation: str
    types: dict[str, str]
    """DuckDB's type for each role: text, except from Parquet."""

    tally: str = "count(*)"
    """SQL that counts rows. From a database, one row here stands for all that are like it."""

    @classmethod
    def of(cls, scratch: Scratch, relation: str) -> Cells:
        described = scratch.connection.execute(f"DESCRIBE {relation}").fetchall()
        own = ("line", "row", "overflows")
        return cls(relation, {name: kind for name, kind, *_ in described if name not in own})

    def text(self, role: str) -> str:
        return f'c."{role}"::VARCHAR'


def load_cells(layout: Layout, scratch: Scratch, source: int) -> Cells:
    columns = {role: field.index for role, field in layout.columns.items()}
    across = [field.index for field in layout.across]
    if layout.shape == "baskets":
        grid = layout.grid
        across = list(
            range(across[0], grid.width() if isinstance(grid, TextGrid) else len(grid.head[0]))
        )
    loaded = layout.grid.load(scratch, layout.first, columns | {f"x{i}": i for i in across})
    if layout.shape == "lines":
        entries = f"SELECT *, 0 AS place FROM {loaded}"
    else:
        entries = _entries(layout, scratch, loaded)
    line = f"{source * _FILE} + row * {_ROW}::BIGINT + place"
    query = f"SELECT {line} AS line, * EXCLUDE (place) FROM ({entries})"
    if derived := derived_cells(layout, lambda role: f'"{role}"::VARCHAR'):
        added = ", ".join(f'{value} AS "{role}"' for role, value in derived.items())
        query = f"SELECT *, {added} FROM ({query})"
    keep = scratch.view if layout.shape == "lines" and REPEATS not in derived else scratch.table
    return Cells.of(scratch, keep(query))


def _entries(layout: Layout, scratch: Scratch, loaded: str) -> str:
    kept = ", ".join(f'"{role}"' for role in ("row", "overflows", *layout.columns))
    cells = r"COLUMNS('^x\d+$')::VARCHAR"
    if layout.shape == BY_LOCATIONS:  # A blank may be a count of 0, and UNPIVOT would drop it.
        cells = f"coalesce({cells}, '')"
    stacked = f"""(SELECT {kept}, key[2:]::INTEGER AS place, nullif(cell, '') AS cell FROM (
        UNPIVOT (SELECT {kept}, {cells} FROM {loaded})
        ON COLUMNS('^x\\d+$') INTO NAME key VALUE cell))"""
    if layout.shape == "baskets":
        return f"""SELECT row, false AS overflows, place, row::VARCHAR AS basket, cell AS product
                   FROM {stacked}"""
    if layout.packing:
        parts = ", ".join(
            f"nullif(trim(regexp_extract(item, {literal(pattern)}, 1)), '') AS {role}"
            for role, pattern in layout.packing.columns.items()
        )
        basket = "" if "basket" in layout.columns else ", row::VARCHAR AS basket"
        between = literal(layout.packing.between)
        marked = f"regexp_replace(cell, {between}, '\\1' || chr(1) || '\\2', 'g')"
        items = f"string_split({marked}, chr(1))"
        return f"""SELECT {kept}{basket}, {parts},
                          row_number() OVER (PARTITION BY row ORDER BY place, turn) AS place
                   FROM {stacked}, unnest({items}) WITH ORDINALITY u(item, turn)"""
    headings = scratch.upload(
        pd.DataFrame(
            [(each.index, each.header) for each in layout.across], columns=["place", "heading"]
        )
    )
    diagonal = 'WHERE lower(heading) <> lower("from")' if layout.shape == "matrix" else ""
    role = _HEADINGS[layout.shape]
    if layout.sizes_across:
        role = next((name for name in numbered("variant") if name not in layout.columns), role)
    return f"""SELECT {kept}, place, heading AS "{role}",
                      cell AS {layout.measure}
               FROM {stacked} JOIN {headings} USING (place) {diagonal}"""
