"""Out of stock, or no longer wanted? What counts and outages on record say of a silence."""

from datetime import date

import numpy as np
import pandas as pd

from eoq_core.availability.stockouts import DELISTED_AFTER_DAYS
from eoq_core.numerics import Flags
from eoq_core.schema.sales import NO_LOCATION

KEYS = ["product", "location"]


def with_past_outages(
    edits: pd.DataFrame | None, outages: pd.DataFrame | None, counts: pd.DataFrame, today: date
) -> pd.DataFrame | None:
    """The stockout edits, after a row with the verdict "outage" for each one that has begun.

    A shelf that was counted with stock on it was not empty until then, whatever the supplier did.
    """
    if outages is None:
        return edits
    begun = outages.loc[outages["start"] < pd.Timestamp(today), [*KEYS, "start", "end"]]
    begun = begun.astype(dict.fromkeys(KEYS, "str")).reset_index(drop=True)
    stocked = counts.loc[counts["on_hand"] > 0, [*KEYS, "date"]]
    seen = begun.reset_index().merge(stocked, on="product", suffixes=("", "_counted"))
    here = (seen["location"] == seen["location_counted"]) | (seen["location"] == NO_LOCATION)
    seen = seen[here & (seen["date"] >= seen["start"]) & ~(seen["date"] > seen["end"])]
    stocked_until = seen.groupby("index")["date"].max().reindex(begun.index)
    begun["start"] = (stocked_until + pd.Timedelta(days=1)).fillna(begun["start"])
    if begun.empty:
        return edits
    return pd.concat([begun.assign(verdict="outage"), edits], ignore_index=True)


def explain_silences(
    silent: pd.DataFrame,
    today: date,
    counts: list[pd.DataFrame | None],
    outages: pd.DataFrame | None,
) -> tuple[Flags, Flags]:
    """For each silence that lasts until today: whether the shelf is empty, or demand has fallen.

    `silent` has `series, product, location, silent_since, silent_days, history_days`. Each of
    `counts` has `product, location, date` and `on_hand` or `in_stock`.
    """
    is_empty, has_stock = _read_counts(silent, counts, pd.Timestamp(today))
    if outages is not None:
        going_on, ended = _read_outages(silent, outages, pd.Timestamp(today))
        is_empty |= ended | (going_on & ~has_stock)
    return is_empty, has_stock & ~is_empty


def _read_counts(
    silent: pd.DataFrame, tables: list[pd.DataFrame | None], today: pd.Timestamp
) -> tuple[np.ndarray, np.ndarray]:
    """Whether the latest count in each silence shows an empty shelf, and whether it shows stock."""
    columns = [*KEYS, "date", "on_hand", "in_stock", "source"]
    given = [
        _rows_for(silent, each.reindex(columns=columns)) for each in tables if each is not None
    ]
    if not given:
        return np.zeros(len(silent), bool), np.zeros(len(silent), bool)
    counts = pd.concat(given)
    counts["stock"] = counts["on_hand"].astype(float).fillna(counts["in_stock"].astype(float))
    counts["date"] = pd.to_datetime(counts["date"]).fillna(today)
    counts["day"] = (counts["date"] - counts["silent_since"]).dt.days
    # A count at the close of the last day of sales is the first of the silence.
    counts = counts[counts["stock"].notna() & (counts["day"] >= -1)]
    by_day = counts.groupby(["series", "day"])["stock"].max().reset_index()
    latest = by_day.drop_duplicates("series", keep="last").set_index("series")
    latest = latest.reindex(silent["series"])
    first_empty = by_day[by_day["stock"] <= 0].groupby("series")["day"].min()
    # A shelf first found empty months after the last sale may be empty because nobody wants it.
    # So may one whose silence has outlasted its whole time on sale.
    on_sale = (silent["history_days"] - silent["silent_days"]).to_numpy()
    in_time = first_empty.reindex(silent["series"]) <= on_sale.clip(0, DELISTED_AFTER_DAYS)
    # A planner who types the 0 is answering that very question.
    typed = counts.loc[(counts["source"] == "edited") & (counts["stock"] <= 0), "series"]
    is_empty = (latest["stock"] <= 0) & (in_time | latest.index.isin(typed))
    has_stock = (latest["stock"] > 0) & (latest["day"] >= 0)
    return is_empty.to_numpy(copy=True), has_stock.to_numpy(copy=True)


def _read_outages(
    silent: pd.DataFrame, outages: pd.DataFrame, today: pd.Timestamp
) -> tuple[np.ndarray, np.ndarray]:
    """Whether an outage is going on, and whether one covered most of the silence and ended."""
    found = _rows_for(silent, outages[[*KEYS, "start", "end"]])
    start, end = pd.to_datetime(found["start"]), pd.to_datetime(found["end"]).fillna(today)
    going_on = (start <= today) & (end >= today)
    covered = (end - start.clip(lower=found["silent_since"])).dt.days + 1
    ended = (end < today) & (covered > found["silent_days"] / 2)
    series = silent["series"].to_numpy()
    return np.isin(series, found["series"][going_on]), np.isin(series, found["series"][ended])


def _rows_for(silent: pd.DataFrame, table: pd.DataFrame) -> pd.DataFrame:
    """The table's rows beside the series that they speak of. No location means every one."""
    table = table[table["product"].isin(silent["product"])].astype(dict.fromkeys(KEYS, "str"))
    anywhere = table["location"].fillna(NO_LOCATION) == NO_LOCATION
    anywhere |= (silent["location"] == NO_LOCATION).all()
    everywhere = silent.merge(table[anywhere].drop(columns="location"), on="product")
    return pd.concat([everywhere, silent.merge(table[~anywhere], on=KEYS)], ignore_index=True)
