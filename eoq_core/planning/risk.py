"""Which outages would hurt most: each product's deliveries are stopped in turn."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from eoq_core.errors import InputError
from eoq_core.planning.blocks import Block, RunSet, stack
from eoq_core.planning.catalogue import Catalogue
from eoq_core.planning.impact import Impact, mean_impact
from eoq_core.planning.what_if import WhatIf, build_experiment
from eoq_core.progress import Progress, silent
from eoq_core.schema.events import DELAY
from eoq_core.simulation.outages import SLIP_DAYS, OutageLayers, OutageList
from eoq_core.simulation.policies import NORMAL
from eoq_core.simulation.problem import ABSENT
from eoq_core.simulation.totals import run_policy

DELAY_DAYS = 28
LONGEST_DELAY = 365
# Work grows with the cube of a family's size, so in a larger one a delay is followed only through
# the products that it reaches most.
_MOST_FOLLOWED = 60
# Random runs of every delay would take many minutes. This much `_work` takes about six seconds.
MOST_WORK = 120_000


def rank_risks(
    catalogue: Catalogue, days: int = DELAY_DAYS, progress: Progress = silent
) -> pd.DataFrame:
    """What each product's delay of `days` from tomorrow would do, worst first.

    A product is delayed where it sells most. Every delay is followed at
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
    values = catalogue.values
    selling = values[values["demand"] > 0]
    delayed = selling.groupby("product", sort=False)["demand"].idxmax().to_numpy()
    if not len(delayed):
        raise InputError("Every product has zero demand, so no outage would lose a sale.")

    parts, done = [], 0
    for block in stack(catalogue.problem, list(_delay_runs(catalogue, delayed))):
        progress(done / len(delayed) / 3, "Delaying each product in turn")
        parts.append(_delay(catalogue, block, days))
        done += len(block.rows)
    ranking = values[["product", "location", "name", "supplier"]].join(
        pd.concat(parts), how="inner"
    )
    ranking["stock_assumed"] = catalogue.terms.sources["on_hand"] == "assumed"

    # One run at forecast demand never needs the safety stock, so its gain can have the wrong sign.
    uncertain = _uncertain(ranking, catalogue.factors)
    chosen = _worth_rerunning(ranking[uncertain])
    ranking.loc[uncertain, ["saving", "saved_units"]] = np.nan
    if len(chosen):
        rerun = _rerun(chosen, catalogue, progress)
        ranking.loc[rerun.index, rerun.columns] = rerun
    return worst_first(ranking.drop(columns=["series", "varies", "exposed", "work"]))


def worst_first(ranking: pd.DataFrame, by: str = "knock_on_loss") -> pd.DataFrame:
    """The ranking by one of its figures. Rows that rest on assumed stock come last."""
    figures = list(dict.fromkeys([by, "knock_on_loss", "saving", "lost_revenue"]))
    ascending = [True] + [False] * len(figures)
    return ranking.sort_values(["stock_assumed", *figures], ascending=ascending, ignore_index=True)


def risk_what_if(risk: Mapping[str, Any]) -> WhatIf:
    """The what-if behind a row of the ranking, for that row's `products`."""
    delay = {"product": risk["product"], "start": 1, "end": int(risk["days"])}
    return WhatIf.checked(
        {
            "location": risk["location"],
            "periods": int(risk["periods"]),
            "outages": [delay | {"origin": "what-if"}],
        }
    )


def _delay_runs(catalogue: Catalogue, delayed: np.ndarray) -> Iterator[RunSet]:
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
            yield RunSet(grid[np.ix_(where, members)], links.among(members), grid[where, centres])


def _delay(catalogue: Catalogue, block: Block, days: int) -> pd.DataFrame:
    problem, periods = catalogue.problem, days + 7 * (block.weeks + 1)
    delayed = block.rows == block.labels[:, None]
    run, slot = np.nonzero(delayed)
    delay = OutageList.of(series=[0], kind=[DELAY], start=[1], end=[days])
    outages = OutageLayers.of(delay, np.where(delayed, 0, ABSENT), SLIP_DAYS)
    batch = replace(problem.batch(block.rows, block.factors, periods), outages=outages)
    prices = problem.prices.take(block.rows)
    impact = Impact.of(batch, prices, run_policy(batch, NORMAL))
    codes = (
        catalogue.values["product"].iloc[block.rows.ravel()].to_numpy().reshape(block.rows.shape)
    )
    present = block.present
    factors = np.broadcast_to(block.factors, (len(run), *block.factors.shape[-2:]))
    unserved = np.maximum(batch.demand[:days].sum(axis=0) - batch.on_hand, 0.0)[run, slot]
    varies = (catalogue.values["demand_sd"] * catalogue.values["demand"]).to_numpy() > 0
    longest = (batch.group.rules.transit * present).max(axis=1)
    columns = impact.by_run(codes) | {
        "products": [tuple(codes[each, present[each]]) for each in run],
        "series": [block.rows[each, present[each]] for each in run],
        "days": days,
        "periods": periods,
        "varies": (varies[block.rows] & present).any(axis=1),
        # The sales that could move to substitutes: a risk that forecast demand may not show.
        "exposed": unserved * (factors[run, slot] * prices.price).sum(axis=1),
        "work": _work(present.sum(axis=1), periods, longest),
    }
    return pd.DataFrame(columns, index=block.labels)


def _work(products: np.ndarray, periods: int, lead_time: np.ndarray) -> np.ndarray:
    """Roughly what a scenario's random runs cost. A clock would make the ranking vary.

    A period's overhead counts as ten products, and looking two weeks ahead as a second period.
    """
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


def _rerun(chosen: pd.DataFrame, catalogue: Catalogue, progress: Progress) -> pd.DataFrame:
    found: dict[int, dict[str, Any]] = {}
    for _, rows in chosen.groupby(["location", "products", "periods"], sort=False):
        progress((1 + 2 * len(found) / len(chosen)) / 3, "Trying the worst with varying demand")
        risks, series = rows.to_dict("index"), rows["series"].iloc[0]
        what_ifs = map(risk_what_if, risks.values())
        trials = [build_experiment(catalogue, what_if, series) for what_if in what_ifs]
        normal = run_policy(trials[0].batch(), NORMAL)
        for (row, risk), trial in zip(risks.items(), trials, strict=True):
            found[row] = mean_impact(trial, risk["products"], normal)
    return pd.DataFrame.from_dict(found, orient="index")
