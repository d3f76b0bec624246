"""What is expected of a row of factors before any stockout is seen.

The row's total is about the overall share, and is split between the siblings by their sales and
their basket affinity. Distributions are held as probabilities on GRID.
"""

from __future__ import annotations

import numpy as np
from scipy.special import betainc, gammainc

from eoq_core.numerics import ratio

DEFAULT_OVERALL_SHARE = 0.6
"""The share of a missing product's demand that stays in its group, until stockouts say more."""
GRID = np.linspace(0, 1, 128)
_EDGES = np.concatenate([[0], (GRID[1:] + GRID[:-1]) / 2, [1]])
_TOTALS = np.array([0.1, 0.3, 0.5, 0.7, 0.9])
_MIDDLE = 0.5
_SPLIT_STRENGTH = 1.35
CLOSE_MATCH = np.diff(betainc(1.0, 2.5, _EDGES))
"""What a sibling may take that is a closer match than its sales foretell."""
_TOTAL_STRENGTH = 7.0
_ANY_TOTAL = 0.2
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
    return (_SPLIT_STRENGTH * siblings**0.75).clip(3) * shares


def total_masses(overall_share: float) -> np.ndarray:
    mean = np.clip(overall_share, 0.02, 0.98)
    beta = betainc(_TOTAL_STRENGTH * mean, _TOTAL_STRENGTH * (1 - mean), _EDGES)
    return np.diff((1 - _ANY_TOTAL) * beta + _ANY_TOTAL * _EDGES)


def rough_total_masses(overall_share: float) -> np.ndarray:
    """The same, gathered at the few totals of `tilts`."""
    return np.bincount(np.abs(GRID[:, None] - _TOTALS).argmin(axis=1), total_masses(overall_share))


def part_masses(concentration: np.ndarray) -> np.ndarray:
    """Independent gamma variables, which given their sum are split as the Dirichlet says."""
    rate = _strength(concentration) / _MIDDLE
    masses = np.diff(gammainc(concentration[..., None].clip(1e-9), rate * _EDGES))
    return _normalised(masses.clip(0))


def close_match_chance(shares: np.ndarray) -> np.ndarray:
    """A row expects up to one close match, so one of fifty siblings can still take half."""
    return shares[..., None].clip(max=0.2)


def tilts(concentration: np.ndarray) -> np.ndarray:
    """Rows × grid × totals: the weights that move the parts' expected sum to each of a few."""
    return np.exp(-_strength(concentration) * (1 / _TOTALS - 1 / _MIDDLE) * GRID[:, None])


def quantile(masses: np.ndarray, level: float) -> np.ndarray:
    """Along the last axis. A lower bound among the values nearest to 0 is 0."""
    reached = masses.cumsum(axis=-1)
    cell = (reached < level).sum(axis=-1, keepdims=True).clip(max=len(GRID) - 1)
    excess = np.take_along_axis(reached, cell, -1) - level
    beyond = ratio(excess, np.take_along_axis(masses, cell, -1)).clip(0, 1)
    value = _EDGES[cell + 1] - beyond * np.diff(_EDGES)[cell]
    return (value * ((cell > 0) | (level > 0.5)))[..., 0]


def _strength(concentration: np.ndarray) -> np.ndarray:
    return concentration.sum(axis=1).clip(1)[:, None, None]


def _normalised(weights: np.ndarray) -> np.ndarray:
    return ratio(weights, weights.sum(axis=-1, keepdims=True))
