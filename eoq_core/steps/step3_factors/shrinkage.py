"""From noisy readings and the prior to factors whose rows sum to at most 1, with intervals.

The posterior is computed on a grid, without sampling. A row's cells are tied only by their sum,
so each one's distribution follows from convolving the others'.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.fft import irfft, rfft

from eoq_core.numerics import ratio
from eoq_core.steps.step2_baskets.links import LinkChances
from eoq_core.steps.step3_factors import prior
from eoq_core.steps.step3_factors.prior import GRID
from eoq_core.steps.switching.likelihood import Likelihood

_NEGLIGIBLE = 1e-3


@dataclass(frozen=True, eq=False)
class Estimates:
    """Square arrays: rows run out, columns are bought instead. `low` to `high` holds 90%."""

    factor: np.ndarray
    low: np.ndarray
    high: np.ndarray


def shrink(
    likelihood: Likelihood, shares: np.ndarray, links: LinkChances, overall_share: float
) -> Estimates:
    """Posterior means and intervals. A cell whose share is 0 is held at 0."""
    linked = links.given_row * (shares > 0)
    close, ordinary = prior.close_match_chance(shares), prior.concentrations(shares)
    parts = (1 - close) * prior.part_masses(ordinary) + close * prior.CLOSE_MATCH
    parts *= linked[..., None]
    parts[..., 0] += 1 - linked
    # Reweighting by the sum gives the row's total its stated prior.
    implied = _running_sums(_spectrum(parts))[-1]
    by_total = prior.total_masses(overall_share) / _masses(implied).clip(1e-7)

    row = likelihood.row
    cells = parts[row] * np.where(shares[row, :, None] > 0, likelihood.values, 1)
    scale = cells.sum(axis=-1, keepdims=True)
    fit = likelihood.log_chance + np.log(scale).sum(axis=(1, 2))
    weight = np.exp(fit - likelihood.by_row(np.maximum, fit)[row])
    kept = weight > _NEGLIGIBLE
    cells[kept] = _given_total(cells[kept] / scale[kept], by_total[row[kept]])
    masses = likelihood.by_row(np.add, cells * (weight * kept)[:, None, None])
    masses = ratio(masses, masses.sum(axis=-1, keepdims=True)) * links.row_chance[:, None, None]
    masses[..., 0] += 1 - masses.sum(axis=-1)
    return Estimates(masses @ GRID, prior.quantile(masses, 0.05), prior.quantile(masses, 0.95))


def _spectrum(masses: np.ndarray) -> np.ndarray:
    return rfft(masses, 2 * len(GRID))


def _masses(spectrum: np.ndarray) -> np.ndarray:
    """Whatever lies beyond 1 is dropped, and so is the transform's rounding below 0."""
    return np.maximum(irfft(spectrum)[..., : len(GRID)], 0)


def _running_sums(spectra: np.ndarray) -> list[np.ndarray]:
    """The spectra of the sum of a row's first 0, 1, 2 … cells."""
    sums = [np.ones_like(spectra[:, 0])]
    for column in range(spectra.shape[1]):
        sums.append(_spectrum(_masses(sums[-1] * spectra[:, column])))
    return sums


def _given_total(cells: np.ndarray, by_total: np.ndarray) -> np.ndarray:
    """Each independent cell's masses, once the row's sum is weighted by `by_total`."""
    spectra = _spectrum(cells)
    earlier = np.stack(_running_sums(spectra)[:-1], axis=1)
    later = np.empty_like(spectra)
    remaining = by_total
    for column in reversed(range(cells.shape[1])):
        later[:, column] = _spectrum(remaining)
        remaining = _masses(later[:, column] * spectra[:, column].conj())
    return cells * _masses(later * earlier.conj())
