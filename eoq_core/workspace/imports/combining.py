"""How several stock, receipts or products files become one table. Files come oldest first."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from eoq_core.intake.parsing.spelling import match_locations, match_products
from eoq_core.intake.repeats import exported_twice
from eoq_core.schema.stock import COUNT_KEY
from eoq_core.schema.tables import TABLES, tidy


def combined_stock(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Every day's count. Where two files count the same day, the later one is right."""
    if len(frames) == 1:
        return tidy("stock", frames[0])  # An earlier release may have stored fewer columns.
    counts = tidy("stock", _stacked(frames))
    file = _file_of_each_row(frames)
    latest = file.groupby([counts[name] for name in COUNT_KEY]).transform("max")
    return counts[file == latest].sort_values(COUNT_KEY, kind="stable", ignore_index=True)


def combined_receipts(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Every delivery. One that two files list counts once."""
    receipts = tidy("receipts", _stacked(frames))
    once = receipts[~exported_twice(receipts, _file_of_each_row(frames))]
    return once.sort_values("date", kind="stable", ignore_index=True)


def combined_products(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Each term from the latest file that lists the product and fills that column at all."""
    key = list(TABLES["products"].key)
    rows = _stacked(frames)
    file = _file_of_each_row(frames).to_numpy()
    product = pd.Series(rows.groupby(key, sort=False).ngroup().to_numpy())
    firsts = product.drop_duplicates()
    terms = {name: rows[name].iloc[firsts.index].set_axis(firsts) for name in key}
    for term in rows.columns.difference(key):
        filled = (rows[term].notna() & (rows[term] != "")).to_numpy()
        latest = product[np.isin(file, np.unique(file[filled]))].drop_duplicates(keep="last")
        terms[term] = rows[term].iloc[latest.index].set_axis(latest)
    return tidy("products", pd.DataFrame(terms, index=firsts))


def _file_of_each_row(frames: Sequence[pd.DataFrame]) -> pd.Series:
    return pd.Series(np.repeat(np.arange(len(frames)), [len(frame) for frame in frames]))


def _stacked(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    return match_locations(match_products(pd.concat(frames, ignore_index=True), ()), ())
