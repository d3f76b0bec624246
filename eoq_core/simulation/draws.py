"""The factors of a simulation's runs, drawn within their intervals."""

from statistics import NormalDist

import numpy as np

from eoq_core.numerics import TOLERANCE, Array

_WIDTH_OF_90_PERCENT = 2 * NormalDist().inv_cdf(0.95)


def draw_factors(factors: Array, width: Array, runs: int, random: np.random.Generator) -> Array:
    """A matrix for each run: beta draws around `factors`, whose 90% intervals are `width` wide."""
    uncertain = (width > TOLERANCE) & (factors > 0) & (factors < 1)
    if not uncertain.any():
        return factors
    mean, sd = factors[uncertain], width[uncertain] / _WIDTH_OF_90_PERCENT
    # Below a weight of 1 nearly every draw would be 0 or 1.
    weight = np.maximum(mean * (1 - mean) / sd**2 - 1, 1.0)
    drawn = np.tile(factors, (runs, 1, 1))
    drawn[:, uncertain] = random.beta(mean * weight, (1 - mean) * weight, (runs, len(mean)))
    return cap_rows(drawn)


def cap_rows(factors: Array) -> Array:
    """Scale down any row that would move more demand than there is."""
    return factors / np.maximum(factors.sum(axis=-1, keepdims=True), 1.0)
