"""Step 5 for one product: the order that changes, with the stock and the point that call for it.

Every figure is read from one run of the engine at forecast demand, the one that the chart draws.
"""

from dataclasses import dataclass
from typing import Literal, Self

import numpy as np

from eoq_core.numerics import TOLERANCE
from eoq_core.simulation.outcome import Outcome
from eoq_core.simulation.policies import ADJUSTED, DEFAULT, NORMAL
from eoq_core.simulation.simulate import Simulation


@dataclass(frozen=True)
class Inflow:
    """The buyers of an empty shelf, as the adjusted reorder point counts them."""

    product: str
    share: float
    demand: float  # a period


@dataclass(frozen=True)
class ReorderPoint:
    """A product's point at one review, and what it is made of, in units and periods."""

    period: int
    demand: float  # a period, over the protection interval
    protection: float
    usual: float
    new: float  # the policy's
    inflows: tuple[Inflow, ...]  # what raises the adjusted point; none under any other policy

    @classmethod
    def at(cls, simulation: Simulation, policy: str, index: int, period: int) -> Self:
        outcome, experiment = simulation.steady.policies[policy], simulation.experiment
        usual = experiment.problem.usual_on(period)
        new, shares = float(outcome.reorder_point[period, index]), experiment.factors[:, index]
        is_raised = policy == ADJUSTED and new > usual.point[index] + TOLERANCE
        is_empty = outcome.level[period] <= TOLERANCE
        inflows = tuple(
            Inflow(simulation.scenario.codes[source], shares[source], usual.demand[source])
            for source in np.flatnonzero(is_raised & is_empty & (shares * usual.demand > 0))
        )
        figures = usual.demand[index], usual.protection[index], usual.point[index]
        demand, protection, point = map(float, figures)
        return cls(period, demand, protection, point, new, inflows)

    @property
    def safety_stock(self) -> float:
        return self.usual - self.demand * self.protection


@dataclass(frozen=True)
class AdvisedOrder:
    """A product's first order that is larger or sooner than it would have been, or else its next.

    With no order in sight, the quantity is 0 and the other figures are today's.
    """

    product: str
    quantity: float
    stock: float  # on hand and on order, as the order goes out
    point: ReorderPoint
    forgone: float  # the part of the point that is not ordered, since it would come too late
    changed_by: Literal["policy", "outage", ""]
    """It differs from the default policy's order, or from the one with no outage."""
    usual_period: int | None  # of the order that it differs from
    usual_quantity: float
    held_until: int | None  # the last period of an outage that keeps it back
    earlier: dict[int, float]  # the units of the orders before it, by period

    @property
    def period(self) -> int | None:
        return self.point.period if self.quantity else None


def advised_order(simulation: Simulation, policy: str, index: int) -> AdvisedOrder:
    outcomes, scenario = simulation.steady.policies, simulation.scenario
    outcome, code = outcomes[policy], scenario.codes[index]
    causes: dict[Literal["policy", "outage"], str] = {"policy": DEFAULT, "outage": NORMAL}
    if any(outage.product == code for outage in scenario.outages):
        # What matters first of a product that is out is what the outage does to its own order.
        causes = dict(reversed(causes.items()))

    changed_by: Literal["policy", "outage", ""] = ""
    period, usual = next_order(outcome, index) or 0, outcome
    for cause, baseline in causes.items():
        ahead = (outcome.ordered - outcomes[baseline].ordered)[:, index].cumsum() > TOLERANCE
        if ahead.any():
            changed_by, period, usual = cause, int(ahead.argmax()), outcomes[baseline]
            break

    point, quantity = ReorderPoint.at(simulation, policy, index, period), 0.0
    stock, usual_period = outcome.position[period, index], next_order(usual, index, period)
    usual_quantity = 0.0 if usual_period is None else usual.orders_in(usual_period, index)[0]
    if placed := outcome.orders_in(period, index):
        # Watched stock is ordered during the day, at the moment that it is down to the point.
        quantity, stock = placed[0], min(stock, point.new)
        if changed_by and usual_period == period and quantity <= usual_quantity + TOLERANCE:
            # The day's first order is as usual, so the change is a second one.
            quantity, stock, usual_period, usual_quantity = placed[-1], point.new, None, 0.0
    due = period + scenario.lead_times[index]
    holding = [
        each.end
        for each in scenario.outages
        if each.product == code and each.start <= due <= each.end
    ]
    return AdvisedOrder(
        product=code,
        quantity=quantity,
        stock=float(stock),
        point=point,
        forgone=float(outcome.forgone[period, index]),
        changed_by=changed_by,
        usual_period=usual_period,
        usual_quantity=usual_quantity,
        held_until=max(holding) if holding and quantity else None,
        earlier={
            each: outcome.orders_in(each, index)[0]
            for each in outcome.order_periods(index)
            if each < period
        },
    )


def next_order(outcome: Outcome, index: int, since: int = 0) -> int | None:
    """The period of the product's first order from `since` on."""
    return next((period for period in outcome.order_periods(index) if period >= since), None)
