"""Each supplier's terms, and how long it has really taken."""

import numpy as np
import pandas as pd

from eoq_core.inventory.counts import KEYS, at_rows
from eoq_core.inventory.terms import Terms
from eoq_core.schema.product_fields import SUPPLIER_FIELDS

COLUMNS = ["supplier", "deliveries", "late", "days_late", "worst", "days_taken"]


def timed_deliveries(deliveries: pd.DataFrame, terms: pd.DataFrame) -> pd.DataFrame:
    """Each order line's `days_late` and `days_taken`, until the day by which half of it had come.

    Lateness counts from the date first promised, so moving a date does not hide it.
    """
    found = at_rows(deliveries.sort_values("date", kind="stable"), terms)
    by_line = found.groupby("line")["quantity"]
    lines = found[by_line.cumsum() >= by_line.transform("sum") / 2].drop_duplicates("line")
    own = terms.iloc[lines["row"]].set_axis(lines.index)
    return lines[[*KEYS, "date"]].assign(
        supplier=lines["supplier"].mask(lines["supplier"] == "", own["supplier"]),
        days_late=(lines["date"] - lines["promised"]).dt.days,
        days_taken=(lines["date"] - lines["placed"]).dt.days,
    )


def supplier_records(timed: pd.DataFrame) -> pd.DataFrame:
    """COLUMNS for each supplier, with medians of days. What came on one day is one delivery."""
    dated = timed.dropna(subset="days_late")
    deliveries = dated.groupby(["supplier", "date"])[["days_late", "days_taken"]].median()
    records = (
        deliveries.assign(late=deliveries["days_late"] > 0)
        .reset_index()
        .groupby("supplier", as_index=False)
        .agg(
            deliveries=("days_late", "size"),
            late=("late", "sum"),
            days_late=("days_late", "median"),
            worst=("days_late", "max"),
            days_taken=("days_taken", "median"),
        )
    )
    return records.sort_values("days_late", ascending=False, ignore_index=True)[COLUMNS]


def proven_lead_times(timed: pd.DataFrame, terms: Terms, supplier: str) -> pd.DataFrame:
    """`product, location, lead_time` where a supplier's deliveries took other than planned.

    If all its products share a lead time, its record speaks for all. Otherwise each has its own.
    """
    own = terms.values["supplier"] == supplier
    products, lines = (
        terms.values.loc[own, [*KEYS, "lead_time"]],
        timed[timed["supplier"] == supplier],
    )
    # An exported order does not say when it was placed, so its lateness is added to the file's
    # lead time. A lead time that someone has changed may hold that lateness already.
    as_filed = products[terms.sources.loc[own, "lead_time"] == "file"]
    filed = lines["product"].map(as_filed.groupby("product")["lead_time"].max())
    taken = lines["days_taken"].fillna(filed + lines["days_late"])
    if products["lead_time"].nunique() == 1:
        days = pd.Series(taken.groupby(lines["date"]).median().median(), index=products.index)
    else:
        days = products["product"].map(taken.groupby(lines["product"]).median())
    days = pd.Series(np.ceil(days.astype(float))).clip(lower=0)
    return products.assign(lead_time=days)[(days - products["lead_time"]).abs() >= 1]


def supplier_terms(terms: pd.DataFrame) -> pd.DataFrame:
    """By supplier: its number of `products`, and each of its terms on which they all agree."""
    grouped = terms.groupby("supplier")
    own = grouped[list(SUPPLIER_FIELDS)]
    return (
        own.first()
        .where(own.nunique(dropna=False) == 1)
        .assign(products=grouped["product"].nunique())
    )
