"""Simple exponential smoothing at several speeds, combined by how well each has forecast.

The method is that of Hyndman and Athanasopoulos, Forecasting: Principles and Practice, 3rd edition,
chapter 8. Demand is censored on days out of stock, so units and days are smoothed apart:

    level at half-life h = Σ 2^(−age/h) × units ÷ Σ 2^(−age/h) × days on the shelf × season
    weight of h ∝ first weight × exp(−keenness × its excess loss ÷ the usual loss of a step)

The loss is the squared error of square roots. A sixth level follows a capped linear trend. The
variance of a total with mean m is noise × m + level error × m². Both come from the one-step errors,
whose lag-1 autocorrelation is the share that is taken to last.

Each step's values use that step's past alone. This is the forecast that the learner corrects, and
the whole of it in a small catalogue. The constants were chosen once for all data, on the histories
of benchmarks/forecast.py.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from eoq_core.forecast.history import SalesHistory
from eoq_core.numerics import Array, ratio

_HALF_LIVES = np.array([1, 2.5, 6, 15, 40])[:, None]
"""In weeks, of the levels that are blended."""
_FIRST_WEIGHTS = np.array([0.5, 0.8, 1, 1, 1, 0.2])[:, None]
"""The last is the trend's, which must prove itself: most real turns do not go on."""
_SLOWEST_ALONE = np.array([0, 0, 0, 0, 1, 0])[:, None]
_STEPS_OF_TREND, _STEEPEST = 1.5, 1.5
"""The trend's level lies so far past the last step, and within this factor of a plain one."""
_WEEKS_A_MONTH = 2.5
"""Months tell less than weeks do, so they are forgotten more slowly than the calendar says."""
_MISS_MEMORY, _ERROR_MEMORY = 26, 39
"""Half-lives in weeks: of each level's misses, and of the errors that set the spread."""
_KEENNESS = 0.15
"""How fast weight moves to the level that misses least."""
_AGEING_UNSEEN = 0.25
"""How fast the past fades while the product is not on the shelf."""
_LARGEST_ERROR = 4.0
"""In standard deviations. One bulk purchase must not set the safety stock."""
_LASTING_SHARE, _LASTING_STEPS = 0.25, 10
"""The share of an error that is assumed to last, and the steps of evidence that this is worth."""
_UNTESTED = 6.0
"""Widens the error of level while there are few past errors to measure it by."""
_DISAGREEMENT = 0.5
"""The share of the variance between the speeds' levels that counts as doubt about the level."""
_LARGEST_TURN = 0.15
"""A sharper turn of the season adds no more doubt, since only a clear one is believed."""
_STEPS_AHEAD = 4
"""What a usual order covers."""
_RESUMED = 0.2
"""A silence has ended once sales are back to this share of what they were."""
_OFF_SEASON, _DAYS_EARLY = 0.25, 28
"""A silence is the season's doing if the index falls this low within so many days of its start."""


class Smoothed(NamedTuple):
    """Steps × series. Rates are units a day, at a season of 1 and without promotions."""

    levels: Array
    """Steps × speeds × series, the fastest first, and last the trend's."""
    level: Array
    """Their blend."""
    growth: Array
    """Its rise in a step ÷ itself, as far as the trend has earned weight."""
    usual: Array
    """The level before any silence that has not ended."""
    silent_days: Array
    """The days of that silence. Those out of season count for little."""
    resting: np.ndarray
    """Whether it is between two seasons, when a silence says nothing about its level."""
    noise: Array
    level_error: Array
    """As in `GammaDemand`."""

    def grown(self, at: tuple[np.ndarray | int, ...], steps: np.ndarray) -> Array:
        """The level at these steps and series, carried on to so many steps after their middle."""
        rise = self.growth[at] * (steps - _STEPS_OF_TREND)
        return self.level[at] * (1 + rise).clip(1 / _STEEPEST, _STEEPEST)


def running_sum(values: Array, half_life: float) -> Array:
    """Along the steps, with the past fading by half in so many of them."""
    age = np.arange(len(values))[:, None] - np.arange(len(values))
    return np.where(age >= 0, 0.5 ** (age.clip(0) / half_life), 0.0) @ values


