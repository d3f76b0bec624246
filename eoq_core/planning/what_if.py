"""A what-if is the user's part of a scenario. Terms and factors supply the rest, always fresh."""

import math
from collections.abc import Sequence
from datetime import date
from typing import Annotated, Any, Literal

import pandas as pd
from pydantic import Field

from eoq_core.errors import InputError
from eoq_core.inventory.terms import SERVICE_LEVEL, Terms
from eoq_core.planning.orders import old_sales_notes
from eoq_core.planning.supply import Scope, place_orders
from eoq_core.schema.periods import DAYS_IN
from eoq_core.schema.product_fields import MODEL_FIELDS
from eoq_core.schema.sales import NO_LOCATION, Sales
from eoq_core.simulation import limits
from eoq_core.simulation.entries import Entry
from eoq_core.simulation.scenario import Outage, Scenario

_RUNS = 200
_LONGEST_DAILY_LEAD_TIME = 28
_SHORTEST_EMPTY = 21
_LONGEST_OUTAGE = 35
_LONGEST_COVER = 21
_SHORT_HISTORY = 28


class WhatIf(Entry):
    """What goes wrong at one location, and how to simulate it. Outages count in `period`s."""

    location: str = NO_LOCATION
    period: Literal["day", "week"] = "day"
    periods: Annotated[int, Field(ge=1, le=limits.MAX_PERIODS)] = 56
    outages: tuple[Outage, ...] = ()
    service_level: Annotated[float, Field(ge=0.5, lt=1)] = SERVICE_LEVEL
    runs: Annotated[int, Field(ge=1, le=limits.MAX_RUNS)] = _RUNS
    seed: Annotated[int, Field(ge=0)] = 0
    bookkeeping: Literal["conserving", "published"] = "conserving"


def build_scenario(
    name: str,
    products: Sequence[str],
    terms: Terms,
    factors: pd.DataFrame,
    what_if: WhatIf,
    *,
    orders: pd.DataFrame | None = None,
    today: date | None = None,
    currency: str = "",
    caveats: Sequence[str] = (),
) -> Scenario:
    """The scenario for those of `products` that are kept at the what-if's location.

    Period 0 is `today`. Outages of other products are left out, and where nothing is uncertain
    there is one run.
    """
    location = _locate(products, terms, what_if.location)
    local = terms.select(products, location)
    codes, days = list(local.values["product"]), DAYS_IN[what_if.period]
    links = _factors_among(codes, factors)
    uncertain = local.values["demand_sd"].any() or any("low" in link for link in links)
    open_orders = _open_orders(orders, terms.select(codes), location, today or date.today())
    counted = local.values["counted"].min()
    return Scenario.checked(
        dict(what_if)
        | {
            "name": name,
            "location": location,
            "start_date": today,
            "stock_counted": None if pd.isna(counted) else counted.date(),
            "currency": currency,
            "caveats": caveats,
            "runs": what_if.runs if uncertain else 1,
            "products": _products(local, days),
            "factors": links,
            "outages": [outage for outage in what_if.outages if outage.product in codes],
            "open_orders": [
                {"product": product, "quantity": quantity, "due": math.ceil(day / days)}
                for product, quantity, day in open_orders.itertuples(index=False)
            ],
        }
    )


def sales_caveats(sales: Sales | None, today: date) -> list[str]:
    """Why the demand that these sales give may be far off."""
    if sales is None:
        return []
    if sales.totals.empty:
        return ["The sales have no dates, so demand and every date here are for illustration."]
    dates = sales.traffic.index.get_level_values("date")
    days = (dates.max() - dates.min()).days + DAYS_IN[sales.period]
    brief = f"Demand rests on only {days:.0f} day{'s' * (days > 1)} of sales. Add a longer history."
    return [*[brief] * (days < _SHORT_HISTORY), *old_sales_notes(sales, today)]


