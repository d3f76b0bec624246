"""The reduction itself, the same on every engine."""

from dataclasses import dataclass, field

import pandas as pd

from eoq_core.intake.reduction.baskets import Counted, count_baskets
from eoq_core.intake.reduction.calendar import Calendar, closed_day_notes, detect_calendar
from eoq_core.intake.reduction.engine import Engine, Lines
from eoq_core.intake.reduction.netting import net_returns
from eoq_core.intake.reduction.returns import UNMATCHED, cancel_returns
from eoq_core.intake.reduction.spellings import NumberedLines
from eoq_core.intake.reduction.totals import build_catalogue, roll_up, sum_lines
from eoq_core.progress import Progress, silent
from eoq_core.schema.periods import Period
from eoq_core.schema.sales import NO_LOCATION, Sales

VOIDED = "voided or cancelled"


@dataclass(frozen=True, eq=False)
class Reduction:
    sales: Sales

    set_aside: pd.DataFrame
    """`line, reason` for each line that is not demand. Empty if the lines have no `line`."""

    notes: list[str]

    counts: dict[str, int]
    """How many lines were set aside, by reason."""


@dataclass
class Reducer:
    """One run over one table of lines, which gathers what it sets aside and what it has to say."""

    engine: Engine
    numbered: NumberedLines
    progress: Progress = silent
    notes: list[str] = field(default_factory=list)
    _counts: dict[str, int] = field(default_factory=dict)
    _set_aside: list[pd.DataFrame] = field(default_factory=list)

    def set_aside(self, reason: str, rows: str) -> None:
        """Account for lines that are left out: `reason` is SQL, and `rows` what follows FROM."""
        if "line" in self.numbered.lines.columns:
            found = self.engine.fetch(f"SELECT line, {reason} AS reason FROM {rows}")
            self._set_aside.append(found)
            counts = found["reason"].value_counts()
        else:
            counts = self.engine.fetch(
                f"""SELECT reason, COUNT(*) AS line_count
                    FROM (SELECT {reason} AS reason FROM {rows}) r GROUP BY reason"""
            ).set_index("reason")["line_count"]
        for name, count in counts.sort_index().items():
            self._counts[str(name)] = self._counts.get(str(name), 0) + int(count)

    def reduce(self, lines: Lines, *, baskets: bool, period: Period | Calendar | None) -> Reduction:
        """Reduce the numbered lines, or a selection of them."""
        products = self.numbered.products
        self.notes += products.notes("product") + self.numbered.locations.notes("location")
        self.notes += self.numbered.locations.lookalike_notes("location")
        places = self.numbered.locations.names
        if len(places) > 1 and NO_LOCATION in places:
            self.notes.append("Some sales name no location. They count, apart from those that do.")
        if not baskets and not lines.among("price", "promotion"):
            # Then it makes no difference on which receipt a return finds its sale.
            lines = Lines(lines.table, tuple(name for name in lines.columns if name != "basket"))
        demand = self._demand(lines)
        self.progress(0.4, "Adding up sales")
        totals = sum_lines(self.engine, demand, self.numbered)
        catalogue = build_catalogue(totals, products)
        if totals["date"].hasnans:
            totals = totals.dropna(subset="date", ignore_index=True)
        dates = pd.DatetimeIndex(totals["date"].unique())
        calendar = period if isinstance(period, Calendar) else detect_calendar(dates, period)
        if calendar.period != "day":
            self.notes.append(
                f"Sales are counted by the {calendar.period}, each dated by its first day."
            )
            if (calendar.starts(dates) != dates).any():
                totals = roll_up(totals, calendar)
        counted = Counted(None, [])
        if baskets:
            self.progress(0.6, "Counting what was bought together")
            counted = count_baskets(self.engine, demand, products)
        sales = Sales(totals, catalogue, calendar.period, counted.baskets)
        if calendar.period == "day":
            self.notes += closed_day_notes(sales.traffic)
        self.progress(1.0, "Sales are added up")
        return Reduction(sales, self._lines_set_aside(), self.notes + counted.notes, self._counts)

    def _demand(self, lines: Lines) -> Lines:
        voided = f"{lines.table} WHERE void = 1" if "void" in lines.columns else None
        if voided:
            self.set_aside(f"'{VOIDED}'", voided)
            self.engine.stage("eoq_live", f"SELECT * FROM {lines.table} WHERE void = 0")
            lines = Lines("eoq_live", lines.columns)
            voided = voided if VOIDED in self._counts else None
        if not self.numbered.has_returns:
            return lines
        self.progress(0.2, "Matching returns to sales")
        demand = cancel_returns(self.engine, lines)
        self.set_aside("reason", f"eoq_judged WHERE reason <> '{UNMATCHED}'")
        unmatched = f"SELECT COUNT(*) AS line_count FROM eoq_judged WHERE reason = '{UNMATCHED}'"
        if self.engine.fetch(unmatched)["line_count"].iloc[0]:
            demand = net_returns(self.engine, lines, demand, voided)
            self.set_aside("reason", "eoq_netted WHERE reason IS NOT NULL")
        return demand

    def _lines_set_aside(self) -> pd.DataFrame:
        found = [frame for frame in self._set_aside if len(frame)]
        lines = pd.concat(found) if found else pd.DataFrame(columns=["line", "reason"])
        return lines.astype({"line": "int64", "reason": "str"}).sort_values(
            "line", ignore_index=True
        )