def smooth(history: SalesHistory, season: Array) -> Smoothed:
    grid = history.grid
    pace = _WEEKS_A_MONTH if grid.period == "month" else 1.0
    levels, errors = _Levels(len(history), pace), _Errors(len(history), pace)
    sold, days = history.sold - history.promoted, history.days - history.promoted_days
    lump, steps = _lump(history), []
    for step in range(grid.steps):
        now = _Step(
            sold[step], days[step], history.silent[step], history.silent_at_end[step],
            season[step], grid.lengths[step], lump[step],
        )  # fmt: skip
        expected = np.where(levels.resumes(now), levels.usual, levels.level)
        levels.add(now.without_peak(), errors.noise)
        errors.add(now, expected)
        # An error that is large beside a quiet week's sales is small beside the coming peak's.
        peak = np.maximum(season[step + 1 : step + 1 + _STEPS_AHEAD].mean(axis=0), 1)
        units_a_step = levels.level * grid.step_days * peak
        noise, error = errors.spread(now, units_a_step, levels.units_behind())
        turn = _noise_of_turn(season, step) * levels.level * grid.step_days
        spread = noise + turn, error + levels.doubt()
        silence = levels.usual, levels.silent_days, levels.resting
        steps.append((levels.speeds, levels.level, levels.growth, *silence, *spread))
    return Smoothed(*(np.array(each) for each in zip(*steps, strict=True)))


@dataclass(frozen=True)
class _Step:
    sold: Array
    days: Array
    silent: Array
    silent_at_end: Array
    season: Array
    length: float
    lump: Array

    def without_peak(self) -> "_Step":
        """A step in high season weighs no more than another, since peaks differ by the year."""
        peak = np.maximum(self.season, 1)
        return replace(self, sold=self.sold / peak, season=self.season / peak)


class _Levels:
    """Moving averages at several speeds, each weighted by how well it has foretold.

    They keep two accounts. One skips unexplained silences, as stockouts. The other counts the
    silence that is still going on as no demand, and is put right when sales resume.
    """

    def __init__(self, count: int, pace: float) -> None:
        self._pace = pace
        by_speed = np.zeros((len(_HALF_LIVES), count))
        self._units = self._days = self._ages = self._open_units = self._open_days = by_speed
        self._misses = self._weights = self.speeds = np.zeros((len(_FIRST_WEIGHTS), count))
        self._judged = self.level = self.usual = self.silent_days = np.zeros(count)
        self.growth, self.resting = np.zeros(count), np.zeros(count, bool)

    def resumes(self, now: _Step) -> np.ndarray:
        return now.sold > _RESUMED * self.usual * now.days * now.season

    def units_behind(self) -> Array:
        """How many sold units the level rests on."""
        return (self._weights * _with_trend(self._units, 1.0)).sum(axis=0)

    def doubt(self) -> Array:
        """The error of level that shows in how far the speeds disagree."""
        return _DISAGREEMENT * ratio(self.speeds.var(axis=0), self.level**2).clip(max=1)

    def add(self, now: _Step, noise: Array) -> None:
        self.resting = self._rests(now)
        resumes = self.resumes(now) | self.resting
        silent_at_end = now.silent_at_end * ~self.resting
        watched = now.days + now.silent * ~resumes
        self._judge(now, watched * now.season, noise)
        # The next season will be like the whole of the last one, not like its final weeks.
        self._weights = np.where(self.resting, _SLOWEST_ALONE, self._weights)
        fade = self._fade(now.days / now.length)
        self._units = self._units * fade + now.sold
        self._ages = (self._ages + self._days * now.days / now.length) * fade
        self._days = self._days * fade + now.days * now.season
        fade = self._fade(watched / now.length)
        self._open_units = np.where(resumes, self._units, self._open_units * fade + now.sold)
        self._open_days = np.where(
            resumes,
            self._days + silent_at_end * now.season,
            self._open_days * fade + watched * now.season,
        )
        further = now.silent + now.days * (self.silent_days > 0)
        in_season = np.minimum(now.season, 1)
        self.silent_days = np.where(
            resumes, silent_at_end * in_season, self.silent_days + further * in_season
        )
        trend, slope = self._trend()
        self.growth = self._weights[-1] * slope
        self.speeds = _with_trend(ratio(self._open_units, self._open_days), trend)
        self.level = (self._weights * self.speeds).sum(axis=0)
        skipping = (self._weights * _with_trend(ratio(self._units, self._days), trend)).sum(axis=0)
        is_silent = self.silent_days > 0
        self.usual = np.where(is_silent, np.where(resumes, skipping, self.usual), self.level)

    def _trend(self) -> tuple[Array, Array]:
        """The line through the second and third levels, each placed at its mean age.

        Both its height ahead and its slope are given as shares of the second level.
        """
        (fast, slow), (young, old) = (
            ratio(each[1:3], self._days[1:3]) for each in (self._units, self._ages)
        )
        slope = ratio(fast - slow, (old - young) * fast)
        height = (1 + slope * (young + _STEPS_OF_TREND)).clip(1 / _STEEPEST, _STEEPEST)
        return height, (height - 1) / (young + _STEPS_OF_TREND)

    def _rests(self, now: _Step) -> np.ndarray:
        begins = (now.season < _OFF_SEASON) & (self.silent_days <= _DAYS_EARLY) & (now.silent > 0)
        goes_on = self.resting & (now.season < 1)
        return (begins | goes_on) & ~self.resumes(now)

    def _fade(self, share_seen: Array) -> Array:
        aged = _AGEING_UNSEEN + (1 - _AGEING_UNSEEN) * share_seen
        return np.exp2(-self._pace * aged / _HALF_LIVES)

    def _judge(self, now: _Step, exposure: Array, noise: Array) -> None:
        """Misses are measured on square roots, so that one bulk purchase does not decide."""
        known = (self.level > 0) & (exposure > 0)
        floor = now.lump / 2
        miss = (np.sqrt(self.speeds * exposure + floor) - np.sqrt(now.sold + floor)) ** 2
        memory = np.where(known, 0.5 ** (self._pace / _MISS_MEMORY), 1.0)
        self._misses = self._misses * memory + miss * known
        self._judged = self._judged * memory + known
        least = self._misses.min(axis=0)
        # After a sudden turn even the best level misses by far more than noise, and must still win.
        usual_miss = np.minimum(ratio(least, self._judged), np.maximum(noise, now.lump) / 2)
        weights = _FIRST_WEIGHTS * np.exp(-_KEENNESS * (self._misses - least) / (usual_miss + 1e-9))
        self._weights = weights / weights.sum(axis=0)


