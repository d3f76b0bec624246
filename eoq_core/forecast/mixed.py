"""Forecast series and series with a stated rate, side by side."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from eoq_core.forecast.constant_rate import ConstantRate
from eoq_core.forecast.demand import Demand
from eoq_core.forecast.gamma_demand import GammaDemand
from eoq_core.forecast.multipliers import Multipliers
from eoq_core.numerics import Array, Flags


@dataclass(frozen=True, eq=False)
class MixedDemand:
    """A `Demand`. Both parts have every series, and `is_forecast` says which one counts."""

    expected: GammaDemand
    stated: ConstantRate
    is_forecast: NDArray[np.bool_]

    def __len__(self) -> int:
        return len(self.is_forecast)

    @property
    def is_stated(self) -> Flags:
        return ~self.is_forecast

    def times(self, multipliers: Multipliers) -> "MixedDemand":
        both = self.expected.times(multipliers), self.stated.times(multipliers)
        return MixedDemand(*both, self.is_forecast)

    def mean(self, days: int) -> Array:
        return np.where(self.is_forecast, self.expected.mean(days), self.stated.mean(days))

    def total(self, days: ArrayLike, first: ArrayLike = 0) -> Array:
        forecast = self.expected.total(days, first)
        return np.where(self.is_forecast, forecast, self.stated.total(days, first))

    def quantile(
        self, level: ArrayLike, days: ArrayLike, first: ArrayLike = 0, undershoot: ArrayLike = False
    ) -> Array:
        forecast = self.expected.quantile(level, days, first, undershoot)
        return np.where(self.is_forecast, forecast, self.stated.quantile(level, days, first))

    def paths(self, days: int, runs: int, random: np.random.Generator) -> Array:
        demand = np.empty((days, runs, len(self)))
        forecast, stated = np.flatnonzero(self.is_forecast), np.flatnonzero(~self.is_forecast)
        demand[..., forecast] = self.expected.take(forecast).paths(days, runs, random)
        demand[..., stated] = self.stated.take(stated).paths(days, runs, random)
        return demand

    def take(self, series: NDArray[np.intp]) -> "MixedDemand":
        return MixedDemand(
            self.expected.take(series), self.stated.take(series), self.is_forecast[series]
        )


def mixed_demand(
    expected: GammaDemand, series: NDArray[np.intp], stated: ConstantRate, multipliers: Multipliers
) -> Demand:
    """These series of the forecast, and the stated rate where the series is −1, all multiplied."""
    is_forecast = series >= 0
    stated = stated.times(multipliers)
    if not is_forecast.any():
        return stated
    taken = expected.take(np.where(is_forecast, series, series.max())).times(multipliers)
    return taken if is_forecast.all() else MixedDemand(taken, stated, is_forecast)
