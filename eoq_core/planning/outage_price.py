"""The price of an outage: the buyers that it turns away, each at the net cost of a missed sale.

It is the difference between two runs at forecast demand, with the outage and without. A
substitute's chance of being in stock is the share of those who moved to it that it served.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse

from eoq_core.numerics import Array, ratio
from eoq_core.planning.net_cost import MissedSale
from eoq_core.simulation.totals import Prices, Totals


@dataclass(frozen=True, eq=False)
class OutagePrice:
    """Runs × products, by the product that the buyers first wanted."""

    missed: Array  # units
    recovered: Array  # those of them that a substitute sold
    margin: Array  # the margin and the penalty on all that was missed
    won_back: Array  # the part of that which substitutes earn

    @classmethod
    def of(cls, totals: Totals, baseline: Totals, factors: Array, prices: Prices) -> Self:
        """What `totals` misses beyond `baseline`. `factors` is from × to, or one for each run."""
        runs, products = totals.unmet.shape
        links = _side_by_side(np.broadcast_to(factors, (runs, products, products)))
        flat = Prices(
            *(np.broadcast_to(each, (runs, products)).ravel() for each in vars(prices).values())
        )
        added = _figures(totals, links, flat) - _figures(baseline, links, flat)
        return cls(*added.reshape(-1, runs, products).round(6) + 0.0)

    @property
    def lost(self) -> Array:
        return self.missed - self.recovered

    @property
    def net_cost(self) -> Array:
        return self.margin - self.won_back


def _figures(totals: Totals, links: sparse.csr_array, prices: Prices) -> Array:
    turned_away = totals.short - totals.unmet
    sale = MissedSale.of(prices, links, 1 - ratio(turned_away, totals.moved_in).ravel())
    a_unit = [np.ones_like(sale.margin), sale.recovered, sale.margin + sale.penalty, sale.won_back]
    return totals.unmet.ravel() * np.array(a_unit)


def _side_by_side(factors: Array) -> sparse.csr_array:
    """Every run's matrix on one diagonal, so that runs pass for further products."""
    runs, products, _ = factors.shape
    run, source, target = np.nonzero(factors)
    cells = run * products + source, run * products + target
    return sparse.csr_array((factors[run, source, target], cells), (runs * products,) * 2)