class _Errors:
    """The blended level's errors one step ahead: their size, and how much of each lasted."""

    def __init__(self, count: int, pace: float) -> None:
        self._memory = 0.5 ** (pace / _ERROR_MEMORY)
        self._sums = np.zeros((4, count))
        self._last = self.noise = np.zeros(count)

    def add(self, now: _Step, level: Array) -> None:
        expected = level * now.days * now.season
        usable = expected > 0
        variance = np.maximum(self.noise, now.lump) * np.maximum(expected, now.lump)
        limit = _LARGEST_ERROR * np.sqrt(variance)
        error = (now.sold - expected).clip(-limit, limit) * usable
        # A little of the error is added, or a slow seller's first sale would seem wild noise.
        size = expected + error / 4
        self._sums *= np.where(usable, self._memory, 1.0)
        self._sums += (error**2, size, error * self._last, usable)
        self._last = np.where(usable, error, self._last)

    def spread(self, now: _Step, units_a_step: Array, units_behind: Array) -> tuple[Array, Array]:
        """`noise` and `level_error`. Until there are errors, the noise is that within the steps."""
        squares, sizes, lagged, count = self._sums
        typical = ratio(sizes, count)
        start = 2 * np.maximum(typical, 1e-9) / (1 + count)
        self.noise = (squares + start * now.lump) / (sizes + start)
        measured = ratio(lagged, squares).clip(0, 1)
        lasting = (measured * count + _LASTING_SHARE * _LASTING_STEPS) / (count + _LASTING_STEPS)
        units = np.maximum(np.maximum(typical, units_a_step), now.lump / 4)
        unsure = ratio(lasting, units) + ratio(0.5, np.maximum(units_behind, now.lump))
        untested = 1 + _UNTESTED / (1 + count) ** 2
        return self.noise * (1 - lasting), self.noise * unsure * untested


def _with_trend(by_speed: Array, trend: Array | float) -> Array:
    return np.vstack([by_speed, by_speed[1] * trend])


def _noise_of_turn(season: Array, step: int) -> Array:
    """For a level of one unit a step. The season's turn may come early or late.

    That puts the next two steps in doubt, by as much as they differ from the last two, but it is
    no lasting error of level.
    """
    past, coming = season[max(step - 1, 0) : step + 1], season[step + 1 : step + 3]
    turn = np.abs(np.log(coming.mean(axis=0) / past.mean(axis=0))).clip(max=_LARGEST_TURN)
    return turn**2 * coming.sum(axis=0)


def _lump(history: SalesHistory) -> Array:
    """Variance ÷ mean within the steps. Weekly and monthly totals are taken to be Poisson."""
    half_life = history.grid.year / 2
    sold = running_sum(history.sold, half_life)
    if history.grid.period != "day":
        return ratio(sold, running_sum(history.selling, half_life), 1.0).clip(1e-9, 1)
    days = np.ceil(history.days)
    within = (history.squares - ratio(history.sold**2, days)).clip(0) * ratio(days, days - 1)
    measured = running_sum(history.sold * (days > 1), half_life)
    return np.maximum(ratio(running_sum(within, half_life), measured, 1.0), 1e-9)
