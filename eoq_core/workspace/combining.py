"""How several stock or products files become one table. Files come oldest first."""

from collections.abc import Sequence

import pandas as pd

from eoq_core.intake.spelling import match_locations, match_products
from eoq_core.tables import TABLES, tidy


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
    rows = _stacked([frame.assign(file=number) for number, frame in enumerate(frames)])
    products = rows[key].drop_duplicates()
    for term in rows.columns.difference([*key, "file"]):
        filled = rows[term].notna() & (rows[term] != "")
        stated = rows.loc[rows["file"].isin(rows.loc[filled, "file"]), [*key, term]]
        products = products.merge(stated.drop_duplicates(key, keep="last"), how="left", on=key)
    return tidy("products", products)


def _stacked(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    return match_locations(match_products(pd.concat(frames, ignore_index=True), ()), ())
