"""The replay itself. Each day brings the deliveries, then the order, and then the buyers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Self

import numpy as np
import pandas as pd
from scipy import sparse

from eoq_core.inventory.terms import KEYS
from eoq_core.numerics import TOLERANCE, Array, Flags, Indices, ratio
from eoq_core.planning.catalogue import Catalogue
from eoq_core.planning.replay.ordering import Contender, OrderDesk, Supply
from eoq_core.planning.replay.record import PastRecord
from eoq_core.progress import Progress, silent
from eoq_core.schema.notation import day_text
from eoq_core.simulation.engine import Trade, serve
from eoq_core.simulation.outages import RECALL, OutageList

CatalogueOn = Callable[[date], Catalogue]
"""Gives what the order list would have started from on a past morning. Days come in order."""


@dataclass(frozen=True, eq=False)
class ReplayedDays:
    """What followed from each contender's orders, in units."""

    demand: Array
    """Days × series: what each product's own buyers wanted."""
    really_lost: Array
    """Days × series: the part of it that the firm is estimated to have lost."""
    launch_units: Array
    """By series: what it sold before it had a forecast."""
    on_hand: Array
    """Days × contenders × series, at the close. So are the next three."""
    lost: Array
    ordered: Array
    cycle_ends: np.ndarray
    """At a delivery: 1 if the stock lasted since the one before, and −1 if not. Otherwise 0."""
    promised: Array
    """By contender: the service levels of all those cycles, added up."""
    written_off: dict[int, Array]
    """Contenders × series, by the day of a recall."""

    @classmethod
    def blank(cls, days: int, contenders: int, series: int) -> Self:
        shape = days, contenders, series
        return cls(
            demand=np.zeros((days, series)),
            really_lost=np.zeros((days, series)),
            launch_units=np.zeros(series),
            on_hand=np.zeros(shape, np.float32),
            lost=np.zeros(shape, np.float32),
            ordered=np.zeros(shape, np.float32),
            cycle_ends=np.zeros(shape, np.int8),
            promised=np.zeros(contenders),
            written_off={},
        )


def run_replay(
    record: PastRecord,
    contenders: Sequence[Contender],
    catalogue_on: CatalogueOn,
    forecast_days: int,
    progress: Progress = silent,
    true_factors: sparse.csr_array | None = None,
) -> ReplayedDays:
    """Buyers move by the factors estimated at the time, unless the true ones are given."""
    window, keys = record.window, pd.MultiIndex.from_frame(record.terms.stated[KEYS])
    days = ReplayedDays.blank(window.days, len(contenders), len(keys))
    shelves = _Shelves(record, len(contenders))
    for stretch in window.stretches(forecast_days):
        morning = window.date_of(stretch.start)
        progress(stretch.start / window.days, f"Replaying {day_text(morning)}")
        catalogue = catalogue_on(morning)
        places = _Places.of(catalogue, keys)
        rate = places.gather(record.recent_rate(stretch.start))
        desk = OrderDesk.of(catalogue, contenders, window, rate)
        factors = places.matrix(catalogue.series_factors) if true_factors is None else true_factors
        buyers = _Buyers(record, catalogue, places, factors, stretch)
        has_forecast = (catalogue.terms.sources["demand"] != "assumed").to_numpy()
        point, halfway = map(places.spread, desk.opening())
        shelves.open(stretch.start, places.spread(has_forecast), point, halfway)
        levels = places.spread(desk.service_levels())
        for passed, day in enumerate(stretch):
            if (spoilt := shelves.recall(day)).any():
                days.written_off[day] = spoilt
            days.cycle_ends[day] = shelves.receive(day)
            days.promised[:] += (levels * (days.cycle_ends[day] != 0)).sum(axis=1)
            if (can_order := desk.is_order_day(passed)).any():
                ordered = places.spread(desk.order(passed, shelves.supply(day, places)))
                shelves.place(day, ordered, places.spread(can_order & desk.problem.rules.up_to))
                days.ordered[day] = ordered
            days.demand[day], days.really_lost[day] = buyers.on(day)
            days.launch_units[:] += days.demand[day] * ~shelves.is_open
            days.lost[day] = shelves.sell(days.demand[day], factors).lost
            days.on_hand[day] = shelves.on_hand
    return days


@dataclass(frozen=True, eq=False)
class _Places:
    """Where a past morning's series stand among the replay's. Either may lack some."""

    series: Indices
    """For each of the morning's: the replay's, or −1."""
    count: int

    @classmethod
    def of(cls, catalogue: Catalogue, keys: pd.MultiIndex) -> Self:
        return cls(keys.get_indexer(pd.MultiIndex.from_frame(catalogue.values[KEYS])), len(keys))

    def gather(self, values: Array) -> Array:
        return values[..., self.series] * (self.series >= 0)

    def spread(self, values: np.ndarray) -> np.ndarray:
        spread = np.zeros((*values.shape[:-1], self.count + 1), values.dtype)
        spread[..., self.series] = values
        return spread[..., :-1]

    def matrix(self, factors: sparse.csr_array) -> sparse.csr_array:
        known = np.flatnonzero(self.series >= 0)
        cells = np.ones(len(known)), (known, self.series[known])
        moved = sparse.csr_array(cells, shape=(len(self.series), self.count))
        return moved.T @ factors @ moved

    def outages(self, outages: OutageList) -> OutageList:
        entry, series = np.nonzero(outages.series[:, None] == self.series)
        return replace(outages.where(entry), series=series)


