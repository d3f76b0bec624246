"""The buyers of a delisted product, once its stock is gone: they are its substitutes' for good.

While it has stock, the engine moves its buyers as it runs out. Afterwards they are put into the
substitutes' demand, as far as that does not hold them yet. A stated demand never does. A forecast
learns of them from the substitute's own sales, so it is only topped up to the credibility estimate

    target = w × since + (1 − w) × (before + moved),    w = n ÷ (n + 14)

`before` and `since` are the substitute's sales a day before the sell-out and in the n days after
it, and `moved` is Σ factor × the usual demand of each product that has gone. The top-up lies
between 0 and `moved`, and shrinks to nothing as the forecast catches up.
"""

import numpy as np
import pandas as pd

from eoq_core.forecast.multipliers import FOR_EVER, Multipliers, Spells
from eoq_core.inventory.terms import KEYS
from eoq_core.numerics import TOLERANCE, Array, ratio
from eoq_core.schema.periods import DAYS_IN
from eoq_core.schema.sales import Sales
from eoq_core.simulation.problem import Problem

# In days, and all three by judgement: a factor is trusted as much as a fortnight's sales; eight
# weeks make a usual rate; and after half a year the forecast is left to itself.
_CREDIBLE, _USUAL, _LEARNT = 14, 56, 182
MOVES = ["source", "row", "added"]


def sold_out(problem: Problem, values: pd.DataFrame, is_counted: np.ndarray) -> np.ndarray:
    """The delisted series that have nothing left, by their count or by their silence."""
    is_empty = (problem.on_hand <= TOLERANCE) & is_counted
    is_gone = (is_empty | values["silence"].isin(["unknown", "out"]).to_numpy()) & (
        problem.on_order == 0
    )
    return np.flatnonzero((problem.rules.delisted_from <= 0) & is_gone)


def moved_for_good(
    gone: np.ndarray,
    values: pd.DataFrame,
    is_stated: np.ndarray,
    factors: pd.DataFrame,
    sales: Sales | None,
) -> pd.DataFrame:
    """`source, row, added`: the units a day that a row's demand still lacks of a gone one's."""
    rows = values[[*KEYS, "demand"]].assign(row=values.index, stated=is_stated)
    sources = rows.iloc[gone].rename(columns={"row": "source", "product": "from"})
    history = _History(
        sales, [*sources["from"], *factors.loc[factors["from"].isin(sources["from"]), "to"]]
    )
    places = list(zip(sources["from"], sources["location"], strict=True))
    sources["days"] = [history.days_unsold(place) for place in places]
    usual = [
        history.rate(place, ago + _USUAL, ago)
        for place, ago in zip(places, sources["days"], strict=True)
    ]
    sources["usual"] = sources["demand"].where(sources["stated"], usual)

    links = factors.drop_duplicates(["from", "to"], keep="last")[["from", "to", "factor"]]
    links = sources[["source", "from", "location", "days", "usual"]].merge(links, on="from")
    links = links.merge(rows[~rows["row"].isin(gone)].rename(columns={"product": "to"}))
    links = links[(links["demand"] > 0) & (links["stated"] | (links["days"] <= _LEARNT))]
    links = links.assign(added=links["factor"] * links["usual"]).query("added > 0")
    for place, theirs in links[~links["stated"]].groupby(["to", "location"]):
        first, days, moved = theirs["days"].max(), theirs["days"].min(), theirs["added"].sum()
        before = history.rate(place, first + _USUAL, first)
        since, weight = history.rate(place, min(days, _USUAL), 0), days / (days + _CREDIBLE)
        target = weight * since + (1 - weight) * (before + moved)
        lacking = np.clip((target - theirs["demand"].iloc[0]) / moved, 0, 1)
        links.loc[theirs.index, "added"] *= lacking if before else 1 - weight
    return links.loc[links["added"] > 0, MOVES].astype({"source": int, "row": int, "added": float})


def as_multipliers(gone: np.ndarray, moves: pd.DataFrame, demand: Array) -> Multipliers:
    """Those that take the gone series' demand away, and add the moves to the others'."""
    added = np.bincount(moves["row"].to_numpy(np.intp), moves["added"].to_numpy(float), len(demand))
    factor = 1 + ratio(added, demand)
    factor[gone] = 0.0
    changed = np.flatnonzero(factor != 1)
    return Multipliers.of(len(demand), Spells(changed, 0, FOR_EVER, factor[changed]))


class _History:
    """Some products' sales, by the days from the start of each period to the end of the sales."""

    def __init__(self, sales: Sales | None, products: list[str]) -> None:
        self._sold: dict[object, pd.DataFrame] = {}
        if sales is None or sales.totals.empty:
            return
        totals, self._period = sales.totals, DAYS_IN[sales.period]
        end = totals["date"].max()
        own = totals[totals["product"].isin(products) & (totals["quantity"] > 0)]
        own = own.assign(age=(end - own["date"]).dt.days + self._period)
        self._sold = dict(iter(own.groupby(KEYS, observed=True)))

    def days_unsold(self, place: object) -> float:
        """0 for a product without sales, whose buyers no history holds."""
        return self._sold[place]["age"].min() - self._period if place in self._sold else 0.0

    def rate(self, place: object, oldest: float, newest: float) -> float:
        """Units a day between so many days before the end, but not before the first sale."""
        if place not in self._sold:
            return 0.0
        sold = self._sold[place]
        oldest = min(oldest, sold["age"].max())
        share = sold["age"].clip(upper=oldest) - (sold["age"] - self._period).clip(lower=newest)
        units = (sold["quantity"] * share.clip(lower=0)).sum() / self._period
        return float(units / (oldest - newest)) if oldest > newest else 0.0
