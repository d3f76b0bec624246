"""What the learner is told about a series at a past step, and what then happened."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from eoq_core.forecast.history import SalesHistory
from eoq_core.forecast.smoothing import running_sum, smooth
from eoq_core.numerics import Array, ratio

_UNKNOWN = -1.0
"""No feature is negative, so a tree can set this apart."""
_RECENT_STEPS = 13
"""A quarter, in weeks."""
_RETURN = 0.3
"""A silent series is sized at this share of its usual level, since it may come back."""
_FAIR_SHARE = 0.7
"""An outcome is made up for days out of stock if at least this share of its days count."""


@dataclass(frozen=True, eq=False)
class Cases:
    """Totals to foretell: each is a series, the last step known, and a number of steps ahead."""

    features: pd.DataFrame
    """A row a case. Amounts are relative to the series' level, so that all products compare."""
    mean: Array
    """The smoother's forecast."""
    size: Array
    """The mean, but not below what a silent series could return to. Never 0."""
    sd: Array
    """The smoother's standard deviation at that size."""


class Past:
    """Some series' history, with their season and their smoothed levels."""

    def __init__(self, history: SalesHistory, season: Array) -> None:
        self.history, self.season = history, season
        self.smoothed = smooth(history, season)
        self._past_season = season[: history.grid.steps]
        # Whether a silence is a stockout is judged with hindsight, so no feature may tell.
        self._open_days = history.days + history.silent

    def exposure(self, step: np.ndarray, series: np.ndarray, ahead: np.ndarray) -> Array:
        """The days ahead, each weighted by its season."""
        return _between(self._seasonal_days, step + 1, step + 1 + ahead, series)

    def cases(self, step: np.ndarray, series: np.ndarray, ahead: np.ndarray) -> Cases:
        history, smoothed, at = self.history, self.smoothed, (step, series)
        step_days, exposure = history.grid.step_days, self.exposure(step, series, ahead)
        level = smoothed.grown(at, (ahead + 1) / 2)
        usual, quiet = smoothed.usual[at], history.since_sale[at]
        sale = np.maximum(self._lately(history.sold, history.selling, 26)[at], 1e-9)
        with_silences = self._lately(history.sold, self._open_days, 26)[at]
        rate = np.maximum.reduce([level, np.minimum(_RETURN * usual, with_silences), sale / 365])
        size = rate * exposure
        noise = np.maximum(smoothed.noise[at], 1e-3 * sale)
        sd = np.sqrt(noise * size + smoothed.level_error[at] * size**2)

        recent = (step[:, None] - np.arange(_RECENT_STEPS)).clip(0), series[:, None]
        rates = ratio(history.sold, self._open_days * self._past_season, np.nan)[recent]
        ranked = np.sort(np.where(np.isnan(rates), level[:, None], rates), axis=1)
        in_selling_steps = self._open_days * (history.sold > 0)
        selling = self._lately(history.selling, in_selling_steps, 13)[at]
        fastest, fast, middle, slow, slowest, trend = smoothed.levels[step, :, series].T
        amounts = {
            "level": level,
            "level, half-life 1 week": fastest,
            "level, half-life 2.5 weeks": fast,
            "level, half-life 6 weeks": middle,
            "level, half-life 15 weeks": slow,
            "level, half-life 40 weeks": slowest,
            "level of the trend": trend,
            "rate, silences included": with_silences,
            "rate in steps with a sale": self._lately(history.sold, in_selling_steps, 8)[at],
            "last day": history.last_day[at],
            "last 3 days": history.last_3_days[at] / 3,
            "last step": rates[:, 0],
            "step before last": rates[:, 1],
            "median of 13 steps": ranked[:, _RECENT_STEPS // 2],
            "upper quartile of 13 steps": ranked[:, -4],
            "best of 13 steps": ranked[:, -1],
            "noise": noise / step_days,
            "size of a sale": sale / step_days,
        }
        selling_now = self._lately(history.selling, self._open_days, 2)[at]
        named = {name: amount / rate for name, amount in amounts.items()} | {
            "steps ahead": ahead,
            "units a day": rate,
            "coefficient of variation": sd / size,
            "periods with a sale, a day": selling,
            "turn in that frequency": ratio(selling_now, selling),
            "share of steps with a sale": self._lately(in_selling_steps, self._open_days, 26)[at],
            "days since a sale": quiet,
            "sales missed since": quiet * selling,
            "turn of the season": exposure / (ahead * step_days * self.season[at]),
            "share of sales on offer": self._lately(history.promoted, history.sold, 26)[at],
            "share of last step on offer": ratio(history.promoted_days[at], history.days[at]),
        }
        return Cases(pd.DataFrame(named).fillna(_UNKNOWN), level * exposure, size, sd)

    def outcome(self, step: np.ndarray, series: np.ndarray, ahead: np.ndarray) -> Array:
        """The total that followed each case, or NaN if too few of its days count.

        Demand is censored on days out of stock, so the total is scaled up for them. A short
        silence that began after the case's step is taken for a stockout. One that was already
        going on counts as no demand, so that the learner finds how often such a product returns.
        """
        history = self.history
        window = step + 1, step + 1 + ahead, series
        whole = self.exposure(step, series, ahead)
        if_silent, if_selling = (
            _between(_running(days * self._past_season), *window)
            for days in (self._open_days, history.days + history.off_season)
        )
        seen = np.where(self.smoothed.silent_days[step, series] > 0, if_silent, if_selling)
        sold = _between(_running(history.sold), *window)
        return np.where(seen >= _FAIR_SHARE * whole, sold * ratio(whole, seen), np.nan)

    def _lately(self, top: Array, bottom: Array, weeks: float) -> Array:
        half_life = 7 * weeks / self.history.grid.step_days
        return ratio(running_sum(top, half_life), running_sum(bottom, half_life))

    @cached_property
    def _seasonal_days(self) -> Array:
        return _running(self.season * self.history.grid.lengths[:, None])


def _running(values: Array) -> Array:
    return np.vstack([np.zeros(values.shape[1]), values.cumsum(axis=0)])


def _between(running: Array, first: np.ndarray, end: np.ndarray, series: np.ndarray) -> Array:
    return running[end, series] - running[first, series]
