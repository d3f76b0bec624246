"""Step 2: the 0/1 matrix of a group, from past stockouts and from how alike its members are."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from eoq_core.forecast.availability.evidence import Evidence
from eoq_core.steps.step2_baskets.baskets import basket_evidence
from eoq_core.steps.step2_baskets.resemblance import weigh_resemblance
from eoq_core.steps.step2_baskets.stockout_tests import weigh_stockouts
from eoq_core.steps.step2_baskets.verdicts import (
    DOUBTFUL,
    Overrides,
    Verdicts,
    judge_pairs,
    square,
)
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
    return judge_pairs(
        baskets,
        weigh_resemblance(evidence.sales, products),
        weigh_stockouts(measured, shares, overall_share),
        evidence.units(products),
        overrides,
    )


def misfits(pairs: pd.DataFrame) -> list[str]:
    """The members that are marked 0 with every other."""
    return _in_no_pair(pairs, pairs["dependent"].to_numpy() == 1)


def doubtful_members(pairs: pd.DataFrame) -> list[str]:
    """The members with no link that is beyond doubt or that a person has set."""
    trusted = pairs["overridden"].to_numpy() | (pairs["chance"].to_numpy() >= DOUBTFUL)
    return _in_no_pair(pairs, trusted & (pairs["dependent"].to_numpy() == 1))


def _in_no_pair(pairs: pd.DataFrame, chosen: np.ndarray) -> list[str]:
    ends = pairs["product_a"].to_numpy(), pairs["product_b"].to_numpy()
    linked = {*ends[0][chosen], *ends[1][chosen]}
    return [code for code in dict.fromkeys([*ends[0], *ends[1]]) if code not in linked]
