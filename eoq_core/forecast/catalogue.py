"""The forecast of a whole catalogue, by product and location."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from eoq_core.forecast.constant_rate import ConstantRate
from eoq_core.forecast.demand import Demand
from eoq_core.forecast.gamma_demand import GammaDemand
from eoq_core.forecast.mixed import mixed_demand
from eoq_core.forecast.multipliers import Multipliers

KEYS = ["product", "location"]
_FACTS = {
    "product": "str",
    "location": "str",
    "silence": "str",
    "silent_days": "float",
    "silent_since": "datetime64[us]",
    "history_days": "float",
    "thin": "bool",
    "best_month": "float",
    "recent_demand": "float",
    "sales_missed": "float",
}
_DAYS_SHOWN = 28


@dataclass(frozen=True, eq=False)
class Forecast:
    """A series for each product at each location where it has sold."""

    facts: pd.DataFrame
    """`product, location`, and what a planner should know before trusting the series:

    - `silence`: "" while it sells. Otherwise "out" (the shelf is empty, and demand is kept),
      "fell" (there is stock, so demand fell) or "unknown" (the forecast is hedged).
    - `silent_days`, `silent_since`, and `sales_missed`: the periods with a sale that were due.
    - `history_days` on sale, and whether that history is `thin`.
    - `best_month`: the most that it sold in four weeks running.
    - `recent_demand`: its sales a day in its last four weeks, if it was mostly on the shelf.
    """
    expected: GammaDemand
    usual: GammaDemand
    """What each series would sell if its silence were a stockout."""

    @classmethod
    def joined(cls, parts: "list[Forecast]") -> "Forecast":
        parts = [part for part in parts if len(part.facts)]
        if not parts:
            facts = pd.DataFrame(columns=list(_FACTS)).astype(_FACTS)
            return cls(facts, GammaDemand.empty(), GammaDemand.empty())
        return cls(
            pd.concat([part.facts for part in parts], ignore_index=True),
            GammaDemand.joined([part.expected for part in parts]),
            GammaDemand.joined([part.usual for part in parts]),
        )

    @cached_property
    def table(self) -> pd.DataFrame:
        """The facts, after `demand, demand_sd, usual_demand`: units a day over four weeks."""
        demand = self.expected.total(_DAYS_SHOWN) / _DAYS_SHOWN
        rates = self.facts[KEYS].assign(
            demand=demand,
            demand_sd=np.sqrt(self.expected.variance(demand)),
            usual_demand=self.usual.total(_DAYS_SHOWN) / _DAYS_SHOWN,
        )
        return pd.concat([rates, self.facts.drop(columns=KEYS)], axis=1)

    def demand_of(self, rows: pd.DataFrame) -> Demand:
        """A series for each row of `product, location, demand, demand_sd, stated`.

        A row that is `stated`, or has no sales, keeps its own constant rate.
        """
        stated = ConstantRate(rows["demand"].to_numpy(float), rows["demand_sd"].to_numpy(float))
        series = np.where(rows["stated"].to_numpy(bool), -1, self.series_of(rows))
        return mixed_demand(self.expected, series, stated, Multipliers.ones(len(rows)))

    def series_of(self, rows: pd.DataFrame) -> np.ndarray:
        """The series of each `product, location`, or −1."""
        return self._index.get_indexer(pd.MultiIndex.from_frame(rows[KEYS].astype("str")))

    def take(self, series: np.ndarray) -> "Forecast":
        facts = self.facts.iloc[series].reset_index(drop=True)
        return Forecast(facts, self.expected.take(series), self.usual.take(series))

    def revised(self, products: Collection[str], revision: "Forecast") -> "Forecast":
        """This forecast, with the revision in place of these products' series."""
        kept = self.take(np.flatnonzero(~self.facts["product"].isin(products)))
        both = Forecast.joined([kept, revision])
        # An edit must not move a product in the lists that are made from this.
        place = self.series_of(both.facts)
        return both.take(np.argsort(np.where(place < 0, len(self.facts), place), kind="stable"))

    @cached_property
    def _index(self) -> pd.MultiIndex:
        return pd.MultiIndex.from_frame(self.facts[KEYS])
