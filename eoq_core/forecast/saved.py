"""A forecast as plain numbers, so that a saved scenario plays the same without its sales."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BaseModel, ConfigDict, Field, field_validator

from eoq_core.forecast.constant_rate import ConstantRate
from eoq_core.forecast.demand import Demand
from eoq_core.forecast.gamma_demand import GammaDemand
from eoq_core.forecast.mixed import MixedDemand, mixed_demand
from eoq_core.numerics import Array
from eoq_core.schema.product_fields import LARGEST_TERM

_Amount = Annotated[float, Field(ge=0, le=LARGEST_TERM, allow_inf_nan=False)]


class SeriesForecast(BaseModel):
    """One series of a `GammaDemand`."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    weeks: tuple[_Amount, ...] = Field(min_length=1)
    """Units a day in each week from day 0. The last week's holds for ever."""
    weekdays: tuple[_Amount, ...] = Field((1.0,) * 7, min_length=7, max_length=7)
    """Each weekday's weight, day 0's first."""
    noise: _Amount = 0.0
    level_error: _Amount = 0.0
    whole: bool = False

    @field_validator("weekdays")
    @classmethod
    def _some_day_sells(cls, weights: tuple[float, ...]) -> tuple[float, ...]:
        if not any(weights):
            raise ValueError("at least one weekday must have a weight above 0")
        return weights


def save_demand(demand: Demand) -> list[SeriesForecast | None]:
    """Each series' forecast, or None where it has a constant rate."""
    if isinstance(demand, MixedDemand):
        saved = zip(save_demand(demand.expected), demand.is_forecast, strict=True)
        return [series if is_forecast else None for series, is_forecast in saved]
    if isinstance(demand, ConstantRate):
        return [None] * len(demand)
    if not isinstance(demand, GammaDemand):
        raise TypeError(f"A scenario file has no form for a {type(demand).__name__}.")
    return [
        SeriesForecast(
            weeks=_rounded(demand.weeks[:, curve] * demand.share[series]),
            weekdays=_rounded(demand.weekdays[:, curve]),
            noise=_short(demand.noise[series]),
            level_error=_short(demand.level_error[series]),
            whole=bool(demand.whole[series]),
        )
        for series, curve in enumerate(demand.curve)
    ]


def restore_demand(
    forecasts: Sequence[SeriesForecast | None], rate: ArrayLike, spread: ArrayLike
) -> Demand:
    """The saved series. One that is None has its constant `rate` and `spread` a day."""
    stated = ConstantRate(np.asarray(rate, float), np.asarray(spread, float))
    saved = [each for each in forecasts if each is not None]
    if not saved:
        return stated
    longest = max(len(each.weeks) for each in saved)
    weeks = [np.pad(each.weeks, (0, longest - len(each.weeks)), "edge") for each in saved]
    weekdays = np.array([each.weekdays for each in saved]).T
    expected = GammaDemand(
        weeks=np.array(weeks).T,
        weekdays=weekdays / weekdays.mean(axis=0),
        curve=np.arange(len(saved)),
        share=np.ones(len(saved)),
        noise=np.array([each.noise for each in saved]),
        level_error=np.array([each.level_error for each in saved]),
        whole=np.array([each.whole for each in saved]),
    )
    is_forecast = np.array([each is not None for each in forecasts])
    return mixed_demand(expected, np.where(is_forecast, is_forecast.cumsum() - 1, -1), stated)


def _rounded(values: Array) -> tuple[float, ...]:
    return tuple(map(_short, values))


def _short(value: float) -> float:
    """Short enough to read, and long enough for a point to round as on the order list."""
    return float(f"{value:.9g}")
