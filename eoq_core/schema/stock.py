"""What the rows of the stock table mean. One count may have several: a row for each kind of lot."""

from datetime import date

import pandas as pd

from eoq_core.schema.tables import TABLES, tidy

COUNT_KEY = list(TABLES["stock"].key)


def can_be_sold(stock: pd.DataFrame, day: date | pd.Series) -> pd.Series:
    """Whether each row is neither blocked nor past its expiry date on that day."""
    moment = day if isinstance(day, pd.Series) else pd.Timestamp(day)
    return (stock["status"] == "") & ~(stock["expiry_date"] < moment)


def sellable_by_day(stock: pd.DataFrame | None) -> pd.DataFrame | None:
    """One row for each count, of the stock that could be sold on its day."""
    if stock is None or stock.columns.intersection(["status", "expiry_date"]).empty:
        return stock
    if stock.reindex(columns=["status", "expiry_date"]).replace("", None).isna().all(axis=None):
        return stock
    lots = tidy("stock", stock)
    unsellable = ~can_be_sold(lots, lots["date"])
    for level in ("on_hand", "in_stock"):
        lots.loc[unsellable & lots[level].notna(), level] = 0.0
    counts = lots.groupby(COUNT_KEY, sort=False, dropna=False)
    levels = {"on_hand": counts["on_hand"].sum(min_count=1), "in_stock": counts["in_stock"].max()}
    return pd.DataFrame(levels).reset_index()
