"""The reduction of files, in DuckDB."""

from contextlib import closing
from pathlib import Path

import duckdb

from eoq_core.intake.reduction.calendar import Calendar
from eoq_core.intake.reduction.engine import DuckDB, Lines, listed
from eoq_core.intake.reduction.overlaps import REPEATED, Overlaps
from eoq_core.intake.reduction.pipeline import Reducer, Reduction
from eoq_core.intake.reduction.spellings import number_lines
from eoq_core.periods import Period
from eoq_core.progress import Progress, silent
from eoq_core.sales import NO_LOCATION

LINE_COLUMNS = (
    *("date", "product", "quantity", "line", "source", "moment", "price", "basket"),
    *("customer", "location", "name", "category", "promotion", "void"),
)


def reduce_lines(
    connection: duckdb.DuckDBPyConnection,
    table: str,
    *,
    baskets: bool = True,
    period: Period | None = None,
    keep_lines: Path | None = None,
    progress: Progress = silent,
) -> Reduction:
    """Reduce a table or view of typed lines, which is read several times.

    It has `date`, `product` and `quantity`, and any other of `LINE_COLUMNS`. Overlaps between
    files are removed if it has `source` and `line`. `period` is detected unless given.
    `keep_lines` names a Parquet file to write the lines to, less the overlaps, for `merge_lines`.
    """
    with closing(DuckDB(connection)) as engine:
        progress(0.0, "Comparing names")
        present = connection.sql(f"SELECT * FROM {table}").columns
        given = Lines(table, tuple(name for name in LINE_COLUMNS if name in present))
        numbered = number_lines(engine, _stage_typed(engine, given))
        reducer = Reducer(engine, numbered, progress)
        lines = numbered.lines
        calendar: Period | Calendar | None = period
        kept = connection.sql(f"SELECT {listed(given.columns)} FROM {table}")
        if (
            "line" in present
            and "source" in present
            and numbered.products.found["source"].nunique() > 1
        ):
            progress(0.1, "Looking for overlaps between files")
            nowhere = int(numbered.locations.names.get_indexer([NO_LOCATION])[0])
            overlaps = Overlaps(engine, lines, nowhere)
            lines = overlaps.remove()
            reducer.set_aside(f"'{REPEATED}'", "eoq_repeated")
            reducer.notes += overlaps.notes
            calendar = overlaps.calendar or period
            kept = kept.filter("line NOT IN (SELECT line FROM eoq_repeated)")
        if keep_lines:
            kept.write_parquet(str(keep_lines), compression="zstd")
        return reducer.reduce(lines, baskets=baskets, period=calendar)


def _stage_typed(engine: DuckDB, given: Lines) -> Lines:
    """Stage the lines as every engine hands them to the reduction."""
    typed = {
        "moment": "COALESCE(moment, date::TIMESTAMP)",
        "void": "COALESCE(void, false)::INTEGER",
        "customer": "NULLIF(customer, '')",
        "basket": "NULLIF(basket, '')",
    }
    if "source" in given.columns:
        # Each undated list numbers its own baskets.
        typed["basket"] = (
            f"CASE WHEN date IS NULL THEN source || ':' || basket ELSE {typed['basket']} END"
        )
    columns = [f"{typed.get(name, name)} AS {name}" for name in given.columns]
    engine.stage("eoq_typed", f"SELECT {listed(columns)} FROM {given.table}")
    return Lines("eoq_typed", given.columns)
