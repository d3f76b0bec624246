"""A pool's demand, shared out among its locations."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from eoq_core.forecast.availability.pools import Pools, clearly_absent
from eoq_core.forecast.availability.slots import ratio
from eoq_core.forecast.recent_rate import COLUMNS, Rates, history_needed


def demand_table(pools: Pools, products: Sequence[str], demand: Rates) -> pd.DataFrame:
    """`product, location, demand, demand_sd`, wherever a product has sold."""
    pool = pools.of_location
    rate, spread, sells = demand.rate[:, pool], demand.spread[:, pool], demand.sells[:, pool]
    shared = [np.flatnonzero(pool == number) for number in np.flatnonzero(np.bincount(pool) > 1)]
    if shared:
        sales = _RecentSales(pools)
        for row, product in enumerate(products):
            ever = pools.chain.selling_periods(product) > 0
            sums = sales.of(product)
            for members in shared:
                sells[row, members] &= ever[members]
                if (places := members[sells[row, members]]).size:
                    rate[row, places], spread[row, places] = _share_out(
                        rate[row, places[0]], sales.size[places], *sums[:, places]
                    )
    product_row, location = np.nonzero(sells)
    values = (
        pd.array(list(products), dtype="str").take(product_row),
        pd.array(list(pools.chain.slots.locations), dtype="str").take(location),
        rate[sells],
        spread[sells],
    )
    return pd.DataFrame(dict(zip(COLUMNS, values, strict=True)))


class _RecentSales:
    def __init__(self, pools: Pools):
        self._chain, slots = pools.chain, pools.chain.slots
        self._recent = slots.age <= history_needed(slots.period)
        self._periods = slots.total(self._recent)
        self.size = slots.total(self._chain.traffic * self._recent)

    def of(self, product: str) -> np.ndarray:
        """By location: open periods, those with a sale, units, and the periods' squared units."""
        slot, units = self._chain.sales_rows.of(product, "slot", "quantity")
        kept = self._recent[slot] & (units > 0)
        location, units = self._chain.slots.location[slot[kept]], units[kept]
        # One bulk purchase must not draw the pool's demand to its location.
        if len(units) > 1:
            units = units.clip(max=np.partition(units, -2)[-2])
        sums = [np.bincount(location, units**power, len(self.size)) for power in range(3)]
        return np.array([self._periods, *sums])


def _share_out(
    rate: float,
    size: np.ndarray,
    periods: np.ndarray,
    selling: np.ndarray,
    units: np.ndarray,
    squares: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """By each location's own sales, drawn toward its size as far as chance explains the gap."""
    expected = units.sum() * size / size.sum()
    if not units.any():
        demand = rate * size / size.sum()
        return demand, np.sqrt(demand)
    # A thin series' variance ÷ mean.
    lump = squares.sum() / units.sum()
    # Bühlmann's credibility: the variance between locations is what chance leaves unexplained.
    excess = ((units - expected) ** 2 / expected).sum() - lump * (len(size) - 1)
    between = max(excess, 0) / units.sum()
    trust = ratio(between * expected, between * expected + lump)
    weight = (trust * units + (1 - trust) * expected) * ~clearly_absent(selling, size)
    demand = rate * weight / weight.sum()
    return demand, np.sqrt(demand * (lump - weight / periods).clip(0))
