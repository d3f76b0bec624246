"""What a sign is, and the two shapes that most of them take."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

Sign = Callable[[np.ndarray], np.ndarray]
"""From catalogue positions to a matrix of those products × the candidates; 0 says nothing."""

CANDIDATES = 10_000
"""Suggestions are drawn from this many best sellers, which lead the catalogue."""


def cosine(profiles: np.ndarray, doubt: float, trust: float = 1.0) -> Sign:
    """How alike the rows are, up to `trust`. `doubt` lengthens every row, to damp faint ones."""
    length = np.sqrt((profiles**2).sum(axis=1, keepdims=True) + doubt)
    unit = (profiles / length * trust**0.5).astype(np.float32)
    return lambda rows: unit[rows] @ unit[:CANDIDATES].T


def distance(values: np.ndarray, farthest: float) -> Sign:
    """How far apart the products' values are, up to `farthest`; half that where one is unknown."""
    values = values.astype(np.float32)

    def sign(rows: np.ndarray) -> np.ndarray:
        apart = np.abs(values[rows, None] - values[:CANDIDATES])
        return np.nan_to_num(apart, nan=farthest / 2, copy=False).clip(max=farthest)

    return sign
