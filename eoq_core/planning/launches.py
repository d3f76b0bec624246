"""What a launch says of a product's terms, where nobody has given them."""

from dataclasses import replace
from datetime import date

import pandas as pd

from eoq_core.inventory.filling import FILE
from eoq_core.inventory.terms import KEYS, Terms
from eoq_core.schema.events import LAUNCH
from eoq_core.schema.sales import NO_LOCATION

_RATES = ["demand", "demand_sd"]


def with_launch_terms(terms: Terms, events: pd.DataFrame | None, today: date) -> Terms:
    """An empty shelf until a launch, and the stated demand of the product that it is like.

    A demand that is forecast comes with the forecast. Either sets the usual size of its orders.
    """
    if events is None or not (is_launch := events["kind"] == LAUNCH).any():
        return terms
    values, sources = terms.values, terms.sources
    launches = events[is_launch].reindex(columns=[*KEYS, "start", "like"]).fillna({"like": ""})
    rows = values[KEYS].reset_index(names="row")
    rows = rows.merge(launches.astype({"like": "str"}), on="product", suffixes=("", "_named"))
    named = rows["location_named"].fillna(NO_LOCATION)
    rows = rows[(named == NO_LOCATION) | (named == rows["location"])].drop_duplicates("row")

    def lacking(term: str) -> pd.DataFrame:
        return rows[(sources[term].iloc[rows["row"]] == "assumed").to_numpy()]

    uncounted = lacking("on_hand")
    empty = uncounted.loc[uncounted["start"] > pd.Timestamp(today), "row"]
    models = values.loc[sources["demand"].isin(["file", "edited"]), [*KEYS, *_RATES]]
    borrowing = lacking("demand").merge(models.rename(columns={"product": "like"}))
    if empty.empty and borrowing.empty:
        return terms
    stated, origins = terms.stated.copy(), terms.origins.copy()
    stated.loc[empty, "on_hand"], origins.loc[empty, "on_hand"] = 0.0, FILE
    stated.loc[borrowing["row"], _RATES] = borrowing[_RATES].to_numpy()
    origins.loc[borrowing["row"], _RATES] = FILE
    return replace(terms, stated=stated, origins=origins)
