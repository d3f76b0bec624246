"""The array types and the small arithmetic that every layer shares."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]

# Amounts that differ by less than this are equal, so that 0.1 + 0.2 is "at" 0.3.
TOLERANCE = 1e-7


def ratio(top: np.ndarray | float, bottom: np.ndarray, otherwise: float = 0.0) -> np.ndarray:
    """Top ÷ bottom where the bottom is above 0, and `otherwise` elsewhere."""
    result = np.full(np.broadcast(top, bottom).shape, otherwise)
    return np.divide(top, bottom, out=result, where=bottom > 0)