class _Buyers:
    """What buyers wanted: the sales, plus what empty shelves turned away, less what moved."""

    def __init__(
        self,
        record: PastRecord,
        catalogue: Catalogue,
        places: _Places,
        factors: sparse.csr_array,
        stretch: range,
    ) -> None:
        self._record, self._factors, self._first = record, factors, stretch.start
        if record.out[stretch].any():
            # The mean would be demand without surprises, which flatters whoever forecast it.
            random = np.random.default_rng(catalogue.situation.today.toordinal())
            demand = catalogue.problem.demand
            self._drawn = places.spread(demand.paths(len(stretch), 1, random)[:, 0])
            self._expected = places.spread(demand.mean(len(stretch)))

    def on(self, day: int) -> tuple[Array, Array]:
        """Each series' own demand, and how much of it was really lost."""
        sold, out = self._record.sold[day], self._record.out[day]
        if not out.any():
            return sold, np.zeros(len(sold))
        drawn, expected = self._drawn[day - self._first], self._expected[day - self._first]
        turned_away = np.where(out == 1, (drawn - sold).clip(0), drawn * out)
        moving = turned_away @ self._factors
        borrowed = sold * ratio(moving, moving + expected)
        rescued = turned_away * (self._factors @ ratio(borrowed, moving).clip(max=1))
        return sold - borrowed + turned_away, turned_away - rescued


class _Shelves:
    """Each contender's stock and open orders. Arrays end in contenders × series."""

    def __init__(self, record: PastRecord, contenders: int) -> None:
        self._record = record
        lead_time = record.terms.values["lead_time"].to_numpy()
        self._transit = np.maximum(np.ceil(lead_time - TOLERANCE), 1).astype(np.intp)
        shape = contenders, len(lead_time)
        self.is_open = np.zeros(len(lead_time), bool)
        self.on_hand, self._overdue, self._late_days = np.zeros((3, *shape))
        self._due = np.zeros((record.window.days + self._transit.max() + 1, *shape))
        self._closes_cycle = np.zeros(self._due.shape, bool)
        self._ran_short = np.zeros(shape, bool)

    def open(self, day: int, has_forecast: Flags, point: Array, halfway: Array) -> None:
        """Stock the series that join today, as counted if they were."""
        new = np.flatnonzero(has_forecast & ~self.is_open)
        counted = self._record.counted[day, new]
        self.on_hand[:, new] = np.where(np.isnan(counted), halfway[:, new], counted)
        # A shelf below its reorder point had an order on its way, which no file shows.
        awaited = np.where(counted < point[:, new], np.ceil(halfway[:, new] - counted), 0.0)
        self._due[day + (self._transit[new] + 1) // 2, :, new] += awaited.T
        self.is_open[new] = True

    def recall(self, day: int) -> Array:
        outages, spoilt = self._record.outages, np.zeros(self.on_hand.shape)
        series = outages.series[(outages.kind == RECALL) & (outages.start == day)]
        spoilt[:, series], self.on_hand[:, series] = self.on_hand[:, series], 0.0
        return spoilt

    def receive(self, day: int) -> np.ndarray:
        """Deliver what is not held, and say how each order cycle that ends today went."""
        held = self._record.held[day]
        self._late_days = np.where(self._overdue > 0, self._late_days + 1, 0)
        waiting = self._overdue + self._due[day]
        self.on_hand = self.on_hand + waiting * ~held
        self._overdue = waiting * held
        ends = self._closes_cycle[day] & ~held
        # No service level promises anything of a cycle whose delivery was late.
        outcome = np.where(self._ran_short, -1, 1) * (ends & (self._late_days == 0))
        self._ran_short &= ~(ends | ((waiting > 0) & ~held))
        return outcome

    def supply(self, day: int, places: _Places) -> Supply:
        outages = self._outages_on(day)
        end = outages.end - day
        heard = OutageList.of(outages.series, outages.kind, np.zeros(len(end)), end)
        due = self._due[day + 1 : day + 1 + self._transit.max()]
        arrays = self.on_hand, due, self._overdue, self._late_days
        on_hand, due, overdue, late_days = map(places.gather, arrays)
        return Supply(on_hand, due, overdue, late_days, places.outages(heard))

    def place(self, day: int, ordered: Array, tops_up: Flags) -> None:
        """A cycle ends with each delivery, and with each top-up that turns out not to be needed."""
        arrival, series = day + self._transit, np.arange(len(self._transit))
        self._due[arrival, :, series] += ordered.T
        self._closes_cycle[arrival, :, series] = ((ordered > 0) | (tops_up & self.is_open)).T

    def sell(self, demand: Array, factors: sparse.csr_array) -> Trade:
        """A new product's first stock is not the list's choice, so it is taken to last."""
        trade = serve(self.on_hand, demand * self.is_open, factors)
        self.on_hand = trade.on_hand
        self._ran_short |= trade.short > TOLERANCE
        return trade

    def _outages_on(self, day: int) -> OutageList:
        outages = self._record.outages
        return outages.where((outages.start <= day) & (day <= outages.end))
