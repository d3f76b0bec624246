"""The reduction of files, in DuckDB."""

from contextlib import closing
from pathlib import Path

import duckdb

from eoq_core.intake.reduction.calendar import Calendar
from eoq_core.intake.reduction.engine import DuckDB, Lines, listed
from eoq_core.intake.reduction.exports import TOLD_PERIOD
from eoq_core.intake.reduction.overlaps import REPEATED, remove_overlaps
from eoq_core.intake.reduction.pipeline import Reducer, Reduction
from eoq_core.intake.reduction.spellings import number_lines
from eoq_core.intake.scratch import literal
from eoq_core.progress import Progress, silent
from eoq_core.schema.periods import Period

LINE_TYPES = {
    "date": "DATE",
    "product": "VARCHAR",
    "quantity": "DOUBLE",
    "line": "BIGINT",
    "source": "BIGINT",
    "moment": "TIMESTAMP",
    "price": "DOUBLE",
    "basket": "VARCHAR",
    "customer": "VARCHAR",
    "location": "VARCHAR",
    "name": "VARCHAR",
    "category": "VARCHAR",
    "promotion": "DOUBLE",
    "void": "BOOLEAN",
    "period": "VARCHAR",
}
"""The columns of typed lines. A blank is NULL. Workspaces store them: rename none."""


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

    It has `date`, `product` and `quantity`, and any other column of `LINE_TYPES`. Overlaps between
    files are removed if it has `source` and `line`. The period is detected, unless it is given here
    or, file by file, in a column. `keep_lines` names a Parquet file to write the lines to, as
    they are, for `merge_lines`.
    """
    with closing(DuckDB(connection)) as engine:
        progress(0.0, "Comparing names")
        given = _stage_given(engine, table, period)
        if keep_lines:
            connection.table(given.table).write_parquet(str(keep_lines), compression="zstd")
        reducer = Reducer(engine, number_lines(engine, _stage_typed(engine, given)), progress)
        lines = reducer.numbered.lines
        calendar: Period | Calendar | None
        if "line" in given.columns and reducer.numbered.has_several_sources:
            progress(0.1, "Looking for overlaps between files")
            overlaps = remove_overlaps(engine, reducer.numbered)
            reducer.set_aside(f"'{REPEATED}'", "eoq_repeated")
            reducer.notes += overlaps.notes
            lines, calendar = overlaps.lines, overlaps.calendar
        else:
            calendar = period or _told_period(connection, given)
        return reducer.reduce(lines, baskets=baskets, period=calendar)


def _stage_given(engine: DuckDB, table: str, period: Period | None) -> Lines:
    present = engine.connection.sql(f"SELECT * FROM {table}").columns
    columns = {name: name for name in LINE_TYPES if name in present}
    if period:
        columns["period"] = literal(period)
    selected = [f"{value} AS {name}" for name, value in columns.items()]
    engine.stage("eoq_given", f"SELECT {listed(selected)} FROM {table}")
    return Lines("eoq_given", tuple(columns))


def _stage_typed(engine: DuckDB, given: Lines) -> Lines:
    """Stage the lines as every engine hands them to the reduction."""
    typed = {
        "moment": "COALESCE(moment, date::TIMESTAMP)",
        "void": "COALESCE(void, false)::INTEGER",
    }
    columns = [f"{typed.get(name, name)} AS {name}" for name in given.columns]
    engine.stage("eoq_typed", f"SELECT {listed(columns)} FROM {given.table}")
    return Lines("eoq_typed", given.columns)


def _told_period(connection: duckdb.DuckDBPyConnection, given: Lines) -> Period | None:
    if "period" not in given.columns:
        return None
    return connection.sql(f"SELECT {TOLD_PERIOD} FROM {given.table}").fetchall()[0][0]