def default_what_if(
    products: Sequence[str], terms: Terms, factors: pd.DataFrame, location: str | None = None
) -> WhatIf:
    """A telling first outage: of the product whose loss moves most demand, until it hurts.

    Without a location, it is where most of the products sell, and sell most.
    """
    location = _locate(products, terms, location)
    values = terms.select(products, location).values.set_index("product")
    links = pd.DataFrame(
        _factors_among(list(values.index), factors), columns=["from", "to", "factor"]
    )
    moved = links.groupby("from")["factor"].sum().reindex(values.index).astype(float).fillna(0.0)
    cover = (values["on_hand"].clip(lower=0) / values["demand"]).fillna(math.inf)
    code = (values["demand"] * (moved + 1e-6)).idxmax()

    # A delay of a few weeks does not empty a shelf that holds more; a recall does.
    longest = values["lead_time"].max()
    recall = cover[code] > max(_LONGEST_COVER, longest)
    shares = links[links["from"] == code].set_index("to")["factor"]
    end = (0 if recall else cover[code]) + _days_to_hurt(values, code, shares)
    end = min(end, max(_LONGEST_OUTAGE, 2 * longest))
    period = "week" if longest > _LONGEST_DAILY_LEAD_TIME else "day"
    days = DAYS_IN[period]
    periods = math.ceil((end + longest + 14) / 7) * round(7 / days)
    kind = "recall" if recall else "delay"
    # It starts today, as news of a real one does, so that today's orders can answer it.
    outage = {"product": code, "kind": kind, "start": 0, "end": math.ceil(end / days) - 1}
    runs = limits.most_runs(len(values), periods, max(math.ceil(longest / days), 1))
    return WhatIf.checked(
        {
            "location": location,
            "period": period,
            "periods": periods,
            "outages": [outage],
            "runs": max(min(runs, _RUNS), 1),
        }
    )


def _days_to_hurt(values: pd.DataFrame, code: str, shares: pd.Series) -> float:
    """Days of empty shelf in which the main substitute goes through a whole order cycle."""
    if shares.empty or values.at[code, "demand"] == 0:
        return _SHORTEST_EMPTY
    substitute = values.loc[shares.idxmax()]
    demand = substitute["demand"] + shares.max() * values.at[code, "demand"]
    cycle = substitute["order_quantity"] / demand + substitute["lead_time"]
    return max(cycle, _SHORTEST_EMPTY)


def _locate(products: Sequence[str], terms: Terms, location: str | None) -> str:
    kept = terms.select(products)
    if kept.stated.empty:
        raise InputError("None of these products is in the data. Add their sales or terms.")
    if not location:
        if len(kept.locations) == 1:
            return kept.locations[0]
        demand = kept.values.query("demand > 0").groupby("location")["demand"]
        ranked = demand.agg(["size", "sum"]).sort_values(["size", "sum"], ascending=False)
        return str(next(iter(ranked.index), kept.locations[0]))
    if location not in kept.locations:
        raise InputError(
            f"None of these products is kept at '{location}'. Choose another location."
        )
    return location


def _products(terms: Terms, days: float) -> list[dict[str, Any]]:
    values = terms.values[["product", "name", *MODEL_FIELDS]]
    # Rounding makes 20/7 a day exactly 20 a week.
    scaled = values.assign(
        demand=(values["demand"] * days).round(9),
        demand_sd=(values["demand_sd"] * math.sqrt(days)).round(9),
        lead_time=(values["lead_time"] / days).round(9),
    )
    products = scaled.to_dict("records")
    for product, sources in zip(products, terms.sources.to_dict("records"), strict=True):
        product["assumed"] = [
            field for field in MODEL_FIELDS if sources[field] == "assumed" and field != "supplier"
        ]
        if sources["order_quantity"] == "eoq":
            del product["order_quantity"]
    return products


def _factors_among(codes: list[str], factors: pd.DataFrame) -> list[dict[str, Any]]:
    among = factors["from"].isin(codes) & factors["to"].isin(codes) & (factors["factor"] > 0)
    links = factors[among].filter(["from", "to", "factor", "low", "high", "basis"])
    return [
        {key: value for key, value in link.items() if pd.notna(value)}
        for link in links.to_dict("records")
    ]


def _open_orders(
    orders: pd.DataFrame | None, terms: Terms, location: str, today: date
) -> pd.DataFrame:
    if orders is None or not (ours := orders["product"].isin(terms.products)).any():
        return pd.DataFrame()
    scope = Scope.of(terms, today, location)
    placed = place_orders(orders[ours], scope).table.join(scope.terms.stated["product"], on="row")
    return placed[["product", "quantity", "day"]]
