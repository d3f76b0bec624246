"""Which outages would hurt most: each product's deliveries are stopped in turn."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from eoq_core.errors import InputError
from eoq_core.periods import DAYS_A_YEAR
from eoq_core.planning.blocks import ABSENT, Block, Catalogue, Runs, blocks
from eoq_core.planning.links import Links
from eoq_core.planning.supply import Scope, place_orders
from eoq_core.planning.what_if import WhatIf
from eoq_core.progress import Progress, silent
from eoq_core.simulation.totals import Prices, count_money, run_policy
from eoq_core.steps.reorder import TOLERANCE
from eoq_core.steps.terms import SERVICE_LEVEL, Terms

DELAY_DAYS = 28
LONGEST_DELAY = 365
_MOST_FOLLOWED = 60


def rank_risks(
    terms: Terms,
    factors: pd.DataFrame,
    *,
    orders: pd.DataFrame | None = None,
    today: date | None = None,
    location: str | None = None,
    days: int = DELAY_DAYS,
    service_level: float = SERVICE_LEVEL,
    progress: Progress = silent,
) -> pd.DataFrame:
    """What each product's delay of `days` from tomorrow would do, at forecast demand, worst first.

    A product is delayed at `location`, or else where it sells most. For each:

    - `lost_units, lost_revenue`: what its whole group loses to the delay under the default policy
    - `knock_on_units, knock_on_loss`: what its substitutes then run short of, and its price
    - `hit, first_knock_on`: the substitute worst off, and the first day that any is short
    - `saved_units, saving`: the lost sales that looking ahead avoids, and the profit it adds
    - `products, days, periods`: the scenario, for `risk_what_if`
    """
    if not 1 <= days <= LONGEST_DELAY:
        raise InputError(f"The delay is {days} days. Use 1 to {LONGEST_DELAY}.")
    scope = Scope.of(terms, today or date.today(), location)
    # Whole days, as in the scenario that a row opens.
    lead_time = np.maximum(np.ceil(scope.terms.values["lead_time"] - TOLERANCE), 1)
    values = scope.terms.values.assign(lead_time=lead_time)
    links = Links.between(terms.products, factors)
    catalogue = Catalogue(values, links, service_level, place_orders(orders, scope).table)
    selling = values[values["demand"] > 0]
    delayed = selling.groupby("product", sort=False)["demand"].idxmax().to_numpy()
    if not len(delayed):
        raise InputError("Every product has zero demand, so no outage would lose a sale.")

    parts, done = [], 0
    for block in blocks(catalogue, list(_delay_runs(catalogue, delayed))):
        progress(done / len(delayed), "Delaying each product in turn")
        parts.append(_delay(catalogue, block, days))
        done += len(block.rows)
    ranking = values[["product", "location", "name", "supplier"]].join(
        pd.concat(parts), how="inner"
    )
    ranking["stock_assumed"] = scope.terms.sources["on_hand"] == "assumed"
    worst_first = ["knock_on_loss", "saving", "lost_revenue"]
    return ranking.sort_values(worst_first, ascending=False, ignore_index=True)


def risk_what_if(risk: Mapping[str, Any], service_level: float = SERVICE_LEVEL) -> WhatIf:
    """The what-if behind a row of the ranking, for that row's `products`."""
    return WhatIf.checked(
        {
            "location": risk["location"],
            "periods": int(risk["periods"]),
            "outages": [{"product": risk["product"], "start": 1, "end": int(risk["days"])}],
            "service_level": service_level,
        }
    )


def _delay_runs(catalogue: Catalogue, delayed: np.ndarray) -> Iterator[Runs]:
    """A run for each delayed row, labelled with it, among the products that it can affect."""
    links, grid = catalogue.links, catalogue.grid
    places, products = np.nonzero(np.isin(grid, delayed))
    place_of = dict(zip(products, places, strict=True))
    for family in links.families():
        sources = [product for product in family if product in place_of]
        if len(family) > _MOST_FOLLOWED:
            circles = [([source], links.nearest(source, _MOST_FOLLOWED)) for source in sources]
        else:
            circles = [(sources, family)] if sources else []
        for centres, members in circles:
            where = [place_of[centre] for centre in centres]
            yield Runs(grid[np.ix_(where, members)], links.among(members), grid[where, centres])


def _delay(catalogue: Catalogue, block: Block, days: int) -> pd.DataFrame:
    run, slot = np.nonzero(block.rows == block.labels[:, None])
    outages = pd.DataFrame({"run": run, "slot": slot, "start": 1, "end": days, "kind": "delay"})
    periods = days + 7 * (block.weeks + 1)
    batch = block.batch(catalogue, outages, periods)
    names = ("price", "cost", "penalty", "holding_cost", "order_cost")
    price, cost, penalty, holding, ordering = (block.take(catalogue.column(name)) for name in names)
    prices = Prices(price, cost, penalty, holding / DAYS_A_YEAR, ordering)

    normal, default = run_policy(batch, "normal"), run_policy(batch, "default")
    ahead = run_policy(batch, "lookahead") if block.factors.any() else default
    profit = count_money(batch, ahead, prices).profit - count_money(batch, default, prices).profit
    # If the delay changes no sale, whatever else goes wrong is not its doing.
    bites = np.abs(normal.sold - default.sold).sum(axis=1) > TOLERANCE

    def total(amounts: np.ndarray) -> np.ndarray:
        return (amounts.sum(axis=1) * bites).round(6) + 0.0

    codes = (
        catalogue.values["product"].iloc[block.rows.ravel()].to_numpy().reshape(block.rows.shape)
    )
    knocked = total(default.knock_on) > 0
    columns = {
        "knock_on_loss": total(default.knock_on * price),
        "saving": total(profit),
        "lost_revenue": total((normal.sold - default.sold) * price),
        "knock_on_units": total(default.knock_on),
        "saved_units": total(default.lost - ahead.lost),
        "lost_units": total(default.lost - normal.lost),
        "hit": np.where(knocked, codes[run, default.knock_on.argmax(axis=1)], ""),
        "first_knock_on": np.where(knocked, default.first_knock_on.min(axis=1), np.nan),
        "products": [tuple(codes[each, block.rows[each] != ABSENT]) for each in run],
        "days": days,
        "periods": periods,
    }
    return pd.DataFrame(columns, index=block.labels)
