"""The likelihood of each possible factor, given the regression's estimates.

    estimate(from, to) = factor + common(from, to) × shock(from) + error(from, to) × t

`shock` is standard normal, and is shared by a row: the group had good or bad weeks while `from` was
out. t is Student's. The shock is integrated numerically, so a row is evaluated at several sizes of
it. A *case* is one row at one size.
"""

from __future__ import annotations

import numpy as np

from eoq_core.numerics import ratio
from eoq_core.steps.step3_factors.prior import GRID
from eoq_core.steps.switching.readings import Readings

_STEADY_TAILS, _RESTLESS_TAILS = 59, 7
"""Degrees of freedom of a reading's error. Sales that wander also have their freak weeks."""
_IMPOSSIBLE = 1e-12
"""No reading rules a factor out more firmly than this."""
_WIDEST_SHOCK = 3.0
_MOST_SHOCKS_A_SIDE = 8
"""The shock is stepped through to so many standard deviations, in at most so many steps."""


class Likelihood:
    """The likelihood on `GRID`, with each case's row and the log prior of its shock.

    `values` is cases × products bought instead × grid. `row` and `log_chance` are by case.
    """

    def __init__(self, readings: Readings):
        measured, common = np.isfinite(readings.error), readings.common
        error = np.hypot(readings.error, 0.5 * GRID[1])
        whole = np.hypot(error, common)
        # A reading far outside 0 to 1 counts as one just outside.
        estimate = readings.estimate.clip(-3 * whole, 1 + 3 * whole)
        # Readings that cannot all be true are less exact than they claim.
        excess = (estimate - whole).clip(0, 1).sum(axis=1, keepdims=True) - 1
        error = np.hypot(error, excess.clip(0) / np.sqrt(4 * measured.sum(axis=1)[:, None] + 1))

        # The more clearly the readings reveal the shock, the more finely it is stepped through.
        clarity = np.sqrt(((common / error) ** 2).sum(axis=1))
        steps = np.where(clarity < 0.5, 0, 2 + clarity).astype(int).clip(max=_MOST_SHOCKS_A_SIDE)
        step = ratio(_WIDEST_SHOCK, steps)
        error = np.hypot(error, common * np.where(steps, 0.3 * step, 1)[:, None])
        self.row = row = np.repeat(np.arange(len(steps)), 2 * steps + 1)
        self._firsts = np.searchsorted(row, np.arange(len(steps)))
        shock = (np.arange(len(row)) - (self._firsts + steps)[row]) * step[row]
        self.log_chance = -(shock**2) / 2

        # Counts vary more the larger they are, so a low reading is not as sure as it looks.
        growth, fitted = readings.growth[..., None], readings.fitted[..., None]
        midway = (GRID + estimate.clip(0, 1)[..., None]) / 2
        tails = _RESTLESS_TAILS if readings.restless else _STEADY_TAILS
        spread = tails * error[..., None] ** 2 * (1 + growth * (midway - fitted)).clip(0.3)
        shifted = estimate[row] - shock[:, None] * common[row]
        misfit = 1 + (GRID - shifted[..., None]) ** 2 / spread[row]
        self.values = misfit ** (-(tails + 1) / 2) + _IMPOSSIBLE

    def by_row(self, operation: np.ufunc, values: np.ndarray) -> np.ndarray:
        """Reduces the first axis from cases to rows."""
        return operation.reduceat(values, self._firsts)
