"""The yearly season: a multiplicative index, by ratio to a moving average, shrunk toward 1.

    raw index of a step = sold ÷ expected at the mean rate of the year around it
    index = 1 + trust × (raw index of the other years − 1)

`trust` is the slope of one year's raw index on that of the others, less its standard error. That is
leave-one-year-out cross-validation, so the learner sees past seasons only as well as it will see
the next. The catalogue's index is refined by each category's, product's and series' own, each from
broad swells down to single steps. The constants were chosen on benchmarks/forecast.py.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d, median_filter

from eoq_core.forecast.grid import StepGrid
from eoq_core.forecast.history import SalesHistory
from eoq_core.numerics import Array, ratio

_ASSUMED_OWN, _ASSUMED_SHARED = 0.5, 0.8
"""The trust in a season that has not come round again: of one series, and of very many."""
_YEARS_ASSUMED = 0.1
"""That assumption counts as much as this many years of checking."""
_REACHES = {"day": (5, 1, 0), "week": (5, 1, 0), "month": (1, 0)}
"""The steps on either side that are averaged, in each pass."""
_REPEATS = 0.93
"""The correlation between years above which less than a tenth of an index is noise."""
_FEWEST_SHARING = 10
"""The series that a group needs for a season of its own."""
_FOLLOWING_SD = 0.4
"""How much series differ in following a shared season."""
_STEPS_ALIKE = 4
"""Errors of level last, so this many steps are worth one independent one."""
_LOWEST = 0.02
"""An index is never 0, since sales are divided by it."""
_LEAST_PEAK, _PEAK_Z = 1.05, 2.0
"""A peak is so many times the median of its quarter in the index, and so many sds in the sales."""
_PEAK_ERROR = 0.6
"""The standard error, as a share of the doubtful part of a peak. After one year it puts the 95%
point just above that year's peak."""


@dataclass(frozen=True, eq=False)
class SharedSeasons:
    """The index of the whole catalogue, named "", and of groups that differ from it."""

    names: np.ndarray
    middles: Array
    """The middle day of each step, to a year past the sales."""
    index: Array
    """Steps × names."""

    def on(self, grid: StepGrid, labels: list[np.ndarray]) -> Array:
        """Steps × series, to a year past the grid, for the last of each series' known labels."""
        position = {name: column for column, name in enumerate(self.names) if name}
        column = np.zeros(len(labels[0]), int)
        for level in labels:
            found = np.array([position.get(label, -1) for label in level], int)
            column = np.where(found >= 0, found, column)
        middles = _middles(grid)
        year = grid.year * grid.step_days
        middles -= year * np.ceil((middles - self.middles[-1]) / year).clip(0)
        place = np.interp(middles, self.middles, np.arange(len(self.middles)))
        before = np.minimum(place.astype(int), len(self.middles) - 2)
        toward = (place - before)[:, None]
        index = self.index[:, column]
        return index[before] * (1 - toward) + index[before + 1] * toward


def shared_seasons(history: SalesHistory, labels: list[np.ndarray]) -> SharedSeasons:
    """`labels` name each series' groups, from the widest to the narrowest."""
    grid = history.grid
    expected, level = _expected(history)
    # A best seller says more than a slow one, but must not speak for all.
    weight = ratio(1.0, np.sqrt(level))
    sold, expected = history.sold * (expected > 0) * weight, expected * weight
    expected *= _growth(sold.sum(axis=1), expected.sum(axis=1), grid.year)[:, None]
    index = np.ones((grid.steps + grid.year, len(history)))
    names: list[str] = []
    columns = []
    for level_labels in [np.full(len(history), ""), *labels]:
        groups, first, group, sizes = np.unique(
            level_labels, return_index=True, return_inverse=True, return_counts=True
        )
        order, starts = np.argsort(group, kind="stable"), sizes.cumsum() - sizes
        groups_sold, groups_expected = [
            np.add.reduceat(values[:, order], starts, axis=1)
            for values in (sold, expected * index[: grid.steps])
        ]
        prior = _ASSUMED_SHARED - (_ASSUMED_SHARED - _ASSUMED_OWN) / np.sqrt(sizes)
        own = _index(groups_sold, groups_expected, grid, prior)
        shared = sizes >= _FEWEST_SHARING
        if names:
            shared &= (sizes < len(history)) & (groups != "")
        index *= np.where(shared, own, 1.0)[:, group]
        kept = shared | (not names)
        names += list(groups[kept])
        columns.append(index[:, first[kept]])
    return SharedSeasons(np.array(names, str), _middles(grid), np.hstack(columns))


