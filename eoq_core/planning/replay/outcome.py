"""What a replay adds up to: for each policy, product or day, in units and in money."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from eoq_core.forecast.availability.slots import ratio
from eoq_core.forecast.demand import Array
from eoq_core.inventory.terms import KEYS
from eoq_core.planning.catalogue import Catalogue, Situation
from eoq_core.planning.replay.ordering import COVER, Contender
from eoq_core.planning.replay.record import PastRecord
from eoq_core.planning.replay.running import ReplayedDays
from eoq_core.simulation.problem import Problem

ACTUAL = "actual"
COLUMNS = ["policy", "demand", "lost", "fill_rate", "mean_stock", "ordered", "cost"]
By = Literal["product", "day"]
# The firm's stock is added up only if the counted products have this share of the demand.
_COUNTED_SHARE = 0.95


@dataclass(frozen=True, eq=False)
class Course:
    """One way that the days went. Days × series, in units; NaN where the files do not tell."""

    lost: Array
    on_hand: Array
    ordered: Array
    written_off: Array


@dataclass(frozen=True, eq=False)
class Replay:
    record: PastRecord
    contenders: tuple[Contender, ...]
    """The first of each policy orders as the settings say. Later ones vary its stock."""
    days: ReplayedDays

    @cached_property
    def problem(self) -> Problem:
        """Today's prices and rules, by which every contender is charged."""
        return Catalogue.of(Situation(self.record.terms, self.record.window.last)).problem

    @cached_property
    def policies(self) -> dict[str, Course]:
        """The first contender of each policy, and what really happened if a stock file shows it."""
        names = [each.policy for each in self.contenders]
        courses = {name: self.course(names.index(name)) for name in dict.fromkeys(names)}
        return courses | ({ACTUAL: self._actual()} if self.record.shows_shelves else {})

    def course(self, contender: int) -> Course:
        days, arrays = self.days, ("lost", "on_hand", "ordered")
        lost, on_hand, ordered = (getattr(days, name)[:, contender] for name in arrays)
        written_off = np.zeros(lost.shape, np.float32)
        for day, units in days.written_off.items():
            written_off[day] = units[contender]
        return Course(lost, on_hand, ordered, written_off)

    def table(self, by: By | None = None) -> pd.DataFrame:
        """COLUMNS, the parts of the cost, and `product, location` or `date` if asked for."""
        parts = [self.totals(course, by).assign(policy=n) for n, course in self.policies.items()]
        table = pd.concat(parts, ignore_index=True)
        return table[[*COLUMNS, *table.columns.drop(COLUMNS)]]

    def totals(self, course: Course, by: By | None = None) -> pd.DataFrame:
        prices, demand, days = self.problem.prices, self.days.demand, self.record.window.days
        is_counted = ~np.isnan(course.on_hand[0])
        enough = demand[:, is_counted].sum() >= _COUNTED_SHARE * demand.sum()

        def added(units: np.ndarray, price: Array | float = 1.0) -> Array:
            amounts = np.multiply(units, price, dtype=float)
            if by == "product":
                return amounts.sum(axis=0)
            by_day = np.nansum(amounts, axis=1) if enough else amounts.sum(axis=1)
            return by_day if by == "day" else by_day.sum(keepdims=True)

        span = 1 if by == "day" else days
        # A cost that nobody gave must not count against the rule that orders most often.
        is_given = self.record.terms.sources["order_cost"] != "assumed"
        order_cost = np.where(is_given, prices.order_cost, 0.0)
        costs = {
            "shortage_cost": added(course.lost, prices.shortage_cost),
            "holding_cost": added(course.on_hand, prices.holding_cost)
            + added(course.written_off, prices.cost),
            "order_cost": added(np.sign(course.ordered), order_cost),
        }
        wanted, lost = added(demand), added(course.lost)
        table = pd.DataFrame(
            {
                "demand": wanted,
                "lost": lost,
                "fill_rate": 1 - ratio(lost, wanted, np.nan),
                "mean_stock": added(course.on_hand) / span,
                "ordered": added(course.ordered),
                "cost": sum(costs.values()),
                "stock_value": added(course.on_hand, prices.cost) / span,
                **costs,
            }
        )
        if by == "product":
            return pd.concat([self.record.terms.stated[KEYS], table], axis=1)
        return table.assign(date=self.record.window.dates) if by == "day" else table

    @cached_property
    def settings(self) -> pd.DataFrame:
        """A row for each contender: its fields, totals, and `promised` and `achieved` service."""
        rows = [self.totals(self.course(at)) for at in range(len(self.contenders))]
        ends = self.days.cycle_ends
        cycles, lasted = (ends != 0).sum(axis=(0, 2)), (ends > 0).sum(axis=(0, 2))
        totals = pd.concat(rows, ignore_index=True).assign(
            cycles=cycles,
            promised=ratio(self.days.promised, cycles, np.nan),
            achieved=ratio(lasted, cycles, np.nan),
        )
        return pd.concat([pd.DataFrame(self.contenders), totals], axis=1)

    def cover_stock_at(self, fill_rate: float) -> float:
        """The stock value with which weeks of cover would serve as much; NaN if none tried does."""
        rule = self.settings[self.settings["policy"] == COVER].sort_values("cover_weeks")
        served = np.maximum.accumulate(rule["fill_rate"].to_numpy())
        return float(np.interp(fill_rate, served, rule["stock_value"], np.nan, np.nan))

    def days_of(self, series: int) -> pd.DataFrame:
        """`date, demand, held`, and each policy's stock at the close and `lost_<policy>`."""
        record = self.record
        held, day = record.unsupplied[:, series].copy(), np.arange(record.window.days)
        outages = record.outages.where(record.outages.series == series)
        for start, end in zip(outages.start, outages.end, strict=True):
            held |= (start <= day) & (day <= end)
        columns = {"date": record.window.dates, "demand": self.days.demand[:, series]}
        for name, course in self.policies.items():
            columns |= {name: course.on_hand[:, series], f"lost_{name}": course.lost[:, series]}
        return pd.DataFrame(columns).assign(held=held)

    def _actual(self) -> Course:
        """Between counts, the stock follows the sales. A rise beyond them is a delivery."""
        record = self.record
        sold = np.vstack([np.zeros(record.sold.shape[1]), record.sold.cumsum(axis=0)])
        supplied = pd.DataFrame(record.counted + sold).ffill().bfill().to_numpy(copy=True)
        supplied[:, (~np.isnan(record.counted)).sum(axis=0) < 2] = np.nan
        delivered = np.diff(supplied, axis=0).round(6).clip(0)
        on_hand = (supplied - sold)[1:].clip(0)
        return Course(self.days.really_lost, on_hand, delivered, np.zeros(on_hand.shape))
