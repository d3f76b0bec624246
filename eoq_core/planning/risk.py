"""Which outages would hurt most: each product's deliveries are stopped in turn."""

from collections.abc import Callable, Iterator, Mapping
from datetime import date
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from eoq_core.errors import InputError
from eoq_core.inventory.terms import SERVICE_LEVEL, Terms
from eoq_core.planning.blocks import ABSENT, Block, Catalogue, Runs, blocks
from eoq_core.planning.impact import Impact, mean_impact
from eoq_core.planning.links import Links
from eoq_core.planning.supply import Scope, place_orders
from eoq_core.planning.what_if import WhatIf, build_scenario
from eoq_core.progress import Progress, silent
from eoq_core.schema.periods import DAYS_A_YEAR
from eoq_core.simulation.arrays import build_batch
from eoq_core.simulation.scenario import Scenario
from eoq_core.simulation.totals import Prices, run_policy
from eoq_core.steps.step5_reorder import TOLERANCE

DELAY_DAYS = 28
LONGEST_DELAY = 365
_MOST_FOLLOWED = 60
# Random runs of every delay in a large catalogue would take many minutes. See `_work`.
MOST_WORK = 120_000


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
    """What each product's delay of `days` from tomorrow would do, worst first.

    A product is delayed at `location`, or else where it sells most. Every delay is followed at
    forecast demand, and the worst again over the random runs of their scenario. For each:

    - `lost_units, lost_revenue`: what its whole group loses to the delay under the default policy
    - `knock_on_units, knock_on_loss`: what its substitutes then run short of, and its price
    - `hit, first_knock_on`: the substitute worst off, and the first day that any is short
    - `saved_units, saving`: the lost sales that step 5's advice avoids, and the profit it adds.
      0 if adjusting does not pay, and NaN if that takes random runs which were not made
    - `products, days, periods`: the scenario, for `risk_what_if`
    """
    if not 1 <= days <= LONGEST_DELAY:
        raise InputError(f"The delay is {days} days. Use 1 to {LONGEST_DELAY}.")
    today = today or date.today()
    scope = Scope.of(terms, today, location)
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
        progress(done / len(delayed) / 3, "Delaying each product in turn")
        parts.append(_delay(catalogue, block, days))
        done += len(block.rows)
    ranking = values[["product", "location", "name", "supplier"]].join(
        pd.concat(parts), how="inner"
    )
    ranking["stock_assumed"] = scope.terms.sources["on_hand"] == "assumed"

    # One run at forecast demand never needs the safety stock, so its gain can have the wrong sign.
    uncertain = _uncertain(ranking, factors)
    chosen = _worth_rerunning(ranking[uncertain])
    ranking.loc[uncertain, ["saving", "saved_units"]] = np.nan
    if len(chosen):
        codes = list({code for products in chosen["products"] for code in products})
        build = partial(
            build_scenario,
            "",
            terms=terms.select(codes),
            factors=factors[factors["from"].isin(codes)],
            orders=orders,
            today=today,
        )
        rerun = _rerun(chosen, build, service_level, progress)
        ranking.loc[rerun.index, rerun.columns] = rerun
    return worst_first(ranking.drop(columns=["varies", "exposed", "work"]))


def worst_first(ranking: pd.DataFrame, by: str = "knock_on_loss") -> pd.DataFrame:
    """The ranking by one of its figures. Rows that rest on assumed stock come last."""
    figures = list(dict.fromkeys([by, "knock_on_loss", "saving", "lost_revenue"]))
    ascending = [True] + [False] * len(figures)
    return ranking.sort_values(["stock_assumed", *figures], ascending=ascending, ignore_index=True)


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
    impact = Impact.of(batch, prices, run_policy(batch, "normal"))
    codes = (
        catalogue.values["product"].iloc[block.rows.ravel()].to_numpy().reshape(block.rows.shape)
    )
    present = block.rows != ABSENT
    factors = np.broadcast_to(block.factors, (len(run), *block.factors.shape[-2:]))
    unserved = np.maximum(batch.group.demand * days - batch.on_hand, 0.0)[run, slot]
    columns = impact.by_run(codes) | {
        "products": [tuple(codes[each, present[each]]) for each in run],
        "days": days,
        "periods": periods,
        "varies": batch.group.demand_sd.any(axis=1),
        # The sales that could move to substitutes: a risk that forecast demand may not show.
        "exposed": unserved * (factors[run, slot] * price).sum(axis=1),
        "work": _work(present.sum(axis=1), periods, batch.group.transit.max(axis=1)),
    }
    return pd.DataFrame(columns, index=block.labels)


def _work(products: np.ndarray, periods: int, lead_time: np.ndarray) -> np.ndarray:
    """Roughly what a scenario's random runs cost. A clock would make the ranking vary."""
    return (products + 10) * periods * (1 + lead_time / 14)


def _uncertain(ranking: pd.DataFrame, factors: pd.DataFrame) -> pd.Series:
    """The rows with substitutes whose demand or factors vary from run to run."""
    spread = factors["high"] > factors["low"] if {"low", "high"} <= set(factors) else []
    doubted = set(factors.loc[spread, "from"])
    varies = ranking["varies"] | ~ranking["products"].map(doubted.isdisjoint)
    return varies & (ranking["products"].map(len) > 1)


def _worth_rerunning(ranking: pd.DataFrame) -> pd.DataFrame:
    """As many rows as the work allows, from the top by each sign of risk in turn."""
    signs = ranking[["knock_on_loss", "saving", "exposed"]]
    place = signs.where(signs > 0).rank(ascending=False).min(axis=1)
    queue = ranking.assign(place=place).sort_values(["stock_assumed", "place"], kind="stable")
    queue = queue[queue["work"] <= MOST_WORK]
    return queue[queue["work"].cumsum() <= MOST_WORK]


def _rerun(
    chosen: pd.DataFrame, build: Callable[..., Scenario], service_level: float, progress: Progress
) -> pd.DataFrame:
    found: dict[int, dict[str, Any]] = {}
    for _, rows in chosen.groupby(["location", "products", "periods"], sort=False):
        progress((1 + 2 * len(found) / len(chosen)) / 3, "Trying the worst with varying demand")
        risks = rows.to_dict("index")
        what_ifs = [risk_what_if(risk, service_level) for risk in risks.values()]
        try:
            scenario = build(products=rows["products"].iloc[0], what_if=what_ifs[0])
        except InputError:
            # Beyond a scenario's limits, which opening the row explains.
            continue
        normal = run_policy(build_batch(scenario), "normal")
        for row, what_if in zip(risks, what_ifs, strict=True):
            found[row] = mean_impact(scenario.changed(outages=what_if.outages), normal)
    return pd.DataFrame.from_dict(found, orient="index")
