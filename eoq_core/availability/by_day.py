"""The shelves' history on a plain calendar, for those who do not work on slots."""

from datetime import date

import numpy as np
import pandas as pd

from eoq_core.availability.evidence import Evidence
from eoq_core.availability.slots import day_number
from eoq_core.availability.stockouts import read_availability
from eoq_core.numerics import Array

# Products × slots that are laid out at a time, which keeps the arrays under 100 MB.
_CELLS = 1_000_000


def known_out_by_day(evidence: Evidence, rows: pd.DataFrame, first: date, days: int) -> Array:
    """Days × rows of `product, location`: the share of the day known as out, and 0 if closed."""
    out = np.zeros((days, len(rows)))
    chain, numbers = evidence.chain, day_number(first) + np.arange(days)[:, None]
    place = pd.Index(chain.slots.locations).get_indexer(rows["location"])
    pools = chain.pools(tuple(range(len(chain.slots.locations))))
    position, codes = pd.factorize(rows["product"])
    step = max(_CELLS // len(chain.slots), 1)
    for start in range(0, len(codes), step):
        products = [code for code in codes[start : start + step] if _has_records(evidence, code)]
        if not products:
            continue
        availability = read_availability(evidence, products, pools)
        product = pd.Index(products).get_indexer(codes)[position]
        series = np.flatnonzero((product >= 0) & (place >= 0))
        slot = chain.slots.holding(*np.broadcast_arrays(place[series], numbers))
        shares = availability.known_out * availability.listed
        out[:, series] = shares[product[series], slot] * (slot >= 0)
    return out


def _has_records(evidence: Evidence, product: str) -> bool:
    records = evidence.stock_rows.of(product) if evidence.stock_rows else ()
    return product in evidence.edits_by_product or any((each.share < 1).any() for each in records)
