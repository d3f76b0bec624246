"""Exports that overlap: a sale that several of them hold counts once.

Lines are grouped by what the exports have in common, and one export speaks for each group. Two
identical lines of one export fall in the same group, so they stay two sales.
"""

from dataclasses import dataclass
from itertools import combinations

import pandas as pd
import pyarrow as pa

from eoq_core.intake.reduction.calendar import Calendar
from eoq_core.intake.reduction.engine import DuckDB, Lines, listed
from eoq_core.intake.reduction.exports import Kind, describe_exports
from eoq_core.intake.reduction.spellings import NumberedLines

REPEATED = "already in another file"


@dataclass(frozen=True)
class Overlaps:
    lines: Lines
    """The lines that remain."""

    calendar: Calendar | None
    """The coarsest calendar of the exports that remain, if any holds weeks or months."""

    notes: list[str]


def remove_overlaps(engine: DuckDB, numbered: NumberedLines) -> Overlaps:
    """Stage `eoq_repeated` (line), and the lines without those. They need `line` and `source`."""
    lines = Lines("eoq_single", numbered.lines.columns)
    engine.stage("eoq_repeated", "SELECT 0::BIGINT AS line LIMIT 0", keep=True)
    engine.stage(
        lines.table, f"SELECT * FROM {numbered.lines.table} ANTI JOIN eoq_repeated USING (line)"
    )
    exports = describe_exports(engine, numbered)
    copies = exports.duplicated("fingerprint")
    if copies.any():
        _repeat(engine, f"eoq_single WHERE source IN {exports.index[copies].tolist()}")
    exports = exports[~copies & exports["first"].notna()]
    kinds = sorted(exports["kind"].unique(), key=lambda kind: kind.richness, reverse=True)
    disputed = 0
    for richer, poorer in [*((kind, kind) for kind in kinds), *combinations(kinds, 2)]:
        rivals = exports[exports["kind"].isin([richer, poorer])]
        parties = rivals.index if richer == poorer else rivals["kind"] == poorer
        if _stage_shared_days(engine, rivals.assign(party=parties), poorer.calendar):
            disputed += _settle(engine, lines, richer, poorer)
    calendars = _remaining_calendars(engine, exports)
    coarsest = calendars[0] if calendars and calendars[0].period != "day" else None
    return Overlaps(lines, coarsest, _notes(engine, disputed, calendars))


def _stage_shared_days(engine: DuckDB, exports: pd.DataFrame, calendar: Calendar) -> bool:
    """Stage the dates of each export that fall in a period which another party has too."""
    days = exports.assign(recency=exports["last"].rank(method="first"))
    days = days.explode("dates").reset_index()
    dates = pd.DatetimeIndex(days["dates"])
    days = days.assign(
        date=dates.date,
        start=calendar.starts(dates),
        # An export may hold only part of its first and its last day.
        whole=(dates > days["first"]) & (dates < days["last"]),
    )
    shared = days[days.groupby("start")["party"].transform("nunique") > 1]
    if len(shared):
        columns = ["source", "date", "start", "party", "whole", "recency"]
        engine.lookup("eoq_shared_days", pa.table(shared[columns].reset_index(drop=True)))
    return len(shared) > 0


def _settle(engine: DuckDB, lines: Lines, richer: Kind, poorer: Kind) -> int:
    """Let one party speak for each group of lines. Returns how many figures were in dispute.

    The fullest claim wins; of equals, the one that knows of a void, then the older or richer.
    Before all those, the newest export of a kind corrects a total or an order of the others.
    """
    totals = richer.totals or poorer.totals
    voided = "void" if "void" in lines.columns else "0"
    units = f"ABS(quantity) * (1 - {voided})" if totals else "ABS(quantity)"
    correctable = richer == poorer and (totals or "basket" in richer.details)
    engine.stage(
        "eoq_contested",
        f"""SELECT line, party, whole, recency, {units} AS units, {voided} AS voided,
                   hash({listed(_key(richer, poorer))}) AS claim
            FROM eoq_single JOIN eoq_shared_days USING (source, date)""",
        keep=True,
    )
    engine.stage(
        "eoq_outvoted",
        f"""WITH claims AS (
                SELECT claim, party, round(SUM(units), 6) AS units, SUM(voided) AS voided,
                       bool_and(whole) AS whole, MAX(recency) AS recency
                FROM eoq_contested GROUP BY claim, party),
            disputes AS (
                SELECT claim, MAX(recency) AS newest, MIN(units) < MAX(units) AS differs
                FROM claims GROUP BY claim HAVING COUNT(*) > 1)
            SELECT claim, party, differs AND whole AS disputed
            FROM claims JOIN disputes USING (claim)
            QUALIFY row_number() OVER (
                PARTITION BY claim
                ORDER BY {correctable} AND whole AND recency = newest DESC,
                         units DESC, voided DESC, party) > 1""",
        keep=True,
    )
    _repeat(engine, "eoq_contested SEMI JOIN eoq_outvoted USING (claim, party)")
    return engine.count("eoq_outvoted WHERE disputed")


def _key(richer: Kind, poorer: Kind) -> list[str]:
    """What the lines of two kinds of export must have in common to be the same sales."""
    shared = richer.details & poorer.details
    key = ["start", "product", "quantity < 0", *(shared & {"location"})]
    if richer.totals or poorer.totals or richer.calendar != poorer.calendar:
        return key
    if "moment" in shared:
        key.append("date_trunc('minute', moment)")  # A spreadsheet drops the seconds on saving.
    if "basket" in shared:
        return [*key, "basket"]
    # Exports of different kinds may give the price with and without tax.
    price = ["round(price, 2)"] if richer == poorer and "price" in shared else []
    return [*key, "quantity", *(shared & {"customer"}), *price]


def _repeat(engine: DuckDB, rows: str) -> None:
    engine.connection.execute(f"INSERT INTO eoq_repeated SELECT line FROM {rows}")


def _remaining_calendars(engine: DuckDB, exports: pd.DataFrame) -> list[Calendar]:
    """The calendars of the exports that still have lines, the coarsest first."""
    if len({kind.calendar for kind in exports["kind"]}) > 1:
        remaining = engine.fetch("SELECT DISTINCT source FROM eoq_single")["source"]
        exports = exports[exports.index.isin(remaining)]
    kinds = sorted(exports["kind"], key=lambda kind: kind.richness)
    return list(dict.fromkeys(kind.calendar for kind in kinds))


def _notes(engine: DuckDB, disputed: int, calendars: list[Calendar]) -> list[str]:
    notes = []
    if repeated := engine.count("eoq_repeated"):
        notes.append(f"The files overlap. Lines counted once, not twice: {repeated:,}.")
    if disputed:
        notes.append(
            f"Figures on which overlapping files disagree: {disputed:,}. The newer or fuller one "
            "was taken. If the files come from different shops, give each a location column, so "
            "that they add up."
        )
    if len(calendars) > 1:
        period = calendars[0].period
        notes.append(
            f"Some files hold totals by the {period}, so the others are added up to match. "
            f"The last {period} may be incomplete."
        )
    return notes
