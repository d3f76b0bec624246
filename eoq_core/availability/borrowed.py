"""The part of each product's sales that came from buyers of a sibling that was out."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from eoq_core.availability.pools import Pools
from eoq_core.availability.slots import as_dates


@dataclass(frozen=True, eq=False)
class Borrowed:
    products: tuple[str, ...]
    pools: Pools
    cells: sparse.coo_array
    """`share`, without the periods in which nothing was borrowed, which are most."""

    @property
    def share(self) -> np.ndarray:
        """Products × the pools' slots. A product's own demand is its sales × (1 − share)."""
        return self.cells.toarray()

    def table(self) -> pd.DataFrame:
        """`product, location, date, share` where the share is above 0."""
        slots, (row, slot) = self.pools.slots, self.cells.coords
        cells = {
            "product": np.array(self.products, object)[row],
            "pool": slots.location[slot],
            "date": as_dates(slots.day[slot]),
            "share": self.cells.data,
        }
        places = {"pool": self.pools.of_location, "location": self.pools.chain.slots.locations}
        table = pd.DataFrame(cells).merge(pd.DataFrame(places))
        return table[["product", "location", "date", "share"]]
