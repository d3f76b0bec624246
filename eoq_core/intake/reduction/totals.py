"""Totals by period, product and location, and the catalogue that follows from them."""

from collections import defaultdict

import numpy as np
import pandas as pd

from eoq_core.intake.reduction.calendar import Calendar
from eoq_core.intake.reduction.engine import Engine, Lines, listed
from eoq_core.intake.reduction.spellings import NumberedLines, Spellings

RECENT = np.timedelta64(90, "D")
"""How far back from a product's last sale its usual price is taken."""

# A line of no units still tells the price, on a day that has no other.
_WEIGHT = "CASE WHEN quantity > 0 THEN quantity ELSE 1e-12 END"
_MEANS = {
    "price": f"SUM(price * {_WEIGHT}) / SUM(CASE WHEN price IS NOT NULL THEN {_WEIGHT} END)",
    "promotion": "AVG(promotion)",
}


def sum_lines(engine: Engine, demand: Lines, names: NumberedLines) -> pd.DataFrame:
    """`Sales.totals`, by the dates that the lines carry."""
    key = listed(demand.among("date", "product", "location"))
    means = [f"{_MEANS[name]} AS {name}" for name in demand.among(*_MEANS)]
    query = f"""SELECT {listed([key, "SUM(quantity) AS quantity", *means])} FROM {demand.table}
                GROUP BY {key} ORDER BY {key}"""
    # A chain's totals may be nearly as many as its lines, so each part is packed as it arrives.
    types = {
        "date": np.dtype("datetime64[us]"),
        "product": names.products.number_type,
        "location": names.locations.number_type,
    }
    parts = defaultdict(list)
    for part in engine.stream(query):
        for name in part:
            values = part[name].to_numpy(types.get(name, "float64"), copy=True)
            # Engines add in different orders; rounding makes them agree.
            parts[name].append(values if name in types else values.round(9))
    sums = {name: np.concatenate(parts.pop(name)) for name in list(parts)}
    count = len(sums["date"])
    unknown = np.broadcast_to(np.nan, count)
    columns = {
        "date": sums["date"],
        "product": names.products.named(sums["product"]),
        "location": names.locations.named(sums.get("location", np.zeros(count, "int8"))),
        **{name: sums.get(name, unknown) for name in ("quantity", *_MEANS)},
    }
    return pd.DataFrame(columns, copy=False)


def roll_up(totals: pd.DataFrame, calendar: Calendar) -> pd.DataFrame:
    """Date each total by the first day of its period, adding up those that then coincide."""
    weights = totals["quantity"].clip(lower=1e-12).where(totals["price"].notna())
    sums = (
        totals.assign(
            date=calendar.starts(pd.DatetimeIndex(totals["date"])).as_unit("us"),
            weight=weights,
            value=totals["price"] * weights,
        )
        .groupby(["date", "product", "location"], observed=True, as_index=False)
        .agg({"quantity": "sum", "weight": "sum", "value": "sum", "promotion": "mean"})
    )
    return sums.assign(price=(sums["value"] / sums["weight"]).round(9))[totals.columns]


def build_catalogue(totals: pd.DataFrame, products: Spellings) -> pd.DataFrame:
    """`Sales.catalogue`, of every product that has a total, dated or not."""
    numbers, count = totals["product"].cat.codes.to_numpy(), len(products.names)
    catalogue = pd.DataFrame(
        {
            "name": products.commonest("name"),
            "category": products.commonest("category"),
            "price": usual_prices(totals).reindex(range(count)).to_numpy("float64"),
            "units": np.bincount(numbers, totals["quantity"], count).astype("float64").round(9),
        }
    ).rename_axis("product")
    present = catalogue[np.bincount(numbers, minlength=count) > 0]
    return present.sort_values("units", ascending=False, kind="stable")


def usual_prices(totals: pd.DataFrame) -> pd.Series:
    """The median of each product's recent prices, off promotion if it ever was, by number."""
    numbers = totals["product"].cat.codes.to_numpy()
    count = len(totals["product"].cat.categories)
    usable = totals["price"].to_numpy() > 0
    regular = usable & ~(totals["promotion"].to_numpy() > 0.5)
    usable &= regular | (np.bincount(numbers[regular], minlength=count) == 0)[numbers]
    numbers, dates = numbers[usable], totals["date"].to_numpy()[usable]
    latest = np.full(count, np.iinfo("int64").min)
    np.maximum.at(latest, numbers, dates.view("int64"))
    recent = ~(dates < (latest.view(dates.dtype) - RECENT)[numbers])
    return pd.Series(totals["price"].to_numpy()[usable][recent]).groupby(numbers[recent]).median()
