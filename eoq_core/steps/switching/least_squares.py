"""Generalised least squares with normal priors (ridge regression), and a level for each location.

    effects = (XᵀV⁻¹X + P⁻¹)⁻¹ XᵀV⁻¹y

X holds the covariates, y the response, V the noise's covariance and P the priors' variances.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from eoq_core.availability.slots import Slots
from eoq_core.steps.switching.drift import Noise

_LOCATION_VARIANCE = 4.0
"""The prior variance of a location's log level: so wide that it only keeps the fit solvable."""


@dataclass(frozen=True, eq=False)
class LinearFit:
    effects: np.ndarray
    learnt: np.ndarray
    """By effect: the share of its prior variance that the data removed."""
    intercepts: np.ndarray
    residuals: np.ndarray
    """These two are by slot. The residuals still hold the drift."""
    parameters: float
    """How many the fit has used up, in effect."""


def fit_linear(
    columns: np.ndarray, response: np.ndarray, noise: Noise, prior: np.ndarray, slots: Slots
) -> LinearFit:
    """`columns` is covariates × slots, and `prior` the variance of each one's effect around 0.

    Locations share no noise, so their levels are swept out without a column for each.
    """
    stacked = np.concatenate([columns, [response, np.ones(len(response))]])
    whitened = noise.whiten(stacked)
    sums = slots.total(whitened)
    information = sums[-1] + noise.scale / _LOCATION_VARIANCE
    levels = sums[:-1] / information
    gram = (stacked[:-1] @ whitened[:-1].T - levels @ sums[:-1].T) / noise.scale
    covariance = np.linalg.inv(gram[:-1, :-1] + np.diag(1 / prior))
    effects, learnt = covariance @ gram[:-1, -1], 1 - np.diag(covariance) / prior
    intercepts = (levels[-1] - effects @ levels[:-1])[slots.location]
    residuals = response - effects @ columns - intercepts
    parameters = learnt.sum() + (sums[-1] / information).sum()
    return LinearFit(effects, learnt, intercepts, residuals, parameters)
