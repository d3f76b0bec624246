"""Exports that overlap: a sale that several of them hold counts once.

Lines are grouped by what the exports have in common, and one export speaks for each group. Two
identical lines of one export fall in the same group, so they stay two sales.
"""

from dataclasses import dataclass, field
from itertools import combinations

import pandas as pd
import pyarrow as pa

from eoq_core.intake.reduction.calendar import Calendar, detect_calendar
from eoq_core.intake.reduction.engine import DuckDB, Lines, listed
from eoq_core.periods import DAYS_IN

REPEATED = "already in another file"

_TELLING = ("basket", "moment", "customer")
_DETAILS = (*_TELLING, "location", "price", "promotion", "void")


@dataclass(frozen=True)
class _Kind:
    """What exports must share to be compared in one go."""

    details: frozenset[str]
    totals: bool
    """One line for each date, product and location, and nothing that tells one sale from another."""

    calendar: Calendar

    @property
    def richness(self) -> tuple[float, bool, bool, int]:
        located = "location" in self.details
        return -DAYS_IN[self.calendar.period], located, "basket" in self.details, len(self.details)


@dataclass
class Overlaps:
    """Finds the repeated lines among numbered ones that have `line` and `source`."""

    engine: DuckDB
    lines: Lines
    nowhere: int
    """The number of the empty location, or -1."""

    notes: list[str] = field(default_factory=list)
    calendar: Calendar | None = None
    """The coarsest calendar, where the exports that remain follow several."""

    def remove(self) -> Lines:
        """Stage `eoq_repeated` (line), and the lines without those."""
        self.engine.stage("eoq_repeated", "SELECT 0::BIGINT AS line LIMIT 0", keep=True)
        self.engine.stage(
            "eoq_single", f"SELECT * FROM {self.lines.table} ANTI JOIN eoq_repeated USING (line)"
        )
        exports = self._describe()
        copies = exports.duplicated("fingerprint")
        if copies.any():
            sources = listed([str(source) for source in exports.index[copies]])
            self._repeat(f"SELECT line FROM eoq_single WHERE source IN ({sources})")
        dated = exports[~copies & exports["first"].notna()]
        kinds = sorted(dated["kind"].unique(), key=lambda kind: kind.richness, reverse=True)
        differing = 0
        for kind in kinds:
            alike = dated[dated["kind"] == kind]
            differing += self._compare(alike.assign(party=alike.index), kind, kind)
        for richer, poorer in combinations(kinds, 2):
            both = dated[dated["kind"].isin([richer, poorer])]
            differing += self._compare(both.assign(party=both["kind"] == poorer), richer, poorer)
        self._explain(dated, differing)
        return Lines("eoq_single", self.lines.columns)

    def _describe(self) -> pd.DataFrame:
        """Each export's `kind`, `first` and `last` date and `fingerprint`, by source."""
        given = {name: f"{name} IS NOT NULL" for name in self.lines.among(*_DETAILS)}
        given |= {
            "moment": "moment <> date",
            "location": f"location <> {self.nowhere}",
            "void": "void = 1",
        }
        details = self.lines.among(*_DETAILS)
        has = [f"COALESCE(bool_or({given[name]}), false) AS has_{name}" for name in details]
        cell = listed([*self.lines.among("date", "product", "location"), "quantity < 0"])
        content = listed([name for name in self.lines.columns if name not in ("line", "source")])
        telling = " AND ".join(
            f"NOT COALESCE({given[name]}, false)" for name in self.lines.among(*_TELLING)
        )
        exports = self.engine.fetch(
            f"""SELECT {listed(["source", *has])}, MIN(date) AS first, MAX(date) AS last,
                       list(DISTINCT date) FILTER (date IS NOT NULL) AS dates,
                       SUM(hash({content}))::VARCHAR AS fingerprint,
                       COUNT(DISTINCT hash({cell})) FILTER ({telling or "true"}) = COUNT(*) AS totals
                FROM {self.lines.table} GROUP BY source ORDER BY source"""
        ).set_index("source")
        exports["kind"] = [
            _Kind(
                frozenset(name for name in details if export[f"has_{name}"]),
                bool(export["totals"]),
                detect_calendar(pd.DatetimeIndex(export["dates"]))
                if export["totals"] and pd.notna(export["first"])
                else Calendar(),
            )
            for _, export in exports.iterrows()
        ]
        return exports

    def _compare(self, exports: pd.DataFrame, one: _Kind, other: _Kind) -> int:
        """Let one party speak for each group of lines. Returns how many totals disagreed."""
        calendar = min(one, other, key=lambda kind: kind.richness).calendar
        if not self._stage_shared_days(exports, calendar):
            return 0
        totals = one.totals or other.totals
        key = _key(one, other)
        voided = "void" if "void" in self.lines.columns else "0"
        units = f"ABS(quantity) * (1 - {voided})" if totals else "ABS(quantity)"
        order = ["units DESC", "voided DESC", "party"]
        if one == other and (totals or "basket" in one.details):
            # The newest export corrects the others, unless it may hold only part of that day.
            order.insert(0, "(whole AND recency = MAX(recency) OVER (PARTITION BY grouped)) DESC")
        self.engine.stage(
            "eoq_contested",
            f"""SELECT line, party, whole, recency, {units} AS units, {voided} AS voided,
                       hash({listed(key)}) AS grouped
                FROM eoq_single JOIN eoq_shared_days USING (source, date)""",
            keep=True,
        )
        self.engine.stage(
            "eoq_outvoted",
            f"""WITH claims AS (
                    SELECT grouped, party, round(SUM(units), 6) AS units, SUM(voided) AS voided,
                           bool_and(whole) AS whole, MAX(recency) AS recency
                    FROM eoq_contested GROUP BY grouped, party),
                rivals AS (
                    SELECT *, {order[0].removesuffix(" DESC")} AS merit FROM claims
                    WHERE grouped IN (SELECT grouped FROM claims GROUP BY grouped HAVING COUNT(*) > 1))
                SELECT grouped, party, whole AND units <> first_value(units) OVER best AS differs
                FROM rivals
                WINDOW best AS (PARTITION BY grouped ORDER BY merit DESC, {listed(order[-3:])})
                QUALIFY row_number() OVER best > 1""",
            keep=True,
        )
        self._repeat("SELECT line FROM eoq_contested SEMI JOIN eoq_outvoted USING (grouped, party)")
        differing = self.engine.fetch("SELECT COUNT(*) FROM eoq_outvoted WHERE differs")
        return int(differing.iloc[0, 0])

    def _stage_shared_days(self, exports: pd.DataFrame, calendar: Calendar) -> bool:
        """Stage the dates of each export that fall in a period which another party has too."""
        recency = exports["last"].rank(method="first")
        days = exports.assign(recency=recency).explode("dates").reset_index()
        dates = pd.DatetimeIndex(days["dates"])
        days = days.assign(
            date=dates.date,
            start=calendar.starts(dates),
            whole=(dates > days["first"]) & (dates < days["last"]),
        )
        shared = days[days.groupby("start")["party"].transform("nunique") > 1]
        if len(shared):
            columns = ["source", "date", "start", "party", "whole", "recency"]
            self.engine.lookup("eoq_shared_days", pa.table(shared[columns].reset_index(drop=True)))
        return len(shared) > 0

    def _repeat(self, query: str) -> None:
        self.engine.connection.execute(f"INSERT INTO eoq_repeated {query}")

    def _explain(self, exports: pd.DataFrame, differing: int) -> None:
        repeated = self.engine.fetch("SELECT COUNT(*) FROM eoq_repeated").iloc[0, 0]
        if repeated:
            self.notes.append(f"The files overlap. Lines counted once, not twice: {repeated:,}.")
        if differing:
            self.notes.append(
                f"Figures on which overlapping files disagree: {differing:,}. The newer or fuller "
                "one was taken. If the files come from different shops, give each a location "
                "column, so that they add up."
            )
        if len({kind.calendar for kind in exports["kind"]}) > 1:
            remaining = self.engine.fetch("SELECT DISTINCT source FROM eoq_single")["source"]
            kinds = exports["kind"][exports.index.isin(remaining)]
            if len({kind.calendar for kind in kinds}) > 1:
                self.calendar = min(kinds, key=lambda kind: kind.richness).calendar
                self.notes.append(
                    f"Some files hold totals by the {self.calendar.period}, so the others are "
                    f"added up to match. The last {self.calendar.period} may be incomplete."
                )


def _key(one: _Kind, other: _Kind) -> list[str]:
    """What the lines of two kinds of export must have in common to be the same sales."""
    shared = one.details & other.details
    key = ["start", "product", "quantity < 0", *(shared & {"location"})]
    if one.totals or other.totals:
        return key
    if "moment" in shared:
        key.append("date_trunc('minute', moment)")  # A spreadsheet drops the seconds on saving.
    if "basket" in shared:
        return [*key, "basket"]
    # Exports of different kinds may give the price with and without tax.
    price = ["round(price, 2)"] if one == other and "price" in shared else []
    return [*key, "quantity", *(shared & {"customer"}), *price]
