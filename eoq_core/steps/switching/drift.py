"""Noise that lingers: a product's level drifts, so a stockout's days are not independent.

    drift(t) = exp(−days between ÷ memory) × drift(t − 1) + innovation

That is an AR(1) process at each location. Its precision matrix is tridiagonal, so
everything here takes time in proportion to the number of slots.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dpttrf, dpttrs

from eoq_core.availability.slots import Slots

_MEMORIES_DAYS = (5.0, 25.0)
"""Of the candidates: a week's weather, and a month's fashion."""
_NONE = 1e-6
_STRENGTHS = (0.015, 0.06, 0.2, 0.6, 2.0)
"""A grid in steps of three to four times. The likeliest is chosen for each product."""


@dataclass(frozen=True, eq=False)
class Drift:
    """One candidate process."""

    strength: float
    """Its variance over that of one period's own noise."""
    memory: float
    """Days until its correlation falls to 1/e."""
    diagonal: np.ndarray
    off_diagonal: np.ndarray
    log_determinant: float
    """These three describe its precision matrix."""


def candidate_drifts(slots: Slots) -> list[Drift]:
    """The processes to choose from; the first is as good as none."""
    drifts: list[Drift] = []
    for memory in _MEMORIES_DAYS:
        memory = max(memory, slots.period_days * memory / 8)
        steps = np.append(np.diff(slots.day), 1).clip(1, 30 * memory)
        carry = np.exp(-steps / memory)
        carry[slots.ends - 1] = 0
        gain = 1 / (1 - carry**2)
        diagonal = np.roll(gain, 1) + gain - 1
        # LAPACK's wrapper wants one element even where a single slot has none.
        off_diagonal = (-carry * gain)[: max(len(slots) - 1, 1)]
        for strength in _STRENGTHS if drifts else (_NONE, *_STRENGTHS):
            log_determinant = np.log(gain).sum() - len(slots) * np.log(strength)
            drifts.append(
                Drift(
                    strength, memory, diagonal / strength, off_diagonal / strength, log_determinant
                )
            )
    return drifts


class Noise:
    """`scale` × the sum of a drift and independent noise of variance 1 ÷ `weights`."""

    def __init__(self, weights: np.ndarray, drift: Drift, scale: float):
        self.weights, self.drift, self.scale = weights, drift, scale
        *self._factor, _ = dpttrf(drift.diagonal + weights, drift.off_diagonal)

    def smooth(self, values: np.ndarray) -> np.ndarray:
        """The drift's best estimate, along the last axis, were these the residuals."""
        if self.drift.strength == _NONE:
            return np.zeros(values.shape)
        weighted = np.atleast_2d(values * self.weights)
        solution, _ = dpttrs(*self._factor, weighted.T, overwrite_b=True)
        return solution.T.reshape(values.shape)

    def whiten(self, values: np.ndarray) -> np.ndarray:
        """The inverse of the noise's covariance matrix at a scale of 1, times the values."""
        if self.drift.strength == _NONE:
            return values * self.weights
        return (values - self.smooth(values)) * self.weights

    def likeliest(self, drifts: list[Drift], residuals: np.ndarray) -> Noise:
        """The noise whose drift best explains the residuals, or this one if there is no choice."""
        candidates = (Noise(self.weights, drift, self.scale) for drift in drifts)
        return min(candidates, key=lambda noise: noise._misfit(residuals), default=self)

    def _misfit(self, residuals: np.ndarray) -> float:
        """−2 × the log likelihood at the best scale, up to a constant."""
        squares = residuals @ self.whiten(residuals)
        volume = np.log(self._factor[0]).sum() - self.drift.log_determinant
        return np.count_nonzero(self.weights) * np.log(squares + 1e-6) + volume
