"""Each product's baseline and the demand it took over from its siblings, fitted together.

    sales = share in stock × (baseline + Σ factor × sibling's unmet demand)
    log baseline = location + covariates + drift

It is a count regression, solved by penalised quasi-likelihood. One product's unmet demand comes
from its baseline, so the group's products are refitted in turn until they agree.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from eoq_core.steps.factors.covariates import (
    EFFECT_SIZES,
    Covariates,
    own_covariates,
    shared_covariates,
)
from eoq_core.steps.factors.drift import Drift, Noise, candidate_drifts
from eoq_core.steps.factors.panel import Panel
from eoq_core.steps.factors.slots import ratio
from eoq_core.steps.factors.stockouts import Shelf

_ROUNDS = 4
_LOCATION_VARIANCE = 4.0
_PART_DAY = list(EFFECT_SIZES).index("part day")


@dataclass(frozen=True, eq=False)
class Readings:
    """What the sales alone say of each factor. Rows run out, columns are bought instead."""

    estimate: np.ndarray
    """Not yet kept within 0 to 1."""
    error: np.ndarray
    """The standard error; infinite where there is no evidence."""
    shared: np.ndarray
    """By column: the share of the error's variance that the whole row has in common."""
    days: np.ndarray
    """Days that the one was out while the other was on sale."""

    @classmethod
    def none(cls, size: int) -> Readings:
        zeros = np.zeros((size, size))
        return cls(zeros, zeros + np.inf, np.zeros(size), zeros)


@dataclass(frozen=True, eq=False)
class GroupFit:
    shelf: Shelf
    baseline: np.ndarray
    """Products × slots: demand, had the whole group been in stock."""
    unmet: np.ndarray
    readings: Readings


def fit_group(panel: Panel, expected: np.ndarray) -> GroupFit:
    """`expected` factors only help to tell apart siblings that were out at the same time."""
    shelf, size = panel.shelf, len(expected)
    shared, drifts = shared_covariates(panel), candidate_drifts(shelf.slots)
    models = [_ProductModel(panel, product, shared, expected) for product in range(size)]
    fitted = [model for model in models if model.exposure.any()]
    variances = np.array(list(EFFECT_SIZES.values())) ** 2
    for turn in range(_ROUNDS):
        unmet = np.array([model.unmet() for model in models])
        for model in fitted:
            model.refit(unmet, variances, drifts)
            if turn in (0, _ROUNDS - 2):
                model.choose_drift(drifts)
        variances = _revised_variances(fitted)
    unmet = np.array([model.unmet() for model in models])
    baseline = np.array([model.baseline for model in models]) * shelf.listed
    return GroupFit(shelf, baseline, unmet, _readings(models, shelf, unmet))


class _ProductModel:
    """One product's regression, between rounds."""

    def __init__(self, panel: Panel, product: int, shared: Covariates, expected: np.ndarray):
        self._shelf, self._slots, self._product = panel.shelf, panel.shelf.slots, product
        self._shared, self._own = shared, own_covariates(panel, product)
        self._expected = expected[:, product]
        self.kinds = np.append(shared.kinds, self._own.kinds)
        self.sold = self._shelf.sold[product]
        self.exposure = self._shelf.available[product] * self._shelf.listed[product]
        self.exposure = self.exposure * ~self._shelf.doubtful[product]
        counted = self._slots.total(self.sold * (self.exposure > 0))
        self._known = (counted > 0)[self._slots.location]
        self.exposure *= self._known
        self._start = ratio(counted, self._slots.total(self.exposure), 1.0)[self._slots.location]
        self._start[~self._known] = 1
        self._level = np.zeros(len(self.sold))
        """The log of the fitted rate over `_start`."""
        self.baseline = self._start * self._known
        self.mean = self._start * self.exposure
        self.dispersion = 1.0
        self._drift: Drift | None = None
        self.drift_variance = 0.0
        self.estimate, self.error = np.zeros(len(expected)), np.full(len(expected), np.inf)

    def unmet(self) -> np.ndarray:
        """Demand that found the shelf empty. Where no record says how long, the sales do."""
        shelf, product = self._shelf, self._product
        available, shortfall = shelf.available[product], (self.baseline - self.sold).clip(0)
        cut_short = shortfall > 1.5 * np.sqrt(self.dispersion * self.baseline)
        unmet = np.where(available > 0, (1 - available) * self.baseline, shortfall)
        return (
            np.where(shelf.doubtful[product] & cut_short, shortfall, unmet) * shelf.listed[product]
        )

    def refit(self, unmet: np.ndarray, variances: np.ndarray, drifts: list[Drift]) -> None:
        """One Gauss-Newton step, on the scale of the log baseline."""
        counted = self.exposure > 0
        was_out = ((unmet > 0) & ~(self._shelf.available == 1)) @ counted
        was_out[self._product] = False
        sources = np.flatnonzero(was_out)
        rate, expected = self._start * np.exp(self._level), self._expected[sources]
        inflows = unmet[sources] / rate
        observed = ratio(self.sold, self.exposure * rate)
        response = self._level + observed - 1 - expected @ inflows
        weights = ratio((self.exposure * rate) ** 2, self._variance())
        unit = weights[counted].mean()
        noise = Noise(weights / unit, self._drift or drifts[0])
        columns = np.concatenate([self._shared.columns, self._own.columns, inflows])
        prior = np.append(variances[self.kinds], 0.01 + 0.25 * expected)
        fit = _Solution(columns, response, noise, prior, self._slots, self.dispersion / unit)

        count = len(self.kinds)
        self.effects, self.learnt = fit.effects[:count], fit.learnt[:count]
        change, learnt = fit.effects[count:], fit.learnt[count:].clip(1e-9, 1 - 1e-12)
        # Take each factor's own prior out again; its siblings' stay in.
        self.estimate[sources] = expected + change / learnt
        self.error[sources] = np.sqrt(prior[count:] * (1 - learnt) / learnt)

        drift = noise.smooth(fit.residuals)
        level = fit.intercepts + self.effects @ columns[:count] + drift
        self._level = level.clip(self._level - 1, self._level + 1)
        part_day = (self.effects * (self.kinds == _PART_DAY)) @ columns[:count]
        self.baseline = self._start * np.exp(self._level - part_day) * self._known
        moved = (expected + change).clip(0, 1) @ unmet[sources]
        self.mean = self.exposure * (self._start * np.exp(self._level) + moved)
        self.surprise = fit.residuals * rate * self.exposure
        self._noise, self._residuals, self._unit = noise, fit.residuals, unit
        self._freedom = max(counted.sum() - fit.parameters, 0)
        self._estimate_dispersion()

    def choose_drift(self, drifts: list[Drift]) -> None:
        noises = [Noise(self._noise.weights, drift) for drift in drifts]
        count = np.count_nonzero(self.exposure)
        self._noise = min(noises, key=lambda noise: noise.misfit(self._residuals, count))
        self._drift = self._noise.drift
        self._estimate_dispersion()

    def _estimate_dispersion(self) -> None:
        """Variance over mean. A quarter of a period of Poisson noise stands in for no data."""
        squares = self._unit * self._residuals @ self._noise.whiten(self._residuals)
        poisson = min(1.0, self.sold.max())
        self.dispersion = (squares + poisson / 4) / (self._freedom + 1 / 4)
        self.drift_variance = self._noise.drift.strength * self.dispersion / self._unit

    def _variance(self) -> np.ndarray:
        """Up to the dispersion. Noise beyond Poisson's grows faster than the mean."""
        mean = self.mean
        poisson_share = 1 / max(self.dispersion, 1)
        usual = mean @ mean / mean.sum()
        return mean * (poisson_share + (1 - poisson_share) * np.sqrt(mean / usual))


