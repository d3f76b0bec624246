"""How well each possible factor explains the readings, and what that says of a link."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from eoq_core.forecast.availability.slots import ratio
from eoq_core.steps.step3_factors import prior
from eoq_core.steps.step3_factors.links import LINKED, LinkEvidence, belonging
from eoq_core.steps.step3_factors.prior import GRID
from eoq_core.steps.step3_factors.readings import Readings

_STEADY_TAILS, _RESTLESS_TAILS = 59, 7
"""Degrees of freedom of a reading's error. Sales that wander also have their freak weeks."""
_IMPOSSIBLE = 1e-12
"""No reading rules a factor out more firmly than this."""
_WIDEST_SHOCK = 3.0
_MOST_SHOCKS_A_SIDE = 8


class Likelihood:
    """Of each factor on the grid, in each case: a row, with one size of the shock it shares."""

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
        """Cases × columns × grid."""

    def by_row(self, operation: np.ufunc, values: np.ndarray) -> np.ndarray:
        """Reduces the first axis from cases to rows."""
        return operation.reduceat(values, self._firsts)


@dataclass(frozen=True, eq=False)
class SingleCells:
    """Each factor judged without the limit on its row's sum."""

    evidence: LinkEvidence
    at_most: np.ndarray
    """Its 95% upper bound, were there a link."""


def judge_cells(likelihood: Likelihood, shares: np.ndarray, overall_share: float) -> SingleCells:
    """Given a row's shock and how many of its buyers switch at all, its cells are independent."""
    row, concentration = likelihood.row, prior.concentrations(shares)
    parts = prior.part_masses(concentration)
    tilts, total_chance = prior.tilts(concentration), prior.rough_total_masses(overall_share)
    close = prior.close_match_chance(shares)
    as_close = (close * prior.CLOSE_MATCH)[row] * likelihood.values
    as_ordinary = ((1 - close) * parts)[row] * likelihood.values
    # Cases × columns × totals from here on.
    scale, unlinked = (parts @ tilts)[row], likelihood.values[..., :1]
    linked = as_ordinary @ tilts[row] / scale + as_close.sum(axis=2, keepdims=True)
    link = belonging(len(shares)) * LINKED
    either = np.log(link * linked + (1 - link) * unlinked)
    belongs = likelihood.log_chance[:, None] + np.log(total_chance) + either.sum(axis=1)
    is_empty = likelihood.log_chance + np.log(unlinked).sum(axis=(1, 2))

    # Each cell is judged against the shock and the total that the rest of its row suggests.
    others = belongs[:, None] - either
    weight = np.exp(others - likelihood.by_row(np.maximum, others.max(axis=2))[row, :, None])
    with_link, without = (
        likelihood.by_row(np.add, (weight * each).sum(axis=2)) for each in (linked, unlinked)
    )
    rows = likelihood.by_row(np.logaddexp, np.logaddexp.reduce(belongs, axis=1))
    rows -= likelihood.by_row(np.logaddexp, is_empty)
    masses = as_ordinary * ((weight / scale) @ tilts[row].swapaxes(1, 2))
    masses = likelihood.by_row(np.add, masses + as_close * weight.sum(axis=2, keepdims=True))
    at_most = prior.quantile(masses / masses.sum(axis=-1, keepdims=True), 0.95)
    return SingleCells(LinkEvidence(np.log(with_link / without), rows), at_most)
