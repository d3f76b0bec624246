"""What the firm's files say happened on each replayed day. No day's entry reads a later period."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from eoq_core.forecast.availability.evidence import Evidence
from eoq_core.forecast.availability.slots import day_numbers, ratio
from eoq_core.forecast.availability.stockouts import DELISTED_AFTER_DAYS
from eoq_core.forecast.demand import Array
from eoq_core.forecast.grid import day_number
from eoq_core.inventory.counts import KEYS, at_rows
from eoq_core.inventory.terms import Terms
from eoq_core.planning.replay.window import ReplayWindow
from eoq_core.planning.supply import Scope, place_outages
from eoq_core.schema.sales import Sales
from eoq_core.schema.stock import sellable_by_day
from eoq_core.simulation.outages import DELAY, OutageList
from eoq_core.simulation.rules import Flags

LEAD_IN = 91
"""The days before the replay that are read too: a spreadsheet's average is of 13 weeks."""
# During an outage on record, a silence counts as an empty shelf once it has missed so many of the
# product's usual selling days. Chance alone does that about one time in twenty.
_SALES_MISSED = 3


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
    """Those on record or injected. The planner hears of each on its first day."""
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
        recorded = _recorded_out(evidence, rows, first, shape)
        placed = place_outages(outages, Scope.of(terms, window.start)).table
        held = OutageList.of(*(placed[name] for name in ("row", "kind", "start", "end")))
        held = held.where(held.start < window.days)

        out = np.where(np.isnan(recorded), _silent_in(held, sold), recorded)
        _apply_verdicts(out, evidence.stockout_edits, rows, first)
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
            shows_shelves=_follows_shelves(recorded[LEAD_IN:], window),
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


def _recorded_out(
    evidence: Evidence, rows: pd.DataFrame, first: date, shape: tuple[int, int]
) -> Array:
    """NaN where the stock file says nothing."""
    out, slots = np.full(shape, np.nan), evidence.slots
    if evidence.stock_rows is None:
        return out
    place = pd.Index(slots.locations).get_indexer(rows["location"])
    for product, series in rows.groupby("product").indices.items():
        local, anywhere = evidence.stock_rows.of(str(product))
        if not len(local.slot) and not len(anywhere.slot):
            continue
        by_period = np.full(len(slots.calendar), np.nan)
        by_period[anywhere.slot] = anywhere.share
        share = by_period[slots.on_calendar]
        share[local.slot] = local.share
        days = day_number(first) + np.arange(shape[0])[:, None]
        slot = slots.holding(*np.broadcast_arrays(place[series], days))
        out[:, series] = np.where(slot >= 0, 1 - share[slot], np.nan)
    return out


def _follows_shelves(recorded: Array, window: ReplayWindow) -> bool:
    """One count says nothing of the weeks before it."""
    days = np.flatnonzero(~np.isnan(recorded).all(axis=1))
    return bool(len(days) and days[-1] - days[0] >= window.days / 2)


def _under(outages: OutageList, shape: tuple[int, ...], first: int = 0) -> Flags:
    """The days of the outages, in an array whose row `first` is day 0."""
    under = np.zeros(shape, bool)
    for series, start, end in zip(outages.series, outages.start, outages.end, strict=True):
        under[first + int(start) : first + int(min(end, len(under))) + 1, series] = True
    return under


def _silent_in(outages: OutageList, sold: Array) -> Flags:
    under = _under(outages, sold.shape, LEAD_IN)
    pace = (sold[:LEAD_IN] > 0).mean(axis=0)
    return under & (_run_lengths(sold == 0) * pace >= _SALES_MISSED)


def _apply_verdicts(
    out: Array, edits: pd.DataFrame | None, rows: pd.DataFrame, first: date
) -> None:
    """A person's word on a past stockout overrules the files."""
    if edits is None or edits.empty:
        return
    edits = at_rows(edits, rows, everywhere=True)
    starts, ends = (
        day_numbers(pd.to_datetime(edits[name])) - day_number(first) for name in ("start", "end")
    )
    for row, start, end, verdict in zip(edits["row"], starts, ends, edits["verdict"], strict=True):
        out[max(start, 0) : max(end + 1, 0), row] = verdict != "removed"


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
