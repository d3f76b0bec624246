"""Which rows of products and locations each event applies to, and on which days."""

from datetime import date

import numpy as np
import pandas as pd

from eoq_core.forecast.multipliers import FOR_EVER
from eoq_core.schema.events import CLOSED, LAUNCH, PROMOTION
from eoq_core.schema.sales import NO_LOCATION

DEMAND_KINDS = (PROMOTION, CLOSED, LAUNCH)
_TEXTS = ["kind", "product", "location", "like"]
_NUMBERS = ["price", "discount", "advertised", "lift"]


def place_events(events: pd.DataFrame | None, rows: pd.DataFrame, today: date) -> pd.DataFrame:
    """Each promotion, closure and launch, once for each `row` (a position) that it applies to.

    `first` and `end` count days from today, and `end` is the day after the last. With no last day
    a closure lasts one day, and anything else goes on.
    """
    given = pd.DataFrame() if events is None else events
    given = given.reindex(columns=[*_TEXTS, "start", "end", *_NUMBERS])
    given = given[given["kind"].isin(DEMAND_KINDS)]
    first, last = (
        (pd.to_datetime(given[name]) - pd.Timestamp(today)).dt.days for name in ("start", "end")
    )
    end = (last + 1).fillna((first + 1).where(given["kind"] == CLOSED, FOR_EVER))
    table = given[_TEXTS].astype(object).fillna("").astype("str")
    table[_NUMBERS] = given[_NUMBERS].astype(float)
    table = table.assign(
        advertised=table["advertised"].fillna(1.0), first=first.astype(int), end=end.astype(int)
    )
    if table.empty:
        return table.assign(row=0)
    places = rows[["product", "location"]].astype("str").assign(row=np.arange(len(rows)))
    parts = []
    named = [table["product"] != "", table["location"] != NO_LOCATION]
    for (has_product, has_location), some in table.groupby(named):
        keys = ["product"] * bool(has_product) + ["location"] * bool(has_location)
        some = some.drop(columns=[key for key in ("product", "location") if key not in keys])
        parts.append(some.merge(places, on=keys) if keys else some.merge(places, how="cross"))
    return pd.concat(parts, ignore_index=True)
