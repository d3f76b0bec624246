"""The replay itself: past days' buyers and each morning's order list, in the engine's day loop."""

from collections.abc import Callable, Iterator, Sequence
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
from eoq_core.schema.events import RECALL
from eoq_core.schema.notation import day_text
from eoq_core.simulation.engine import Decision, Step, pass_days
from eoq_core.simulation.outages import OutageList
from eoq_core.simulation.shelves import Day, Shelves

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
    shop = _Shop(record, len(contenders))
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
        shop.open(places.spread(has_forecast), point, halfway)
        for day in stretch:
            days.demand[day], days.really_lost[day] = buyers.on(day)
        days.launch_units[:] += days.demand[stretch].sum(axis=0) * ~shop.is_open

        levels = places.spread(desk.service_levels())
        steps = shop.live(stretch, days.demand, factors, desk, places)
        for day, (step, cycle_ends) in zip(stretch, steps, strict=True):
            days.on_hand[day], days.lost[day] = step.on_hand, step.lost
            days.ordered[day], days.cycle_ends[day] = step.ordered, cycle_ends
            days.promised[:] += (levels * (cycle_ends != 0)).sum(axis=1)
            if step.written_off.any():
                days.written_off[day] = step.written_off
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


class _Shop:
    """Each contender's shelves in the engine's day loop. Arrays end in contenders × series."""

    def __init__(self, record: PastRecord, contenders: int) -> None:
        self._record = record
        lead_time = record.terms.values["lead_time"].to_numpy()
        self._transit = np.maximum(np.ceil(lead_time - TOLERANCE), 1).astype(np.intp)
        shape, periods = (contenders, len(lead_time)), record.window.days + self._transit.max()
        self.is_open = np.zeros(len(lead_time), bool)
        self._shelves = Shelves(np.zeros(shape), periods)
        self._late_days = np.zeros(shape)
        """For how many mornings before this one a delivery has been held."""
        self._closes_cycle = np.zeros((periods + 1, *shape), bool)
        self._ran_short = np.zeros(shape, bool)

    def open(self, has_forecast: Flags, point: Array, halfway: Array) -> None:
        """Stock the series that join today, as counted if they were."""
        shelves, is_new = self._shelves, has_forecast & ~self.is_open
        counted = self._record.counted[shelves.period]
        opening = np.where(np.isnan(counted), halfway, counted)
        shelves.on_hand = np.where(is_new, opening, shelves.on_hand)
        # A shelf below its reorder point had an order on its way, which no file shows.
        awaited = np.where(is_new & (counted < point), np.ceil(halfway - counted), 0.0)
        shelves.place(awaited, (self._transit + 1) // 2)
        self.is_open |= is_new

    def live(
        self,
        stretch: range,
        demand: Array,
        factors: sparse.csr_array,
        desk: OrderDesk,
        places: _Places,
    ) -> Iterator[tuple[Step, np.ndarray]]:
        """Each day's step, and how each order cycle that ended on it went."""
        rules, held = desk.problem.rules, self._record.held
        is_watched = places.spread(desk.watched())

        def decide(shelves: Shelves) -> Decision:
            passed = shelves.period - stretch.start
            if not desk.is_order_day(passed).any():
                return Decision(*np.zeros((5, *shelves.on_hand.shape)))
            decision = desk.order(passed, self._supply(places))
            return Decision(*map(places.spread, vars(decision).values()))

        # A new product's first stock is not the list's choice, so it is taken to last.
        days = (Day(demand[n] * self.is_open, factors, held[n], self._recalled(n)) for n in stretch)
        for day, step in zip(stretch, pass_days(self._shelves, days, decide), strict=True):
            tops_up = places.spread(desk.is_order_day(day - stretch.start) & rules.up_to)
            yield step, self._cycles_ended(day, step, tops_up, is_watched)
            self._late_days = np.where(step.held > 0, self._late_days + 1, 0)

    def _cycles_ended(self, day: int, step: Step, tops_up: Flags, is_watched: Flags) -> np.ndarray:
        """A cycle ends with each delivery, and with each top-up that turns out not to be needed."""
        series = np.arange(len(self._transit))
        closing = (step.ordered > 0) | (tops_up & self.is_open)
        self._closes_cycle[day + self._transit, :, series] = closing.T
        is_short, arrived = step.short > TOLERANCE, step.delivered > 0
        ends = np.where(is_watched, arrived, self._closes_cycle[day] & ~self._record.held[day])
        # Watched stock comes during the day, so that day's shortage was before the delivery.
        self._ran_short |= is_short & is_watched
        # No service level promises anything of a cycle whose delivery was late.
        outcome = np.where(self._ran_short, -1, 1) * (ends & (self._late_days == 0))
        self._ran_short = (self._ran_short & ~(ends | arrived)) | (is_short & ~is_watched)
        return outcome

    def _supply(self, places: _Places) -> Supply:
        shelves, outages = self._shelves, self._record.outages
        day = shelves.period
        outages = outages.where((outages.known | (outages.start <= day)) & (day <= outages.end))
        start, end = (outages.start - day).clip(min=0), outages.end - day
        heard = OutageList.of(outages.series, outages.kind, start, end, known=True)
        due = shelves.due_after(self._transit.max()).copy()
        due[0] = (due[0] - shelves.held).round(9)
        arrays = shelves.at_hand, due, shelves.held, self._late_days
        on_hand, due, overdue, late_days = map(places.gather, arrays)
        return Supply(on_hand, due, overdue, late_days, places.outages(heard))

    def _recalled(self, day: int) -> Flags:
        outages = self._record.outages
        series = outages.series[(outages.kind == RECALL) & (outages.start == day)]
        return np.isin(np.arange(len(self.is_open)), series)
