"""Each product's baseline and the demand it took over from its siblings, fitted together.

    sales = share in stock × (baseline + Σ factor × sibling's unmet demand)
    log baseline = location + log traffic + log lift + covariates + drift

`lift` is the forecast's estimate of what offers do (forecast/price_effects.py). covariates.py has
the covariates and their priors, and drift.py the AR(1) drift.

It is an overdispersed Poisson regression, solved by penalised quasi-likelihood. The priors'
variances are revised by MacKay's rule, as in scikit-learn's `BayesianRidge`:

    variance of a kind of effect = Σ effect² ÷ Σ share of its prior variance that the data removed

One product's unmet demand comes from its baseline, so the products are refitted in turn.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from eoq_core.availability.stockouts import Availability
from eoq_core.numerics import ratio
from eoq_core.steps.switching.covariates import (
    EFFECT_SIZES,
    Covariates,
    expected_log_rate,
    own_covariates,
    shared_covariates,
)
from eoq_core.steps.switching.drift import Drift, Noise, candidate_drifts
from eoq_core.steps.switching.least_squares import LinearFit, fit_linear
from eoq_core.steps.switching.panel import Panel

_ROUNDS = 4
_ROUND_THAT_CHOOSES_DRIFT = 1
"""Counted from 0. The first round's residuals are still those of the starting values."""
_STATED_VARIANCES = np.array(list(EFFECT_SIZES.values())) ** 2


@dataclass(frozen=True, eq=False)
class GroupFit:
    """Products × slots, unless said otherwise."""

    availability: Availability
    traffic: np.ndarray
    """By slot, as in the panel."""
    baseline: np.ndarray
    """Demand, had the whole group been in stock."""
    unmet: np.ndarray
    exposure: np.ndarray
    """The share of the period that counted in the product's regression."""
    mean: np.ndarray
    """The sales expected in that share."""
    surprise: np.ndarray
    """Sales beyond what the covariates and the siblings' stockouts explain."""
    chain: np.ndarray
    """Sales owed to the week being good or bad at all locations."""
    drift_variance: np.ndarray
    """By product, of its log baseline."""
    factors: np.ndarray
    error: np.ndarray
    """These two are runs out × bought instead, with no prior; infinite error means no evidence."""
    fitted: np.ndarray
    """The factors behind `mean`."""


def fit_group(panel: Panel, expected: np.ndarray) -> GroupFit:
    """The `expected` factors only help to tell apart siblings that were out at the same time."""
    shared, drifts = shared_covariates(panel), candidate_drifts(panel.availability.slots)
    models = [
        _ProductModel(panel, product, shared, expected[:, product], drifts[0])
        for product in range(len(expected))
    ]
    fitted = [model for model in models if model.exposure.any()]
    variances = _STATED_VARIANCES
    for turn in range(_ROUNDS):
        unmet = np.array([model.unmet for model in models])
        choices = drifts if turn == _ROUND_THAT_CHOOSES_DRIFT else []
        sizes = [model.refit(unmet, variances, choices) for model in fitted]
        squares, learnt = sum(sizes, np.zeros((2, len(variances))))
        # MacKay's rule. The stated variance counts as half an effect, for kinds with no data.
        variances = (squares + _STATED_VARIANCES / 2) / (learnt + 1 / 2)

    def stacked(name: str) -> np.ndarray:
        return np.array([getattr(model, name) for model in models])

    by_product = ("baseline", "unmet", "exposure", "mean", "surprise", "chain", "drift_variance")
    return GroupFit(
        panel.availability,
        panel.traffic,
        **{name: stacked(name) for name in by_product},
        factors=stacked("factors").T,
        error=stacked("error").T,
        fitted=stacked("fitted").T,
    )


