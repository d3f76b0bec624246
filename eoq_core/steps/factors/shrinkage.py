"""From noisy readings and the prior to factors whose rows sum to at most 1, with intervals.

The posterior is computed on a grid, without sampling. A row's cells are tied only by their sum,
so each one's distribution follows from convolving the others'.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.fft import irfft, rfft

from eoq_core.steps.factors import prior
from eoq_core.steps.factors.links import Links
from eoq_core.steps.factors.prior import GRID
from eoq_core.steps.factors.regression import Readings
from eoq_core.steps.factors.slots import ratio

_TAILS = 20
"""Degrees of freedom of a reading's error, whose size is itself estimated."""
_SHOCKS = np.linspace(-2.4, 2.4, 7)
"""The error that a row has in common is integrated over these, in standard deviations."""


@dataclass(frozen=True, eq=False)
class Estimates:
    """Square arrays: rows run out, columns are bought instead. `low` to `high` holds 90%."""

    factor: np.ndarray
    low: np.ndarray
    high: np.ndarray


@dataclass(frozen=True, eq=False)
class SingleCells:
    """Each factor judged on its own."""

    evidence: np.ndarray
    """The log Bayes factor of a link against none."""
    at_most: np.ndarray
    """Its 95% upper bound, were there a link."""


def judge_cells(readings: Readings, shares: np.ndarray, overall_share: float) -> SingleCells:
    likelihood = _likelihood(readings.estimate, readings.error)
    masses = prior.cell_masses(shares, overall_share) * likelihood
    total = masses.sum(axis=-1).clip(1e-300)
    evidence = np.log(total / likelihood[..., 0]) * np.isfinite(readings.error)
    return SingleCells(evidence, prior.quantile(masses / total[..., None], 0.95))


def shrink(readings: Readings, shares: np.ndarray, links: Links, overall_share: float) -> Estimates:
    """Posterior means and intervals. A cell whose share is 0 is held at 0."""
    parts = prior.part_masses(prior.concentrations(shares)) * links.given_row[..., None]
    parts[..., 0] += 1 - links.given_row
    # Reweighting by the sum gives the row's total its stated prior.
    implied = _running_sums(parts)[-1]
    by_total = prior.total_masses(overall_share) / implied.clip(1e-7)

    likelihood, shock_chance = _likelihood_by_shock(readings, shares > 0)
    cells = parts * likelihood
    scale = cells.sum(axis=-1)
    masses = _given_total(cells / scale[..., None], by_total)
    fit = np.log(scale).sum(axis=-1)
    weight = shock_chance[:, None] * np.exp(fit - fit.max(axis=0))
    masses = (masses * weight[..., None, None]).sum(axis=0)
    masses = ratio(masses, masses.sum(axis=-1, keepdims=True)) * links.row_chance[:, None, None]
    masses[..., 0] += 1 - masses.sum(axis=-1)
    return Estimates(masses @ GRID, prior.quantile(masses, 0.05), prior.quantile(masses, 0.95))


def _likelihood(estimate: np.ndarray, error: np.ndarray) -> np.ndarray:
    """On the grid, as a last axis. A reading far outside 0 to 1 counts as one just outside."""
    error = np.hypot(error, 0.6 * GRID[1])
    estimate = estimate.clip(-2.5 * error, 1 + 2.5 * error)
    distance = (GRID - estimate[..., None]) / error[..., None]
    return (1 + distance**2 / _TAILS) ** (-(_TAILS + 1) / 2)


def _likelihood_by_shock(readings: Readings, allowed: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Shocks × rows × columns × grid, and each shock's chance."""
    measured = allowed & np.isfinite(readings.error)
    error = np.where(measured, readings.error, 0)
    # Readings that cannot all be true are less exact than they claim.
    excess = ((readings.estimate - error).clip(0, 1) * measured).sum(axis=1, keepdims=True) - 1
    error = np.hypot(error, excess.clip(0) / np.sqrt(measured.sum(axis=1, keepdims=True).clip(1)))
    if readings.shared.mean() * (len(error) - 2) < 0.3:
        return _likelihood(readings.estimate, np.where(measured, error, np.inf))[None], np.ones(1)
    estimate = readings.estimate - _SHOCKS[:, None, None] * error * np.sqrt(readings.shared)
    own_error = np.where(measured, error * np.sqrt(1 - 0.9 * readings.shared), np.inf)
    return _likelihood(estimate, own_error), np.exp(-(_SHOCKS**2) / 2)


def _spectrum(masses: np.ndarray) -> np.ndarray:
    return rfft(masses, 2 * len(GRID))


def _masses(spectrum: np.ndarray) -> np.ndarray:
    """Whatever lies beyond 1 is dropped, and so is the transform's rounding below 0."""
    return np.maximum(irfft(spectrum)[..., : len(GRID)], 0)


def _running_sums(cells: np.ndarray) -> list[np.ndarray]:
    """The distributions of the sum of a row's first 0, 1, 2 … cells."""
    spectra = _spectrum(cells)
    sums = [np.broadcast_to(GRID == 0, cells[..., 0, :].shape).astype(float)]
    for column in range(cells.shape[-2]):
        sums.append(_masses(_spectrum(sums[-1]) * spectra[..., column, :]))
    return sums


def _given_total(cells: np.ndarray, by_total: np.ndarray) -> np.ndarray:
    """Each independent cell's masses, once the row's sum is weighted by `by_total`."""
    earlier = _spectrum(np.stack(_running_sums(cells)[:-1], axis=-2)).conj()
    spectra = _spectrum(cells).conj()
    later = np.empty_like(spectra)
    remaining = by_total
    for column in reversed(range(cells.shape[-2])):
        later[..., column, :] = _spectrum(remaining)
        remaining = _masses(later[..., column, :] * spectra[..., column, :])
    return cells * _masses(later * earlier)
