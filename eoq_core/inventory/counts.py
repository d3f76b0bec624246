"""Counts of stock from every source, in one table, so that the newest can win."""

from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd

from eoq_core.schema.sales import NO_LOCATION
from eoq_core.schema.stock import COUNT_KEY, can_be_sold
from eoq_core.schema.tables import tidy

KEYS = ["product", "location"]
ONE_DAY = pd.Timedelta(days=1)
_TYPES = {
    "product": "str",
    "location": "str",
    "date": "datetime64[s]",
    "on_hand": "float64",
    "closing": "bool",  # Taken after that day's sales, and not in its morning.
    "entered": "datetime64[us]",  # When it was typed or added, which orders those of one day.
    "source": "str",  # "stock", "file" (the products table) or "edited".
    "reserved": "float64",
    "unusable": "float64",  # Blocked, or past its date when it was counted.
    "lots": "object",  # The expiry date and units of each good lot that has a date.
}
_USUAL = {"location": NO_LOCATION, "closing": False, "reserved": 0, "unusable": 0}


def count_table(*parts: pd.DataFrame | None) -> pd.DataFrame:
    """The parts as one table of counts, oldest first."""
    given = [part for part in parts if part is not None] or [pd.DataFrame()]
    tables = []
    for part in given:
        usual = {name: value for name, value in _USUAL.items() if name not in part}
        tables.append(part.assign(**usual).reindex(columns=list(_TYPES)).astype(_TYPES))
    counts = pd.concat(tables, ignore_index=True)
    return counts.sort_values(
        ["date", "entered", "closing"], na_position="first", ignore_index=True
    )


def product_counts(products: pd.DataFrame | None, day: date) -> pd.DataFrame | None:
    """The stock on hand in a products table, as counts of that day's morning."""
    if products is None or "on_hand" not in products:
        return None
    counted = products.loc[products["on_hand"].notna(), [*KEYS, "on_hand"]]
    return counted.assign(date=pd.Timestamp(day), source="file")


def repeated_figures(lists: Sequence[pd.DataFrame]) -> np.ndarray:
    """For the rows of these item lists, oldest list first: whether a figure was merely left in.

    A list that is added again for its terms still holds its old stock, which is no new count. It
    is known by having all the figures of an earlier list, or half of those last given.
    """
    last = pd.Series(dtype=float)
    seen, flags = set(), []
    for listed in lists:
        figures = listed.set_index(KEYS)["on_hand"]
        before = last.reindex(figures.index) if len(last) else figures * np.nan
        same = (figures == before).to_numpy()
        digest = int(pd.util.hash_pandas_object(figures).to_numpy().sum())
        # Stock that stays at 0 is as likely in a new export as in an old one.
        telling = before.notna().to_numpy() & ~(same & (figures == 0).to_numpy())
        is_old = 2 * (same & telling).sum() >= telling.sum()
        flags.append((same & is_old) | (digest in seen))
        if digest not in seen:
            both = pd.concat([last, figures]) if len(last) else figures
            last = both[~both.index.duplicated(keep="last")]
        seen.add(digest)
    return np.concatenate(flags)


def newest_records(stock: pd.DataFrame | None) -> pd.DataFrame | None:
    """The rows of each product's last count. Of `in_stock` alone, only an empty last day tells."""
    if stock is None:
        return None
    known = stock.reindex(columns=["on_hand", "in_stock"]).notna().any(axis="columns")
    stock = stock if known.all() else stock[known]
    last = stock.groupby(KEYS, observed=True, dropna=False, sort=False)["date"].transform("max")
    newest = tidy("stock", stock[stock["date"] == last])
    empty = (newest["in_stock"] == 0) & (newest["date"] == newest["date"].max())
    return newest.assign(on_hand=newest["on_hand"].mask(empty & newest["on_hand"].isna(), 0.0))


def stock_counts(
    stock: pd.DataFrame | None, today: date, entries: pd.DataFrame | None = None
) -> pd.DataFrame | None:
    """Rows of the stock table as counts, with their lots added up.

    `entries` gives `entered` and `closing` where they are known. A dated row is of its day's close.
    """
    if stock is None:
        return None
    lots = tidy("stock", stock).dropna(subset="on_hand")
    good_then, good_now = can_be_sold(lots, lots["date"]), can_be_sold(lots, today)
    parts = lots[[*COUNT_KEY, "on_hand"]].assign(
        reserved=lots["reserved"].where(good_now, 0.0).fillna(0.0).clip(lower=0),
        unusable=lots["on_hand"].where(~good_then, 0.0),
    )
    counts = parts.groupby(COUNT_KEY, as_index=False, sort=False).sum().assign(source="stock")
    counts = _with_lots(counts, lots[good_then & lots["expiry_date"].notna()])
    if entries is None:
        return counts.assign(closing=True)
    counts = counts.merge(entries, how="left", on=COUNT_KEY)
    return counts.assign(closing=counts["closing"].ne(False))


def _with_lots(counts: pd.DataFrame, dated: pd.DataFrame) -> pd.DataFrame:
    """Only a place's last count needs them."""
    if dated.empty:
        return counts
    last = dated[dated["date"] == dated.groupby(KEYS)["date"].transform("max")]
    last = last.sort_values("expiry_date", kind="stable")
    pairs = last.assign(lots=list(zip(last["expiry_date"], last["on_hand"], strict=True)))
    return counts.merge(pairs.groupby(COUNT_KEY, as_index=False)["lots"].agg(tuple), how="left")


def at_rows(
    table: pd.DataFrame, rows: pd.DataFrame, *, everywhere: pd.Series | bool = False
) -> pd.DataFrame:
    """The table's entries, in their order, each with the position of the `row` that it belongs to.

    One without a location belongs to its product's only row, or to all of them if `everywhere`.
    """
    places = rows[KEYS].reset_index(drop=True)
    places = places[places["product"].isin(table["product"].unique())].reset_index(names="row")
    entries = table.assign(entry=range(len(table)))
    exact = entries.merge(places, on=KEYS)
    single = entries["product"].map(places["product"].value_counts()) == 1
    loose = (entries["location"] == NO_LOCATION) & (single | everywhere)
    loose &= ~entries["entry"].isin(exact["entry"])
    spread = entries[loose].drop(columns="location").merge(places, on="product")
    found = pd.concat([exact, spread]).sort_values("entry", kind="stable", ignore_index=True)
    return found.drop(columns="entry")


def counts_at_rows(counts: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """A firm's total is no count of any one location. A figure typed for all of them is."""
    located = counts["location"] != NO_LOCATION
    kept_apart = rows.loc[rows["product"].duplicated(), "product"]
    total = counts["product"].isin(kept_apart) & ~counts["product"].isin(
        counts.loc[located, "product"]
    )
    typed = counts["source"] == "edited"
    return at_rows(counts[typed | ~total], rows, everywhere=typed[typed | ~total])


def first_day_after(counts: pd.DataFrame) -> pd.Series:
    """The first day whose sales are not yet in each count."""
    return counts["date"] + counts["closing"].astype(int) * ONE_DAY
