"""Step 2: the 0/1 matrix of a group, from its baskets, customers and past stockouts."""

from __future__ import annotations

from collections.abc import Sequence

from eoq_core.forecast.availability.evidence import Evidence
from eoq_core.steps.step2_baskets.baskets import basket_evidence
from eoq_core.steps.step2_baskets.stockout_tests import judge_cells
from eoq_core.steps.step2_baskets.verdicts import Overrides, Verdicts, judge_pairs, square
from eoq_core.steps.step3_factors import prior
from eoq_core.steps.switching.measurement import Measurement


def find_dependencies(
    evidence: Evidence,
    products: Sequence[str],
    measured: Measurement,
    overrides: Overrides,
    overall_share: float,
    *,
    rules: bool,
) -> Verdicts:
    baskets = basket_evidence(evidence.sales, products, rules=rules)
    affinity = square(baskets["affinity"].to_numpy(), len(products))
    shares = prior.softened(prior.split(measured.units, affinity))
    cells = judge_cells(measured.likelihood, shares, overall_share)
    return judge_pairs(baskets, cells, measured.readings.days, overrides, _blindness(evidence))


def _blindness(evidence: Evidence) -> str | None:
    if evidence.sales is None:
        return "there are no sales to check it against"
    return None if evidence.dated else "the sales have no dates, so no stockout can be seen"