class _Solution:
    """Generalised least squares with normal priors on the effects, and a level for each location."""

    def __init__(self, columns, response, noise: Noise, prior, slots, scale: float):  # type: ignore
        stacked = np.concatenate([columns, [response, np.ones(len(response))]])
        whitened = noise.whiten(stacked)
        by_location = slots.total(whitened)
        links, information = by_location[:-1], by_location[-1] + scale / _LOCATION_VARIANCE
        gram = (stacked[:-1] @ whitened[:-1].T - (links / information) @ links.T) / scale
        covariance = np.linalg.inv(gram[:-1, :-1] + np.diag(1 / prior))
        self.effects = covariance @ gram[:-1, -1]
        self.learnt = 1 - np.diag(covariance) / prior
        self.intercepts = ((links[-1] - self.effects @ links[:-1]) / information)[slots.location]
        self.residuals = response - self.effects @ columns - self.intercepts
        self.parameters = self.learnt.sum() + (by_location[-1] / information).sum()


def _revised_variances(models: list[_ProductModel]) -> np.ndarray:
    """Empirical Bayes: how large each kind of effect is in this group, by MacKay's rule."""
    stated = np.array(list(EFFECT_SIZES.values())) ** 2
    squares, learnt = stated / 2, np.full(len(stated), 1 / 2)
    for model in models:
        squares += np.bincount(model.kinds, model.effects**2, len(stated))
        learnt += np.bincount(model.kinds, model.learnt, len(stated))
    return squares / learnt


def _readings(models: list[_ProductModel], shelf: Shelf, unmet: np.ndarray) -> Readings:
    slots = shelf.slots
    estimate = np.array([model.estimate for model in models]).T
    error = np.array([model.error for model in models]).T
    on_sale = np.array([model.exposure > 0 for model in models])
    days = (shelf.missing * (unmet > 0) * slots.length) @ on_sale.T * np.isfinite(error)
    # Nobody saw the unmet demand, and its own error scales the whole row.
    spells = np.count_nonzero(np.diff(unmet > 0, prepend=False) & (unmet > 0), axis=1)
    unseen = ratio(np.array([model.drift_variance for model in models]), spells)
    error = np.sqrt(error**2 + estimate.clip(0, 1) ** 2 * unseen[:, None])
    return Readings(estimate, error, _shared_noise(models, shelf), days)


def _shared_noise(models: list[_ProductModel], shelf: Shelf) -> np.ndarray:
    """The share of each product's weekly noise that lifts or lowers the whole group."""
    slots = shelf.slots
    weeks = np.union1d(slots.starts, np.flatnonzero(np.diff(slots.day // 7)) + 1)
    surprise = np.array([getattr(model, "surprise", model.exposure) for model in models])
    surprise = np.add.reduceat(surprise, weeks, axis=1)
    mean = np.add.reduceat(np.array([model.mean for model in models]), weeks, axis=1)
    # Each product counts by the root of its size, or the largest two would decide alone.
    size = np.sqrt(mean.sum(axis=1, keepdims=True))
    surprise, mean = ratio(surprise, size), ratio(mean, size)
    across = [(each.sum(axis=0) ** 2).sum() - (each**2).sum() for each in (surprise, mean)]
    own = ratio((surprise**2).sum(axis=1), (mean**2).sum(axis=1))
    return ratio(ratio(*across), own).clip(0, 0.9)
