"""What the firm's files say happened on each replayed day."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from eoq_core.availability.by_day import known_out_by_day
from eoq_core.availability.evidence import Evidence
from eoq_core.availability.slots import day_number, day_numbers
from eoq_core.availability.stockouts import DELISTED_AFTER_DAYS
from eoq_core.inventory.counts import KEYS, at_rows
from eoq_core.inventory.terms import Terms
from eoq_core.numerics import Array, Flags, ratio
from eoq_core.planning.replay.window import ReplayWindow
from eoq_core.planning.supply import Scope, place_outages
from eoq_core.schema.events import DELAY
from eoq_core.schema.sales import Sales
from eoq_core.schema.stock import sellable_by_day
from eoq_core.simulation.outages import OutageList

LEAD_IN = 91
"""The days before the replay that are read too: a spreadsheet's average is of 13 weeks."""


@dataclass(frozen=True, eq=False)
class PastRecord:
    """Arrays are days × series, from day 0 of the window."""

    window: ReplayWindow
    terms: Terms
    """Today's, with a row for each series."""
    earlier_sold: Array
    """The LEAD_IN days before day 0."""
    sold: Array
    out: Array
    """The share of the day that the shelf is on record as empty."""
    unsupplied: Flags
    """Whether it was empty all day, which is taken to mean that the supplier could not deliver."""
    counted: Array
    """Units on hand at the close, NaN without a count. The day before day 0 comes first."""
    outages: OutageList
    """On record or injected. The planner hears of each on its first day, unless it is `known`.

    No file says when it was announced. A whole supplier's delay is taken for its holiday.
    """
    shows_shelves: bool
    """Whether a stock file follows the shelves through the window."""

    @classmethod
    def of(
        cls, window: ReplayWindow, terms: Terms, evidence: Evidence, outages: pd.DataFrame | None
    ) -> Self:
        assert evidence.sales is not None
        rows, first = terms.stated[KEYS], window.date_of(-LEAD_IN)
        shape = LEAD_IN + window.days, len(rows)
        sold = _sold_by_day(evidence.sales, rows, first, shape)
        placed = place_outages(outages, Scope.of(terms, window.start)).table
        announced = (placed["kind"] == DELAY) & (placed["supplier"] != "")
        row, kind, start, end = (placed[name] for name in ("row", "kind", "start", "end"))
        held = OutageList.of(row, kind, start, end, known=announced)
        held = held.where(held.start < window.days)

        # Demand drawn for a mere suspicion would come from the forecast that is being judged.
        out = known_out_by_day(evidence, rows, first, shape[0])
        unsupplied = (out == 1) & (sold == 0)
        if window.period == "day":
            unsupplied = _through_closed_days(unsupplied, evidence.sales, rows, first)
        out *= _run_lengths(unsupplied) <= DELISTED_AFTER_DAYS
        return cls(
            window,
            terms,
            earlier_sold=sold[:LEAD_IN],
            sold=sold[LEAD_IN:],
            out=out[LEAD_IN:],
            unsupplied=unsupplied[LEAD_IN:],
            counted=_counted(evidence.stock, rows, window),
            outages=held,
            shows_shelves=_follows_shelves(evidence.stock, window),
        )

    def with_delay(self, series: Flags, start: int, days: int) -> Self:
        """An imagined one. It holds deliveries, but explains no silence in the real sales."""
        late = np.flatnonzero(series)
        first = np.full(len(late), start)
        delay = OutageList.of(late, [DELAY] * len(late), first, first + days - 1)
        return replace(self, outages=self.outages.plus(delay))

    @cached_property
    def held(self) -> Flags:
        """Whether deliveries were held, by an outage or by a supplier who could not deliver."""
        return self.unsupplied | _under(self.outages, self.sold.shape)

    def recent_rate(self, day: int) -> Array:
        """Units a day over the 13 weeks before `day`, or since the first of them with a sale."""
        sold = np.vstack([self.earlier_sold, self.sold[:day]])[-LEAD_IN:]
        weeks = sold.reshape(-1, 7, sold.shape[1]).sum(axis=1)
        return ratio(weeks.sum(axis=0), 7 * (weeks.cumsum(axis=0) > 0).sum(axis=0))


