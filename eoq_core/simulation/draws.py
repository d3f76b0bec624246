"""The random part of a simulation: demand, and the factors within their intervals."""

import math
from statistics import NormalDist

import numpy as np

from eoq_core.simulation.policies import Group
from eoq_core.steps.step4_demand import Array
from eoq_core.steps.step5_reorder import TOLERANCE

_WIDTH_OF_90_PERCENT = 2 * NormalDist().inv_cdf(0.95)


def draw_demand(group: Group, periods: int, random: np.random.Generator) -> Array:
    """Periods × runs × products of demand: normal, as safety stock assumes, and cut off at 0.

    Cutting off alone would overstate a slow seller's demand, so the normal is chosen such that
    what is left has the group's mean and sd.
    """
    size = (periods, *group.demand.shape)
    sd = group.demand_sd * (group.demand > 0)
    if not sd.any():
        return np.broadcast_to(group.demand, size)
    centre, spread = _normal_before_cut(group.demand, sd)
    demand = random.standard_normal(size)
    demand *= spread
    demand += centre
    return np.maximum(demand, 0.0, out=demand)


def _normal_before_cut(mean: Array, sd: Array) -> tuple[Array, Array]:
    """The centre and spread of the normal X for which max(X, 0) has this mean and sd."""
    # For X = shift + Z, the ratio of sd to mean after the cut depends on the shift alone.
    shift = np.linspace(6, -6, 1201)
    above = np.array([math.erfc(-value / math.sqrt(2)) / 2 for value in shift])
    density = np.exp(-(shift**2) / 2) / math.sqrt(2 * math.pi)
    cut_mean = shift * above + density
    ratios = np.sqrt((shift * cut_mean + above) / cut_mean**2 - 1)

    ratio = sd / np.where(sd > 0, mean, 1.0)
    spread = mean / np.interp(ratio, ratios, cut_mean)
    centre = spread * np.interp(ratio, ratios, shift)
    is_cut = ratio > ratios[0]
    return np.where(is_cut, centre, mean), np.where(is_cut, spread, sd)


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
