"""The forecast of a whole catalogue, by product and location."""

from dataclasses import dataclass

import pandas as pd

from eoq_core.forecast.constant_rate import ConstantRate
from eoq_core.forecast.demand import Demand


@dataclass(frozen=True, eq=False)
class Forecast:
    table: pd.DataFrame
    """`product, location, demand, demand_sd`, in units a calendar day, wherever a product sold."""

    def demand_of(self, rows: pd.DataFrame) -> Demand:
        """A series for each row of `product, location, demand, demand_sd, stated`.

        A row that is `stated`, or has no sales, keeps its own constant rate.
        """
        return ConstantRate(rows["demand"].to_numpy(float), rows["demand_sd"].to_numpy(float))
