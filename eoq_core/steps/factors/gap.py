"""The paper's gap formula, kept for comparison."""

from __future__ import annotations

import numpy as np

from eoq_core.steps.factors.readings import Readings
from eoq_core.steps.factors.shrinkage import Estimates
from eoq_core.steps.factors.slots import ratio
from eoq_core.steps.factors.stockouts import Shelf

_Z_90 = 1.645


def gap_readings(shelf: Shelf) -> Readings:
    """(Mean sales of `to` while `from` is out − its usual mean) ÷ the usual demand of `from`.

    A period counts as out if the product was missing for at least half of it. A usual mean is
    over the periods when nothing in the group was out or, lacking any, when the product was not.
    Each location is compared with itself, and counts by the demand that went unmet there.
    """
    slots, size = shelf.slots, len(shelf.sold)
    out = shelf.missing >= 0.5
    on_sale = shelf.listed & ~out
    calm = on_sale & ~out.any(axis=0)
    usual_periods = np.where((slots.total(calm) > 0)[:, slots.location], calm, on_sale)
    usual = slots.mean(shelf.sold, usual_periods)[:, slots.location]
    excess = (shelf.sold - usual) * on_sale
    unmet = (out * usual) @ on_sale.T * ~np.eye(size, dtype=bool)
    periods = out.astype(float) @ on_sale.T
    count = usual_periods.sum(axis=1)
    variance = ratio((excess**2 * usual_periods).sum(axis=1), count - 1)
    error = ratio(np.sqrt(variance * periods * (1 + ratio(periods, count))), unmet, np.inf)
    days = (out * slots.length).astype(float) @ on_sale.T * (unmet > 0)
    return Readings(
        ratio((out & (usual > 0)) @ excess.T, unmet), error, np.zeros((size, size)), days
    )


def gap_estimates(readings: Readings, allowed: np.ndarray) -> Estimates:
    """The formula's values within 0 to 1, with any row above 1 scaled down to it."""
    factor = readings.estimate.clip(0, 1) * allowed
    factor /= factor.sum(axis=1, keepdims=True).clip(1)
    margin = _Z_90 * readings.error
    low, high = (readings.estimate - margin).clip(0, 1), (readings.estimate + margin).clip(0, 1)
    return Estimates(factor, low, high)
