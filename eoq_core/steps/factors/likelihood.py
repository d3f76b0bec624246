"""How well each possible factor explains the readings, and what that says of a link."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp, softmax

from eoq_core.steps.factors import prior
from eoq_core.steps.factors.links import BELONGS, LINKED, LinkEvidence
from eoq_core.steps.factors.prior import GRID
from eoq_core.steps.factors.readings import Readings

_TAILS = 15
"""Degrees of freedom of a reading's error, whose size is itself estimated."""
_WIDEST_SHOCK = 3.0
_MOST_SHOCKS_A_SIDE = 8


class Likelihood:
    """Of each cell's factor, on the grid, for each size of the shock that its row has in common."""

    def __init__(self, readings: Readings, allowed: np.ndarray):
        measured = allowed & np.isfinite(readings.error)
        common = readings.common * measured
        error = np.hypot(np.where(measured, readings.error, np.inf), 0.5 * GRID[1])
        whole = np.hypot(error, common)
        # A reading far outside 0 to 1 counts as one just outside.
        self._estimate = readings.estimate.clip(-3 * whole, 1 + 3 * whole)
        # Readings that cannot all be true are less exact than they claim.
        excess = (self._estimate - whole).clip(0, 1).sum(axis=1, keepdims=True) - 1
        error = np.hypot(error, excess.clip(0) / np.sqrt(measured.sum(axis=1)[:, None].clip(1)))
        # The more clearly the readings reveal the shock, the more finely it is stepped through.
        clarity = np.sqrt(((common / error) ** 2).sum(axis=1).max())
        if clarity < 0.5:
            self._shocks, self._common, self._error = np.zeros(1), common, np.hypot(error, common)
        else:
            steps = min(int(2 + clarity), _MOST_SHOCKS_A_SIDE)
            self._shocks = np.linspace(-_WIDEST_SHOCK, _WIDEST_SHOCK, 2 * steps + 1)
            self._common, self._error = (
                common,
                np.hypot(error, 0.3 * common * np.diff(self._shocks)[0]),
            )
        self.log_shock_chance = -(self._shocks[:, None] ** 2) / 2

    def by_shock(self) -> Iterator[np.ndarray]:
        """Rows × columns × grid."""
        for shock in self._shocks:
            estimate = self._estimate - shock * self._common
            distance = (GRID - estimate[..., None]) / self._error[..., None]
            yield (1 + distance**2 / _TAILS) ** (-(_TAILS + 1) // 2)


@dataclass(frozen=True, eq=False)
class SingleCells:
    """Each factor judged without regard to its row's sum."""

    evidence: LinkEvidence
    at_most: np.ndarray
    """Its 95% upper bound, were there a link."""


def judge_cells(readings: Readings, shares: np.ndarray, overall_share: float) -> SingleCells:
    likelihood = Likelihood(readings, shares > 0)
    expected = prior.cell_masses(shares, overall_share)
    by_shock = [
        ((expected * each).sum(axis=-1), each[..., 0].copy()) for each in likelihood.by_shock()
    ]
    linked, unlinked = np.log(by_shock).swapaxes(0, 1)
    link = BELONGS * LINKED
    either = np.logaddexp(np.log(link) + linked, np.log1p(-link) + unlinked)
    row_belongs = likelihood.log_shock_chance + either.sum(axis=2)
    row_is_empty = likelihood.log_shock_chance + unlinked.sum(axis=2)
    # Each cell is judged against the shock that the rest of its row suggests.
    shock = softmax(row_belongs[..., None] - either, axis=0)
    cells = logsumexp(linked, axis=0, b=shock) - logsumexp(unlinked, axis=0, b=shock)
    rows = logsumexp(row_belongs, axis=0) - logsumexp(row_is_empty, axis=0)
    masses = expected * sum(
        chance[..., None] * each for chance, each in zip(shock, likelihood.by_shock(), strict=True)
    )
    at_most = prior.quantile(masses / masses.sum(axis=-1, keepdims=True), 0.95)
    return SingleCells(LinkEvidence(cells, rows), at_most)
