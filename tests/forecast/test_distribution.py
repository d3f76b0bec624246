"""Quantiles, sample paths and stored trees, each against an independent computation."""

import numpy as np
import pytest
from scipy import stats
from sklearn.ensemble import HistGradientBoostingRegressor

from eoq_core.forecast.gamma import gamma_quantile, variance_reaching
from eoq_core.forecast.gamma_demand import GammaDemand
from eoq_core.forecast.saved import restore_demand, save_demand
from eoq_core.forecast.trees import Trees


def series(weeks=(10,), weekdays=(1,) * 7, noise=2.0, level_error=0.05, whole=False):
    def column(values):
        return np.array(values, float)[:, None]

    each = np.array([0]), np.ones(1), np.array([noise]), np.array([level_error])
    return GammaDemand(column(weeks), column(weekdays), *each, np.array([whole]))


@pytest.mark.parametrize("level", [0.3, 0.8, 0.95, 0.999])
def test_the_table_of_quantiles_agrees_with_scipy(level):
    mean, variance = np.array([1000, 50, 5, 2.0]), np.array([900, 400, 20, 6.0])
    exact = stats.gamma.ppf(level, mean**2 / variance, scale=variance / mean)
    assert gamma_quantile(level, mean, variance) == pytest.approx(exact, rel=0.005, abs=0.01)


def test_the_variance_is_found_from_a_mean_and_a_point():
    point = stats.gamma.ppf(0.95, 4, scale=5)
    assert variance_reaching(0.95, np.array([20.0]), point) == pytest.approx(100, rel=0.01)


def test_a_total_follows_the_weeks_and_weekdays_through_parts_of_days():
    demand = series(weeks=(10, 20), weekdays=(0, 2, 1, 1, 1, 1, 1))
    assert demand.total(8.5) == pytest.approx(70 + 0 + 20)
    assert demand.total(7, first=21) == pytest.approx(140)


def test_the_95_percent_point_is_the_gammas_and_the_tail_is_longer():
    # 14 days have a mean of 140 and a variance of 2 × 140 + 0.05 × 140² = 1,260.
    gamma, demand = stats.gamma(140**2 / 1260, scale=1260 / 140), series()
    assert demand.quantile(0.95, 14) == pytest.approx(gamma.ppf(0.95), rel=0.001)
    assert gamma.ppf(0.99) < demand.quantile(0.99, 14) < gamma.ppf(0.995)


@pytest.mark.parametrize("days", [3, 14, 60])
@pytest.mark.parametrize(("noise", "level_error"), [(1, 0), (2, 0.05), (20, 0.3)])
def test_paths_spread_as_the_quantiles_say(days, noise, level_error):
    demand = series(weeks=(10, 20), noise=noise, level_error=level_error)
    totals = demand.paths(days, 20_000, np.random.default_rng(0)).sum(axis=0)
    assert totals.mean() == pytest.approx(demand.total(days), rel=0.02)
    for level, within in ((0.8, 0.02), (0.95, 0.01), (0.99, 0.004)):
        assert (totals <= demand.quantile(level, days)).mean() == pytest.approx(level, abs=within)


def test_a_slow_sellers_paths_are_whole_units_and_keep_their_mean():
    paths = series((0.05,), noise=1, whole=True).paths(20, 20_000, np.random.default_rng(0))
    assert (paths % 1 == 0).all()
    assert paths.mean() == pytest.approx(0.05, rel=0.03)


def test_a_saved_forecast_gives_the_same_points():
    demand = series(weeks=(10, 20, 5), weekdays=(0, 2, 1, 1, 1, 1, 1))
    restored = restore_demand(save_demand(demand), [0], [0])
    assert restored.quantile(0.9, 17, first=2) == pytest.approx(demand.quantile(0.9, 17, first=2))


def test_stored_trees_predict_as_scikit_learn_does():
    random = np.random.default_rng(0)
    features = random.random((500, 4))
    target = random.poisson(1 + 5 * features[:, 0] * features[:, 1])
    learner = HistGradientBoostingRegressor(max_iter=10).fit(features, target)
    assert Trees.of(learner).predict(features) == pytest.approx(learner.predict(features))