def own_season(history: SalesHistory, shared: Array) -> Array:
    """Steps × series, to a year past the grid: the shared index, refined by the series' own."""
    expected, _ = _expected(history)
    sold, steps = history.sold * (expected > 0), history.grid.steps
    shared = 1 + _following(sold, expected, shared[:steps] - 1) * (shared - 1)
    # A turn in the last quarter that no earlier year can confirm is a change of level.
    confirmed_from = np.minimum(np.argmax(history.days > 0, axis=0) + history.grid.year, steps)
    step = np.arange(len(shared))[:, None]
    late = (step >= steps - history.grid.year // 4) & (step < confirmed_from)
    used = ~late[:steps]
    own = _index(sold * used, expected * shared[:steps] * used, history.grid, _ASSUMED_OWN)
    own = np.where(late, np.take_along_axis(own, confirmed_from[None], axis=0), own)
    return np.maximum(shared * own, _LOWEST)


def season_errors(history: SalesHistory, season: Array) -> Array:
    """Coming steps × series, for a year: the relative error of each step's peak.

    A peak that has been seen once or twice may come higher, or a step early or late. The smoother
    cannot have learnt that from its past errors, since the index was fitted to those very peaks.
    """
    grid, steps = history.grid, history.grid.steps
    if steps < grid.year:
        return np.zeros((grid.year, len(history)))
    # A broad swell gives the smoother time to follow it, so a peak is measured against its quarter.
    quarter = (grid.year // 4 | 1, 1)
    last_year = ratio(history.sold, history.days)[-grid.year :]
    usual = median_filter(last_year, quarter, mode="wrap")
    noise = _PEAK_Z * 1.48 * np.median(np.abs(last_year - usual), axis=0)
    # A step that a stockout cut short is noisier, and a day or two cannot show a peak at all.
    seen_of_step = history.days[-grid.year :] / grid.step_days
    stands_out = ((last_year - usual) * np.sqrt(seen_of_step) > noise) & (seen_of_step > 1 / 3)
    reached = ratio(np.where(stands_out, last_year, usual), usual, 1.0)
    expected = season[steps:] / median_filter(season[steps:], quarter, mode="wrap")
    # A spike of which the index shows no trace was a lump, which the noise allows for already.
    reached = np.where(expected > _LEAST_PEAK, np.maximum(reached, expected), 1.0)
    beside = maximum_filter1d(reached, 3, axis=0, mode="wrap")
    gap = np.maximum(beside / expected - 1, 1 - 1 / reached) * (beside > 1)
    seen = np.maximum(np.count_nonzero(history.days + history.off_season, axis=0) // grid.year, 1)
    return _PEAK_ERROR / seen * gap.clip(0, 2)


def _growth(sold: Array, expected: Array, year: int) -> Array:
    """By step. With little more than a year of sales, a firm's growth would pass for a season.

    It is growth as far as two signs agree: the year ends above where it began, and its second half
    is above its first.
    """
    steps, edge = len(sold), max(year // 13, 1)
    if not expected.any() or steps >= 1.25 * year:
        return np.ones(steps)
    logs = np.log(ratio(sold, expected, 1.0).clip(_LOWEST))[-year:]
    ends = logs[-edge:].mean() - logs[:edge].mean()
    halves = 2 * (np.median(logs[year // 2 :]) - np.median(logs[: year // 2]))
    growth = np.median([0, ends, halves])
    return np.exp(growth * (np.arange(steps) - steps / 2) / year)


def _following(sold: Array, expected: Array, swing: Array) -> Array:
    """How far each series follows the shared swing: fully, unless its sales clearly say less."""
    told = (expected * swing**2).sum(axis=0)
    slope = ratio(((sold - expected) * swing).sum(axis=0), told, 1.0)
    left = ((sold - expected * (1 + slope * swing)) ** 2).sum(axis=0)
    variance = _STEPS_ALIKE * ratio(ratio(left, expected.sum(axis=0)), told, np.inf)
    trust = _FOLLOWING_SD**2 / (_FOLLOWING_SD**2 + variance)
    return (1 + trust * (slope - 1)).clip(0, 1)


def _middles(grid: StepGrid) -> Array:
    return grid.days_at(np.arange(grid.steps + grid.year)) + grid.lengths / 2


def _expected(history: SalesHistory) -> tuple[Array, Array]:
    """Each step's units at the mean rate of the year around it, and each series' mean rate.

    A series that has been on sale for less than a year expects nothing.
    """
    steps, year = history.grid.steps, history.grid.year
    days = history.days + history.off_season
    first = np.argmax(days > 0, axis=0)
    start = np.minimum(np.maximum(np.arange(steps)[:, None] - year // 2, first), steps - year)
    start = start.clip(0)

    def around(values: Array) -> Array:
        running = np.vstack([np.zeros(len(history)), values.cumsum(axis=0)])
        end = np.minimum(start + year, steps)
        return np.take_along_axis(running, end, 0) - np.take_along_axis(running, start, 0)

    rate = ratio(around(history.sold), around(days)) * (first <= steps - year)
    return rate * days, rate.mean(axis=0)


def _index(sold: Array, expected: Array, grid: StepGrid, prior: Array | float) -> Array:
    """First the broad swell of the year, and then what single steps add, such as Christmas."""
    index = np.ones((grid.steps + grid.year, sold.shape[1]))
    if not expected.any():
        return index
    # A season that repeats almost exactly is taken step by step, as averaging would blur its edges.
    index = _foretold(sold, expected, grid.year, 0, 0.0, _REPEATS)
    for reach in _REACHES[grid.period]:
        index *= _foretold(sold, expected * index[: grid.steps], grid.year, reach, prior)
    return index


def _foretold(
    sold: Array,
    expected: Array,
    year: int,
    reach: int,
    prior: Array | float,
    least_correlation: float = -np.inf,
) -> Array:
    """Each step's ratio of sold to expected, as the other years have it within `reach` steps."""
    steps = len(sold)
    blank = np.zeros((-steps % year, sold.shape[1]))
    sold, expected = (
        np.vstack([blank, each]).reshape(-1, year, each.shape[1]) for each in (sold, expected)
    )
    apart = np.abs(np.arange(year)[:, None] - np.arange(year))
    kernel = (reach + 1.0 - np.minimum(apart, year - apart)).clip(0)
    kernel /= kernel.sum(axis=1, keepdims=True)
    excess, weight = kernel @ (sold - expected), kernel @ expected
    all_excess, all_weight = excess.sum(axis=0), weight.sum(axis=0)
    # A step that was seen little, as in a stockout, leans toward no season.
    least = 0.1 * all_weight.mean(axis=0) / len(sold)
    overall = ratio(all_excess, np.maximum(all_weight, least))
    other_weight = all_weight - weight
    seen = other_weight > least
    others = ratio(all_excess - excess, other_weight) * seen
    own = ratio(excess, weight) * seen

    def total(values: Array) -> Array:
        return (values * weight).sum(axis=(0, 1))

    agreement, told, happened = total(own * others), total(others**2), total(own**2)
    correlation = ratio(agreement, np.sqrt(told * happened))
    checks = (seen & (weight > 0)).sum(axis=(0, 1)) / 2 / (1 + 2.5 * reach)
    doubt = np.sqrt(ratio((1 - correlation**2).clip(0), checks, 1.0))
    measured = (ratio(agreement, told) - doubt).clip(0, 1)
    # Before a season has come round again, all that speaks for it is that it is not noise.
    swing = (overall**2 * all_weight).sum(axis=0)
    rough = ratio((sold - expected).sum(axis=0), np.maximum(expected.sum(axis=0), least))
    noise = ((rough - np.roll(rough, 1, axis=0)) ** 2 * all_weight).sum(axis=0) / 2
    assumed = prior * (1 - ratio(noise * (kernel[0] ** 2).sum(), swing, 1.0)).clip(0) ** 2
    checked = ratio(told, told + _YEARS_ASSUMED * swing)
    trust = checked * measured + (1 - checked) * assumed
    trust *= (correlation > least_correlation) & (checks >= year / 2) | (least_correlation < 0)
    years = np.concatenate([np.where(seen, others, overall), overall[None]])
    return np.maximum(1 + trust * years.reshape(-1, years.shape[2])[len(blank) :], _LOWEST)
