"""How several stock or products files become one table. Files come oldest first."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from eoq_core.intake.parsing.spelling import match_locations, match_products
from eoq_core.schema.tables import TABLES, tidy


def combined_stock(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Every day's count. Where two files count the same day, the later one is right."""
    if len(frames) == 1:
        return tidy("stock", frames[0])  # An earlier release may have stored fewer columns.
    key = list(TABLES["stock"].key)
    counts = _stacked(frames).drop_duplicates(key, keep="last")
    return tidy("stock", counts.sort_values(key, ignore_index=True))


def combined_products(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Each term from the latest file that lists the product and fills that column at all."""
    key = list(TABLES["products"].key)
    rows = _stacked(frames)
    file = np.repeat(np.arange(len(frames)), [len(frame) for frame in frames])
    product = pd.Series(rows.groupby(key, sort=False).ngroup().to_numpy())
    firsts = product.drop_duplicates()
    terms = {name: rows[name].iloc[firsts.index].set_axis(firsts) for name in key}
    for term in rows.columns.difference(key):
        filled = (rows[term].notna() & (rows[term] != "")).to_numpy()
        latest = product[np.isin(file, np.unique(file[filled]))].drop_duplicates(keep="last")
        terms[term] = rows[term].iloc[latest.index].set_axis(latest)
    return tidy("products", pd.DataFrame(terms, index=firsts))


def _stacked(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    return match_locations(match_products(pd.concat(frames, ignore_index=True), ()), ())
