"""The random part of a simulation: demand, and the factors within their intervals."""

from statistics import NormalDist

import numpy as np

from eoq_core.simulation.policies import Group
from eoq_core.steps.demand import Array
from eoq_core.steps.reorder import TOLERANCE

_WIDTH_OF_90_PERCENT = 2 * NormalDist().inv_cdf(0.95)


def draw_demand(group: Group, periods: int, random: np.random.Generator) -> Array:
    """Periods × runs × products of gamma demand, with the group's mean and sd.

    A normal cut off at 0 would overstate a slow seller's demand; a gamma is never negative.
    """
    size = (periods, *group.demand.shape)
    noisy = (group.demand > TOLERANCE) & (group.demand_sd > TOLERANCE)
    if not noisy.any():
        return np.broadcast_to(group.demand, size)
    mean, variance = np.where(noisy, group.demand, 1.0), np.where(noisy, group.demand_sd**2, 1.0)
    demand = random.gamma(mean**2 / variance, variance / mean, size)
    demand[:, ~noisy] = group.demand[~noisy]
    return demand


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