def replayed_terms(terms: Terms, sales: Sales) -> Terms:
    """The rows that the list would order: not fees, nor what was dropped or never sold."""
    values = terms.values
    has_sold = values["product"].isin(sales.catalogue.index)
    return terms.at(values[has_sold & ~values["charge"] & (values["discontinued"] == 0)])


def _sold_by_day(sales: Sales, rows: pd.DataFrame, first: date, shape: tuple[int, int]) -> Array:
    """A week's or month's total is spread evenly over its days, in whole units if it is whole."""
    totals = sales.totals[sales.totals["date"] > pd.Timestamp(first) - pd.Timedelta(days=31)]
    series = pd.MultiIndex.from_frame(rows).get_indexer(pd.MultiIndex.from_frame(totals[KEYS]))
    totals, series = totals[series >= 0], series[series >= 0]
    units = totals["quantity"].to_numpy(float).clip(0)
    starts = day_numbers(totals["date"]) - day_number(first)
    lengths = np.full(len(totals), 1 if sales.period == "day" else 7)
    if sales.period == "month":
        lengths = totals["date"].dt.days_in_month.to_numpy()

    def sold_within(days: int) -> Array:
        part = units * np.minimum(days / lengths, 1)
        return np.where(units % 1 == 0, np.floor(part + 0.5), part)

    sold = np.zeros(shape)
    for passed in range(lengths.max(initial=0)):
        day = starts + passed
        inside = (day >= 0) & (day < shape[0]) & (passed < lengths)
        sold[day[inside], series[inside]] = (sold_within(passed + 1) - sold_within(passed))[inside]
    return sold


def _follows_shelves(stock: pd.DataFrame | None, window: ReplayWindow) -> bool:
    """One count says nothing of the weeks before it."""
    if stock is None:
        return False
    inside = stock["date"].between(pd.Timestamp(window.start), pd.Timestamp(window.last))
    days = stock.loc[inside, "date"]
    return bool(len(days) and (days.max() - days.min()).days >= window.days / 2)


def _under(outages: OutageList, shape: tuple[int, ...]) -> Flags:
    under = np.zeros(shape, bool)
    for series, start, end in zip(outages.series, outages.start, outages.end, strict=True):
        under[int(start) : int(min(end, len(under))) + 1, series] = True
    return under


def _through_closed_days(flags: Flags, sales: Sales, rows: pd.DataFrame, first: date) -> Flags:
    """A closed Sunday is like its Saturday. Otherwise held deliveries would slip in on it."""
    traffic = sales.traffic.rename(index=str, level="location").unstack("location")
    days = pd.date_range(first, periods=len(flags))
    is_open = traffic.reindex(index=days, columns=rows["location"]).notna().to_numpy()
    last_open = np.maximum.accumulate(np.arange(len(flags))[:, None] * is_open, axis=0)
    return np.take_along_axis(flags, last_open, axis=0)


def _run_lengths(flags: Flags) -> np.ndarray:
    """For how many days running each flag has been set."""
    count = flags.cumsum(axis=0)
    return count - np.maximum.accumulate(count * ~flags, axis=0)


def _counted(stock: pd.DataFrame | None, rows: pd.DataFrame, window: ReplayWindow) -> Array:
    counted = np.full((window.days + 1, len(rows)), np.nan)
    if stock is None or "on_hand" not in stock:
        return counted
    eve = window.date_of(-1)
    inside = stock["date"].between(pd.Timestamp(eve), pd.Timestamp(window.last))
    counts = sellable_by_day(stock[inside & stock["on_hand"].notna()])
    assert counts is not None
    counts = at_rows(counts.astype(dict.fromkeys(KEYS, "str")), rows)
    units = counts.groupby(["date", "row"], as_index=False)["on_hand"].sum()
    day = day_numbers(units["date"]) - day_number(eve)
    counted[day, units["row"].to_numpy(np.intp)] = units["on_hand"].clip(lower=0)
    return counted
