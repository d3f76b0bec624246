"""Which event bears on each row of the order list, and how far it moves today's order.

The size of the effect is the difference from the same review with no event at all.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from eoq_core.numerics import TOLERANCE
from eoq_core.planning.catalogue import Catalogue
from eoq_core.planning.projection import SHORTEST_PROJECTION
from eoq_core.planning.today import TodaysOrders, order_today
from eoq_core.schema.events import CLOSED, DELAY, DELIST, LAUNCH, PROMOTION, RECALL
from eoq_core.schema.names import label_column
from eoq_core.simulation.problem import ABSENT

_BY_WEIGHT = [DELIST, RECALL, DELAY, LAUNCH, PROMOTION, CLOSED]
"""Of several events, a row names the first of these, and its own before another product's."""
_FIELDS = ["row", "kind", "name", "start", "end"]
_NO_EVENT = {
    "event": "",
    "event_name": "",
    "event_start": np.nan,
    "event_end": np.nan,
    "event_of": "",
    "event_count": 0,
    "event_units": 0.0,
    "event_point_change": 0.0,
}
# A launch is news for four weeks, and its first four weeks' demand is what it "should sell".
_NEW_DAYS = 28


def event_effects(
    catalogue: Catalogue, policy: str, review: TodaysOrders, facts: pd.DataFrame
) -> pd.DataFrame:
    """A row for each series, with the columns of `_NO_EVENT` and those of `_life`.

    `event_of` is the other product whose event it is, if it is not the row's own. `event_units` and
    `event_point_change` are what all `event_count` events add to today's order and to its point.
    """
    effects = pd.DataFrame(_NO_EVENT, facts.index).assign(**_life(catalogue))
    tables = [each.table[_FIELDS] for each in (catalogue.outages, catalogue.events)]
    if not any(map(len, tables)):
        return effects
    events = pd.concat([each for each in tables if len(each)], ignore_index=True)
    problem, blocks = catalogue.problem, catalogue.blocks
    if problem.settled is not None:
        review = order_today(replace(problem, settled=None), blocks, policy)
    without = order_today(catalogue.uneventful(), blocks, policy)
    units, point = review.units - without.units, review.point - without.point
    is_moved = (abs(units) > TOLERANCE) | (abs(point) >= 0.5)

    own = _own(events, facts, is_moved)
    found = pd.concat([own.assign(source=ABSENT), *_of_others(catalogue, events, facts, point)])
    found = found.assign(
        is_others=found["source"] != ABSENT, weight=found["kind"].map(_BY_WEIGHT.index)
    )
    first = found.sort_values(["is_others", "weight", "start"]).drop_duplicates("row")
    rows, labels = first["row"].to_numpy(np.intp), label_column(catalogue.values).to_numpy()
    columns = {
        "event": first["kind"],
        **{f"event_{name}": first[name] for name in ("name", "start", "end")},
        "event_of": np.where(first["is_others"], labels[first["source"].to_numpy(np.intp)], ""),
        "event_count": found["row"].value_counts()[rows],
        "event_units": units[rows],
        "event_point_change": point[rows],
    }
    for name, values in columns.items():
        effects.loc[rows, name] = np.asarray(values, type(_NO_EVENT[name]))
    return effects


def _life(catalogue: Catalogue) -> dict[str, np.ndarray]:
    """The days until a coming launch and a delisting, and the units a day that follow from them."""
    problem, events = catalogue.problem, catalogue.events.table
    moves = catalogue.moved_for_good
    launches = events[(events["kind"] == LAUNCH) & (events["start"] > 0)]
    launch_day, demand = np.zeros((2, len(problem)))
    if len(launches):
        first = launches.groupby("row")["start"].min()
        launch_day[first.index] = first
        demand = problem.demand.total(_NEW_DAYS, launch_day) / _NEW_DAYS * (launch_day > 0)
    return {
        "launch_day": launch_day,
        "launch_demand": demand,
        "inherited": np.bincount(moves["row"], moves["added"], len(problem)).astype(float),
        "delist_day": problem.rules.delisted_from,
    }


def _own(events: pd.DataFrame, facts: pd.DataFrame, is_moved: np.ndarray) -> pd.DataFrame:
    """Those that today's order reaches, and a launch or delisting that is near."""
    row, kind, start = events["row"].to_numpy(np.intp), events["kind"], events["start"]

    def of_row(name: str) -> np.ndarray:
        return facts[name].to_numpy(float)[row]

    reach = np.maximum(of_row("protection_days"), of_row("transit") + 1)
    # An order that is bought ahead lasts through the break that it is bought for.
    is_break = kind.isin([DELAY, CLOSED]) & (start <= reach) & (of_row("ahead") > 0)
    break_end = events["end"].where(is_break).groupby(row).transform("max").fillna(0)
    is_reached = is_moved[row] & (start <= np.maximum(reach, break_end))
    is_reached &= (kind != LAUNCH) | (start > -_NEW_DAYS)
    is_near = kind.isin([DELIST, LAUNCH]) & (start <= SHORTEST_PROJECTION + reach)
    is_near &= (kind == DELIST) | (start > 0)
    return events[is_reached | is_near]


def _of_others(
    catalogue: Catalogue, events: pd.DataFrame, facts: pd.DataFrame, point_change: np.ndarray
) -> list[pd.DataFrame]:
    """Other products' events, with their `source`, that send a row buyers or take some away."""
    theirs = events.rename(columns={"row": "source"})
    raised = facts["new_reorder_point"] - facts["ahead"] > facts["reorder_point"] + TOLERANCE
    causes = pd.DataFrame({"row": facts.index, "source": facts["cause"]})[raised]
    causes = causes.merge(theirs[theirs["kind"].isin([DELAY, RECALL, DELIST])])
    causes = causes[causes["start"] <= facts["protection_days"].to_numpy()[causes["row"]]]
    heirs = catalogue.moved_for_good.sort_values("added").drop_duplicates("row", keep="last")
    found = [causes, heirs[["row", "source"]].merge(theirs[theirs["kind"] == DELIST])]
    if (is_promotion := theirs["kind"] == PROMOTION).any():
        links = catalogue.series_factors.tocoo()
        dips = pd.DataFrame({"row": links.row, "source": links.col})[
            point_change[links.row] <= -0.5
        ]
        dips = dips.merge(theirs[is_promotion])
        found.append(dips[dips["start"] < facts["protection_days"].to_numpy()[dips["row"]]])
    return [each for each in found if len(each)]