class _ProductModel:
    """One product's regression, between rounds. Its public attributes are GroupFit's."""

    def __init__(
        self, panel: Panel, product: int, shared: Covariates, expected: np.ndarray, drift: Drift
    ):
        availability, slots = panel.availability, panel.availability.slots
        self._availability, self._product, self._sold = (
            availability,
            product,
            availability.sold[product],
        )
        self._shared, self._own = shared, own_covariates(panel, product)
        self._kinds = np.append(shared.kinds, self._own.kinds)
        self._expected, self._drift = expected, drift
        exposure = availability.exposure[product]
        rate = ratio(slots.total(self._sold * (exposure > 0)), slots.total(exposure))
        self._known = (rate > 0)[slots.location] & availability.listed[product]
        self._start = np.where(rate > 0, rate, 1)[slots.location]
        self._start *= np.exp(expected_log_rate(panel, product))
        self._level = np.zeros(len(slots))
        """The log of the fitted rate over `_start`."""
        self._poisson = self._dispersion = min(1.0, self._sold.max())
        """Variance ÷ mean, were shoppers independent and took one unit each."""
        self.exposure = exposure * self._known
        self.baseline = self._start * self._known
        self.mean = self._start * self.exposure
        self.surprise = self.chain = np.zeros(len(slots))
        self.drift_variance = 0.0
        self.fitted = expected.copy()
        self.factors, self.error = np.zeros(len(expected)), np.full(len(expected), np.inf)

    @property
    def unmet(self) -> np.ndarray:
        """Demand that found the shelf empty. Where no record says for how long, the sales do."""
        available = self._availability.available[self._product]
        shortfall = (self.baseline - self._sold).clip(0)
        cut_short = self._availability.doubtful[self._product] & (
            shortfall > 1.5 * np.sqrt(self._dispersion * self.baseline)
        )
        unmet = np.where((available == 0) | cut_short, shortfall, (1 - available) * self.baseline)
        return unmet * (unmet > 1e-3 * self.baseline)

    def refit(self, unmet: np.ndarray, variances: np.ndarray, drifts: list[Drift]) -> np.ndarray:
        """One Gauss-Newton step on the log scale, and a new choice among any `drifts`.

        Returns, by kind of effect, their sum of squares and how many of them the data decided.
        """
        counted = self.exposure > 0
        was_out = ((unmet > 0) & (self._availability.available < 1) & counted).any(axis=1)
        was_out[self._product] = False
        rate, expected = self._start * np.exp(self._level), self._expected[was_out]
        inflows = unmet[was_out] / rate
        response = self._level + ratio(self._sold, self.exposure * rate) - 1 - expected @ inflows
        weights = ratio((self.exposure * rate) ** 2, self._variance_shape())
        unit = weights[counted].mean()
        noise = Noise(weights / unit, self._drift, self._dispersion / unit)
        columns = np.concatenate([self._shared.columns, self._own.columns, inflows])
        prior = np.append(variances[self._kinds], 0.01 + 0.25 * expected)
        fit = fit_linear(columns, response, noise, prior, self._availability.slots)

        count = len(self._kinds)
        # Each factor's own prior is taken out again; its siblings' stay in.
        learnt = fit.learnt[count:].clip(1e-9, 1 - 1e-12)
        self.factors[was_out] = expected + fit.effects[count:] / learnt
        self.error[was_out] = np.sqrt(prior[count:] * (1 - learnt) / learnt)
        self.fitted[was_out] = (expected + fit.effects[count:]).clip(0, 1)
        moved = self.fitted[was_out] @ unmet[was_out]
        self._move_baseline(fit, columns[:count], noise, moved)
        self.surprise = fit.residuals * rate * self.exposure
        self._measure_noise(fit, noise.likeliest(drifts, fit.residuals), unit)
        sizes = fit.effects[:count] ** 2, fit.learnt[:count]
        return np.array([np.bincount(self._kinds, size, len(variances)) for size in sizes])

    def _move_baseline(
        self, fit: LinearFit, columns: np.ndarray, noise: Noise, moved: np.ndarray
    ) -> None:
        effects = fit.effects[: len(columns)]

        def part(kind: str) -> np.ndarray:
            return (effects * (self._kinds == list(EFFECT_SIZES).index(kind))) @ columns

        level = fit.intercepts + effects @ columns
        self._level = level.clip(self._level - 1, self._level + 1)
        rate = self._start * np.exp(self._level)
        # The drift stays out of the next step's weights, where it would bias the factors down.
        drifted = rate * (1 + noise.smooth(fit.residuals)).clip(0.1)
        self.baseline = drifted * np.exp(-part("part day")) * self._known
        self.mean = self.exposure * (rate + moved)
        self.chain = self.mean * part("chain")

    def _measure_noise(self, fit: LinearFit, noise: Noise, unit: float) -> None:
        """Poisson noise stands in while too few periods are left to measure it from."""
        freedom = max(np.count_nonzero(self.exposure) - fit.parameters, 0)
        squares = unit * fit.residuals @ noise.whiten(fit.residuals)
        unmeasured = self._poisson * (np.exp(-freedom) + 1e-5)
        # Less 2, as in the variance of Student's t.
        self._dispersion = squares / max(freedom - 2, 1) + unmeasured
        self._drift = noise.drift
        self.drift_variance = noise.drift.strength * self._dispersion / unit

    def _variance_shape(self) -> np.ndarray:
        """Up to the dispersion. Noise beyond Poisson's grows faster than the mean."""
        mean = self.mean
        poisson_share = min(self._poisson / self._dispersion, 1)
        usual = mean @ mean / mean.sum()
        return mean * (poisson_share + (1 - poisson_share) * np.sqrt(mean / usual))
