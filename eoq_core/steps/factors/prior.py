"""What is expected of a row of factors before any stockout is seen.

The row's total is about the overall share, and is split between the siblings by their sales and
their basket affinity. Distributions are held as probabilities on GRID.
"""

from __future__ import annotations

import numpy as np
from scipy.special import betainc, gammainc

from eoq_core.steps.factors.slots import ratio

DEFAULT_OVERALL_SHARE = 0.6
"""The share of a missing product's demand that stays in its group, until stockouts say more."""
GRID = np.linspace(0, 1, 128)
_EDGES = np.concatenate([[0], (GRID[1:] + GRID[:-1]) / 2, [1]])
_TOTAL_STRENGTH = 7.0
_ANY_TOTAL = 0.1
"""The chance that the overall share is no guide, and any total is as likely as another."""


def split(units: np.ndarray, affinity: np.ndarray) -> np.ndarray:
    """Each row's shares, in proportion to the siblings' sales × affinity."""
    return _normalised((units + 1e-6 * (units.max() or 1)) * affinity)


def softened(shares: np.ndarray) -> np.ndarray:
    """Halfway to an even split on the log scale: a small seller may well be the closest match."""
    return _normalised(np.sqrt(shares))


def concentrations(shares: np.ndarray) -> np.ndarray:
    """The Dirichlet parameters of a split. In a large group a few siblings take most."""
    siblings = np.count_nonzero(shares, axis=1, keepdims=True)
    return 2.5 * np.sqrt(siblings) * shares


def total_masses(overall_share: float) -> np.ndarray:
    mean = np.clip(overall_share, 0.02, 0.98)
    beta = betainc(_TOTAL_STRENGTH * mean, _TOTAL_STRENGTH * (1 - mean), _EDGES)
    return np.diff((1 - _ANY_TOTAL) * beta + _ANY_TOTAL * _EDGES)


def part_masses(concentration: np.ndarray) -> np.ndarray:
    """Independent gamma variables, which given their sum are split as the Dirichlet says."""
    rate = 2 * concentration.sum(axis=1)[:, None, None] + 1
    masses = np.diff(gammainc(concentration[..., None].clip(1e-9), rate * _EDGES))
    return _normalised(masses.clip(0))


def cell_masses(shares: np.ndarray, overall_share: float) -> np.ndarray:
    """One factor on its own: the beta distribution with the prior's mean and variance."""
    total = total_masses(overall_share)
    shares, strength = shares.clip(1e-3), concentrations(shares).sum(axis=1, keepdims=True)
    mean = (total @ GRID) * shares
    square = (total @ GRID**2) * shares * (strength * shares + 1) / (strength + 1)
    weight = mean * (1 - mean) / (square - mean**2) - 1
    return np.diff(betainc((weight * mean)[..., None], (weight * (1 - mean))[..., None], _EDGES))


def quantile(masses: np.ndarray, level: float) -> np.ndarray:
    """Along the last axis. All the mass nearest to 0 counts as 0."""
    reached = masses.cumsum(axis=-1)
    cell = (reached < level).sum(axis=-1, keepdims=True).clip(max=len(GRID) - 1)
    excess = np.take_along_axis(reached, cell, -1) - level
    beyond = ratio(excess, np.take_along_axis(masses, cell, -1)).clip(0, 1)
    value = _EDGES[cell + 1] - beyond * np.diff(_EDGES)[cell]
    return (value * (cell > 0))[..., 0]


def _normalised(weights: np.ndarray) -> np.ndarray:
    return ratio(weights, weights.sum(axis=-1, keepdims=True))
