"""A forecast as plain numbers, so that a saved scenario plays the same without its sales."""

from collections.abc import Sequence
from typing import Annotated, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

from eoq_core.forecast.constant_rate import ConstantRate
from eoq_core.forecast.demand import Demand
from eoq_core.forecast.gamma_demand import GammaDemand
from eoq_core.forecast.mixed import MixedDemand, mixed_demand
from eoq_core.forecast.multipliers import FOR_EVER, Multipliers, Spells
from eoq_core.numerics import Array
from eoq_core.schema.product_fields import LARGEST_TERM

_Amount = Annotated[float, Field(ge=0, le=LARGEST_TERM, allow_inf_nan=False)]


class DemandChange(BaseModel):
    """From this day until the next change, demand is `factor` times the usual."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    day: int = Field(ge=0, lt=FOR_EVER)
    factor: _Amount
    error: float = Field(0.0, ge=0, le=100)
    """The factor's relative standard error, which holds for `span` days at a time."""
    span: float = Field(1.0, ge=1, le=FOR_EVER)


class SeriesForecast(BaseModel):
    """One series of a `GammaDemand`, or without `weeks` the changes to a stated demand."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    weeks: tuple[_Amount, ...] = ()
    """Units a day in each week from day 0. The last week's holds for ever."""
    weekdays: tuple[_Amount, ...] = Field(default=(1.0,) * 7, min_length=7, max_length=7)
    """Each weekday's weight, day 0's first."""
    noise: _Amount = 0.0
    level_error: _Amount = 0.0
    whole: bool = False
    changes: tuple[DemandChange, ...] = ()

    @property
    def is_stated(self) -> bool:
        return not self.weeks

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if not self.weeks and not self.changes:
            raise ValueError('give "weeks", or "changes" to the stated demand')
        return self

    @field_validator("weekdays")
    @classmethod
    def _some_day_sells(cls, weights: tuple[float, ...]) -> tuple[float, ...]:
        if not any(weights):
            raise ValueError("at least one weekday must have a weight above 0")
        return weights


def save_demand(demand: Demand) -> list[SeriesForecast | None]:
    """Each series' forecast, or None where it has a constant rate that no event moves."""
    if isinstance(demand, MixedDemand):
        both = save_demand(demand.expected), save_demand(demand.stated)
        saved = zip(*both, demand.is_forecast, strict=True)
        return [forecast if is_forecast else stated for forecast, stated, is_forecast in saved]
    if isinstance(demand, ConstantRate):
        changes = _changes(demand.multipliers, len(demand))
        return [SeriesForecast(changes=each) if each else None for each in changes]
    if not isinstance(demand, GammaDemand):
        raise TypeError(f"A scenario file has no form for a {type(demand).__name__}.")
    changes = _changes(demand.multipliers, len(demand))
    return [
        SeriesForecast(
            weeks=_rounded(demand.weeks[:, curve] * demand.share[series]),
            weekdays=_rounded(demand.weekdays[:, curve]),
            noise=_short(demand.noise[series]),
            level_error=_short(demand.level_error[series]),
            whole=bool(demand.whole[series]),
            changes=changes[series],
        )
        for series, curve in enumerate(demand.curve)
    ]


def restore_demand(
    forecasts: Sequence[SeriesForecast | None], rate: ArrayLike, spread: ArrayLike
) -> Demand:
    """The saved series. One that is None or stated has its constant `rate` and `spread` a day."""
    stated = ConstantRate(np.asarray(rate, float), np.asarray(spread, float))
    multipliers = _multipliers(forecasts)
    saved = [each for each in forecasts if each and not each.is_stated]
    if not saved:
        return stated.times(multipliers)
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
    is_forecast = np.array([each is not None and not each.is_stated for each in forecasts])
    series = np.where(is_forecast, is_forecast.cumsum() - 1, -1)
    return mixed_demand(expected, series, stated, multipliers)


def _changes(multipliers: Multipliers | None, count: int) -> list[tuple[DemandChange, ...]]:
    changes: list[list[DemandChange]] = [[] for _ in range(count)]
    if multipliers:
        series, first, factor = multipliers.series, multipliers.first, multipliers.factor
        for piece in np.flatnonzero((first > 0) | (factor != 1) | (multipliers.error > 0)):
            change = DemandChange(
                day=int(first[piece]),
                factor=_short(factor[piece]),
                error=_short(multipliers.error[piece]),
                span=_short(multipliers.span[piece]),
            )
            changes[series[piece]].append(change)
    return [tuple(each) for each in changes]


def _multipliers(forecasts: Sequence[SeriesForecast | None]) -> Multipliers:
    changes = [
        (series, change.day, FOR_EVER, change.factor, change.error, change.span)
        for series, forecast in enumerate(forecasts)
        for change in sorted(forecast.changes if forecast else (), key=lambda each: each.day)
    ]
    return Multipliers.of(len(forecasts), Spells(*np.array(changes, float).reshape(-1, 6).T))


def _rounded(values: Array) -> tuple[float, ...]:
    return tuple(map(_short, values))


def _short(value: float) -> float:
    """Short enough to read, and long enough for a point to round as on the order list."""
    return float(f"{value:.9g}")
