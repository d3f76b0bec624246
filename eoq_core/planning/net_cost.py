"""The cost of a missed sale, net of what substitutes win back. All amounts are money a unit.

    net cost(i) = margin(i) + penalty(i) − Σ factor(i → j) × in stock(j) × min(margin(j), margin(i))

Factors move units one for one, so without the minimum a cheap product's stockout would show a
profit.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse

from eoq_core.numerics import Array
from eoq_core.planning.catalogue import Catalogue
from eoq_core.simulation.totals import Prices


@dataclass(frozen=True, eq=False)
class MissedSale:
    """What becomes of one unit that a buyer does not find. A value for each series."""

    margin: Array  # never below 0
    penalty: Array
    recovered: Array  # the share of such units that a substitute sells
    won_back: Array  # the margin on those, for each unit missed

    @classmethod
    def of(cls, prices: Prices, factors: sparse.csr_array | Array, in_stock: ArrayLike) -> Self:
        """`factors` is from × to, and `in_stock` each series' chance of being on the shelf."""
        margin = np.maximum(prices.price - prices.cost, 0.0)
        links = sparse.coo_array(factors)
        source, target = links.coords
        served = links.data * np.broadcast_to(in_stock, margin.shape)[target]
        kept = served * np.minimum(margin[source], margin[target])
        recovered, won_back = (np.bincount(source, each, len(margin)) for each in (served, kept))
        return cls(margin, prices.penalty, recovered.astype(float), won_back.astype(float))

    @property
    def net_cost(self) -> Array:
        return self.margin + self.penalty - self.won_back


def is_assumed(factors: pd.DataFrame) -> pd.Series:
    """Whether no stockout measured a row of the factors table, and no person gave it."""
    return factors.get("kind", pd.Series("", factors.index)) == "assumed"


def assumed_factors(catalogue: Catalogue) -> sparse.csr_array:
    """Those of `series_factors` that are assumed."""
    situation = replace(
        catalogue.situation, factors=catalogue.factors[is_assumed(catalogue.factors)]
    )
    return replace(catalogue, situation=situation).series_factors
