"""Step 2: how far past stockouts speak for or against each link."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from eoq_core.steps.step2_baskets.links import LINKED, LinkEvidence, belonging
from eoq_core.steps.step3_factors import prior
from eoq_core.steps.switching.measurement import Measurement


@dataclass(frozen=True, eq=False)
class StockoutTests:
    """What stockouts say of each factor, judged without the limit on its row's sum."""

    evidence: LinkEvidence
    at_most: np.ndarray
    """Its 95% upper bound, were there a link."""
    days: np.ndarray
    """The stockout days behind it."""


def weigh_stockouts(
    measured: Measurement, shares: np.ndarray, overall_share: float
) -> StockoutTests:
    """Given a row's shock and how many of its buyers switch at all, its cells are independent."""
    likelihood = measured.likelihood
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
    return StockoutTests(
        LinkEvidence(np.log(with_link / without), rows), at_most, measured.readings.days
    )
