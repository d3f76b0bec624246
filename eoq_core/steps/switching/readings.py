"""The regression's estimate of each factor, with its standard error split in two.

    error² of the regression = own² + common²

The own part is independent between a row's cells. The common part comes from weeks that were good
or bad for the whole group, and moves a whole row together, as in a random-effects model. Its share
is the intraclass correlation of the products' weekly residuals.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from eoq_core.numerics import ratio
from eoq_core.steps.switching.regression import GroupFit

_MOST_SHARED = 0.95
"""Of an error's variance. A cell always keeps some error of its own."""
_RESTLESS = 0.05
"""A standard deviation of the drift in log demand."""
_COLLAPSE, _NOTICEABLE = 0.2, 20
"""Chance would take 20 expected units below a fifth of that about once in 300,000 times."""
_LEAVING = 0.3
"""The share of a missing product's buyers who may well take something outside the group."""


@dataclass(frozen=True, eq=False)
class Readings:
    """Square arrays: rows run out, columns are bought instead."""

    estimate: np.ndarray
    """Not yet kept within 0 to 1."""
    error: np.ndarray
    """The standard error of the cell's own noise; infinite where there is no evidence."""
    common: np.ndarray
    """The standard error from good or bad weeks of the whole group: one draw moves a whole row."""
    days: np.ndarray
    """Days that the one was out while the other was on sale."""
    fitted: np.ndarray
    growth: np.ndarray
    """`error` holds at the `fitted` factor. Its square grows by this share a unit of factor."""
    restless: bool = False
    """Whether the group's sales wander for reasons that the model cannot see."""

    @classmethod
    def none(cls, size: int) -> Readings:
        zeros = np.zeros((size, size))
        return cls(zeros, zeros + np.inf, zeros, zeros, zeros, zeros)


def read_factors(fit: GroupFit) -> Readings:
    availability, unmet = fit.availability, fit.unmet
    measured = np.isfinite(fit.error) & ~_collapsed_too(fit)
    error, shared = np.where(measured, fit.error, 0), _shared_part(fit)
    squares = unmet**2 @ fit.exposure.T
    # A group's good week lifts each reading in step with that sibling's size.
    size = ratio(unmet @ (fit.baseline * fit.exposure).T, squares) * measured
    week = ratio((error * np.sqrt(shared)).sum(axis=1), size.sum(axis=1))
    # Buyers who leave for a product outside the group pass for traffic, which acts alike.
    seen = fit.traffic > 0
    leak = _LEAVING * ratio(unmet**2 @ seen, unmet @ fit.traffic)
    # Nobody saw the unmet demand, and its own drift scales the whole row.
    spells = np.count_nonzero(np.diff(unmet > 0, prepend=False) & (unmet > 0), axis=1)
    unseen = fit.factors.clip(0, 1) ** 2 * ratio(fit.drift_variance, spells)[:, None]
    site_days = availability.slots.length * availability.slots.sites
    return Readings(
        estimate=fit.factors * measured,
        error=np.where(measured, np.sqrt(error**2 * (1 - shared) + unseen), np.inf),
        common=size * np.hypot(week, leak)[:, None],
        days=(availability.missing * (unmet > 0) * site_days) @ (fit.exposure > 0).T * measured,
        fitted=fit.fitted,
        growth=ratio(squares, unmet @ fit.mean.T),
        restless=bool(fit.drift_variance.mean() > _RESTLESS**2),
    )


def _collapsed_too(fit: GroupFit) -> np.ndarray:
    """Whether the substitute all but stopped selling while the product was out.

    Then it was short as well, or the season was over. Either way its sales say nothing of buyers
    who would have moved to a full shelf.
    """
    slots, sold = fit.availability.slots, fit.availability.sold * (fit.exposure > 0)
    out = fit.unmet > 0
    collapsed = np.zeros(fit.error.shape, bool)
    for product in np.flatnonzero(out.any(axis=1)):
        in_stock = ~out[product] & fit.availability.listed[product]
        rate = ratio(slots.total(sold * in_stock), slots.total(fit.exposure * in_stock))
        usual = (rate * slots.total(fit.exposure * out[product])).sum(axis=1)
        collapsed[product] = (usual >= _NOTICEABLE) & (sold @ out[product] < _COLLAPSE * usual)
    return collapsed


def _shared_part(fit: GroupFit) -> np.ndarray:
    """The share of each reading's error variance that comes from the whole group's ups and downs.

    Those are measured week by week, at each location and over all of them. The first kind averages
    out over locations; the second only over the weeks that a product was out.
    """
    slots = fit.availability.slots
    week = slots.day // 7
    local = np.union1d(slots.starts, np.flatnonzero(np.diff(week)) + 1)
    series = np.add.reduceat([fit.surprise, fit.mean, fit.unmet, fit.chain], local, axis=2)
    surprise, mean, unmet, chain = series
    common, own = _relative_variances(surprise, mean, unmet)
    if len(slots.locations) > 1:
        same_week = week[local, None] == np.unique(week)
        everywhere = _relative_variances(chain @ same_week, mean @ same_week, unmet @ same_week)
        common, own = common + everywhere[0], own + everywhere[1]
    return ratio(common, own).clip(0, _MOST_SHARED)


def _relative_variances(surprise: np.ndarray, mean: np.ndarray, unmet: np.ndarray) -> np.ndarray:
    """The common and the whole variance of relative residuals, as 2 × runs out × bought instead.

    The arguments are products × weeks. The common variance is the mean covariance of two products.
    A row is scaled by its Σ unmet², which is how much of such noise reaches its factors.
    """
    # Each product counts by the root of its size, or the largest two would decide alone.
    size = np.sqrt(mean.sum(axis=1, keepdims=True))
    surprise, mean = ratio(surprise, size), ratio(mean, size)
    across = [(each.sum(axis=0) ** 2).sum() - (each**2).sum() for each in (surprise, mean)]
    whole = ratio((surprise**2).sum(axis=1), (mean**2).sum(axis=1))
    common = np.full(len(whole), ratio(*across).clip(0))
    return np.array([common, whole])[:, None, :] * (unmet**2).sum(axis=1, keepdims=True)
