"""What the whole catalogue's past says about the smoother's errors."""

from dataclasses import dataclass

import numpy as np

from eoq_core.forecast.demand import Array
from eoq_core.forecast.features import Cases, Past
from eoq_core.forecast.gamma import gamma_quantile, variance_reaching
from eoq_core.forecast.grid import Grid
from eoq_core.forecast.trees import Trees

_LEVEL = 0.95
"""The quantile that is learnt. The gamma through it and the mean gives all others."""
_FEWEST_CASES, _MOST_CASES = 2_500, 30_000
_LARGEST_RATIO = 10.0
_TRUST = 0.7
_BOOSTING = {
    "max_iter": 60,
    "learning_rate": 0.1,
    "max_leaf_nodes": 12,
    "max_depth": 5,
    "min_samples_leaf": 100,
    "max_features": 0.5,
    "max_bins": 63,
}


def horizons(grid: Grid) -> np.ndarray:
    """The steps ahead whose totals are learnt."""
    return np.array([1, 2, 3] if grid.period == "month" else [1, 2, 4, 8])


@dataclass(frozen=True, eq=False)
class Learnt:
    mean: Trees
    """Of the total ÷ the case's size."""
    high: Trees
    """Of the total's 95% point, in standard deviations above the smoother's mean."""

    def correct(self, cases: Cases) -> tuple[Array, Array]:
        """The mean and the variance of each total."""
        mean = cases.size * np.exp(self.mean.predict(cases.features))
        high = cases.mean + cases.sd * self.high.predict(cases.features)
        mean = _TRUST * mean + (1 - _TRUST) * cases.mean
        high = _TRUST * high + (1 - _TRUST) * gamma_quantile(_LEVEL, cases.size, cases.sd**2)
        return mean, variance_reaching(_LEVEL, mean, np.maximum(high, mean + cases.sd / 2))


def learn(past: Past) -> Learnt | None:
    """None if the catalogue has too short a past to learn from."""
    step, series, ahead, outcome = _past_cases(past)
    if len(outcome) < _FEWEST_CASES:
        return None
    cases = past.cases(step, series, ahead)
    times = np.minimum(outcome / cases.size, _LARGEST_RATIO)
    if not times.any():
        return None
    score = (outcome - cases.mean) / cases.sd
    return Learnt(
        Trees.learn(cases.features, times, loss="poisson", **_BOOSTING),
        Trees.learn(cases.features, score, loss="quantile", quantile=_LEVEL, **_BOOSTING),
    )


def _past_cases(past: Past) -> tuple[np.ndarray, np.ndarray, np.ndarray, Array]:
    """A sample that favours recent steps, short horizons and the products that sell most."""
    history, grid = past.history, past.history.grid
    alive = (history.sold.cumsum(axis=0) > 0) & (history.since_sale < 365)
    in_time = np.arange(grid.steps)[:, None] + horizons(grid) < grid.steps
    step, series, horizon = np.nonzero(alive[:, :, None] & in_time[:, None, :])
    ahead = horizons(grid)[horizon]
    outcome = past.outcome(step, series, ahead)
    kept = np.flatnonzero(~np.isnan(outcome))
    if len(kept) > _MOST_CASES:
        usual = np.maximum(past.smoothed.usual[step, series], 1e-3)
        weight = np.sqrt(usual / ahead) * 0.5 ** ((grid.steps - step) / (2 * grid.year))
        turn = np.random.default_rng(0).exponential(size=len(kept)) / weight[kept]
        kept = kept[np.sort(np.argpartition(turn, _MOST_CASES)[:_MOST_CASES])]
    return step[kept], series[kept], ahead[kept], outcome[kept]
