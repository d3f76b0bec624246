"""A what-if in all, at forecast demand: what its events cost, and what to buy from whom."""

from dataclasses import dataclass
from typing import Self

import pandas as pd

from eoq_core.planning.outage_price import OutagePrice
from eoq_core.simulation.advice import Advice
from eoq_core.simulation.policies import DEFAULT


@dataclass(frozen=True)
class Total:
    """What the events in question add to their background, if the reorder points stay as usual."""

    missed: float  # units that their buyers did not find
    lost: float  # those of them that no substitute sold
    margin: float  # on all that was missed, with the penalty
    net_cost: float  # less what substitutes earn
    written_off: float  # units, by a recall
    written_off_cost: float
    added: float  # units of demand, for the products that gain some
    taken: float  # likewise, for those that lose some

    @classmethod
    def of(cls, advice: Advice) -> Self:
        simulation, experiment = advice.simulation, advice.simulation.experiment
        hit, usual = simulation.steady.policies[DEFAULT].totals, simulation.baseline.totals
        prices, moved = experiment.problem.prices, experiment.moved_units
        price = OutagePrice.of(hit, usual, experiment.factors, prices)
        spoilt = hit.written_off - usual.written_off
        parts = [price.missed, price.lost, price.margin, price.net_cost]
        parts += [spoilt, spoilt * prices.cost, moved.clip(min=0), -moved.clip(max=0)]
        return cls(*(float(each.sum()) + 0.0 for each in parts))


def purchases(advice: Advice) -> pd.DataFrame:
    """`supplier, first, last, products, units, cost` of the orders that are sooner or larger.

    A supplier has a row for today's, and one for those of the periods `first` to `last` after it.
    """
    scenario, rows = advice.scenario, []
    for order in advice.changes:
        product, units = scenario.products[scenario.index(order.product)], round(order.quantity, 2)
        rows.append((product.supplier, order.point.period, units, units * product.cost))
    orders = pd.DataFrame(rows, columns=["supplier", "period", "units", "cost"])
    table = orders.groupby([(orders["period"] > 0).rename("later"), "supplier"]).agg(
        first=("period", "min"),
        last=("period", "max"),
        products=("period", "size"),
        units=("units", "sum"),
        cost=("cost", "sum"),
    )
    table = table.reset_index().sort_values(["first", "cost"], ascending=[True, False])
    return table.drop(columns="later").reset_index(drop=True)
