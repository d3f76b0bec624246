"""What each of several files holds: its dates, its columns and its grain."""

from dataclasses import dataclass

import pandas as pd

from eoq_core.intake.reduction.calendar import Calendar, detect_calendar
from eoq_core.intake.reduction.engine import DuckDB, listed
from eoq_core.intake.reduction.spellings import NumberedLines
from eoq_core.schema.periods import DAYS_IN
from eoq_core.schema.sales import NO_LOCATION

TOLD_PERIOD = "MAX(period) FILTER (period IN ('day', 'week', 'month'))"
"""SQL for the period that a file's shape told, if any."""

_TELLING = ("basket", "moment", "customer")
"""The columns that tell one sale from another."""


@dataclass(frozen=True)
class Kind:
    """What exports must share to be compared in one go."""

    details: frozenset[str]
    """The optional columns that are filled."""

    totals: bool
    """One line for each date, product and location, with nothing that tells sales apart."""

    calendar: Calendar

    @property
    def richness(self) -> tuple[float, bool, bool, int]:
        located = "location" in self.details
        return -DAYS_IN[self.calendar.period], located, "basket" in self.details, len(self.details)


def describe_exports(engine: DuckDB, numbered: NumberedLines) -> pd.DataFrame:
    """Each export's `kind`, `dates`, `first` and `last` date and `fingerprint`, by `source`."""
    lines = numbered.lines
    details = lines.among(*_TELLING, "location", "price", "promotion")
    nowhere = numbered.locations.names.get_indexer([NO_LOCATION])[0]
    tests = {"moment": "moment <> date", "location": f"location <> {nowhere}"}
    filled = {name: f"({tests.get(name, f'{name} IS NOT NULL')}) IS TRUE" for name in details}
    anywhere = [f"bool_or({test}) AS {name}" for name, test in filled.items()]
    telling = " OR ".join(filled[name] for name in lines.among(*_TELLING)) or "false"
    cell = listed([*lines.among("date", "product", "location"), "quantity < 0"])
    content = listed([name for name in lines.columns if name not in ("line", "source", "period")])
    exports = engine.fetch(
        f"""SELECT {listed(["source", *anywhere])},
                   MIN(date) AS first, MAX(date) AS last,
                   COALESCE(list(DISTINCT date) FILTER (date IS NOT NULL), []) AS dates,
                   {TOLD_PERIOD if "period" in lines.columns else "''"} AS told,
                   SUM(hash({content}))::VARCHAR AS fingerprint,
                   COUNT(DISTINCT hash({cell})) FILTER (NOT ({telling})) = COUNT(*) AS totals
            FROM {lines.table} GROUP BY source ORDER BY source"""
    ).set_index("source")
    exports["kind"] = [
        _kind(export, details) for _, export in exports.fillna({"told": ""}).iterrows()
    ]
    return exports


def _kind(export: pd.Series, details: list[str]) -> Kind:
    calendar = Calendar()
    if export["totals"] or export["told"]:
        calendar = detect_calendar(pd.DatetimeIndex(export["dates"]), export["told"] or None)
    filled = frozenset(name for name in details if export[name])
    return Kind(filled, bool(export["totals"]), calendar)
