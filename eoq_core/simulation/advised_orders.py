"""Step 5 for one product: the order that changes, with the stock and the point that call for it.

Every figure is read from one run of the engine at forecast demand, the one that the chart draws.
"""

from dataclasses import dataclass
from operator import itemgetter
from typing import Literal, Self

import numpy as np

from eoq_core.numerics import TOLERANCE, Flags
from eoq_core.simulation.outcome import Outcome
from eoq_core.simulation.policies import ADJUSTED, DEFAULT, NORMAL
from eoq_core.simulation.scenario import Outage
from eoq_core.simulation.simulate import Simulation

Cause = Literal["policy", "outage", ""]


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
    planned: float  # the usual point under the events that are tried
    ahead: float  # what is added to that, to last through an outage that is known ahead

    @classmethod
    def at(cls, simulation: Simulation, policy: str, index: int, period: int) -> Self:
        outcome, experiment = simulation.steady.policies[policy], simulation.experiment
        usual, warned = experiment.levels_on(period)
        new, shares = float(outcome.reorder_point[period, index]), experiment.factors[:, index]
        planned, ahead = float(usual.point[index]), 0.0
        if policy != DEFAULT:
            planned, ahead = float(warned.point[index]), float(outcome.ahead[period, index])
        # The paper's sum holds only if nothing else moves the point.
        is_plain = abs(planned - usual.point[index]) + ahead <= TOLERANCE
        is_raised = policy == ADJUSTED and is_plain and new > planned + TOLERANCE
        is_empty = outcome.level[period] <= TOLERANCE
        inflows = tuple(
            Inflow(simulation.scenario.codes[source], shares[source], usual.demand[source])
            for source in np.flatnonzero(is_raised & is_empty & (shares * usual.demand > 0))
        )
        figures = usual.demand[index], usual.protection[index], usual.point[index]
        demand, protection, point = map(float, figures)
        return cls(period, demand, protection, point, new, inflows, planned, ahead)

    @property
    def safety_stock(self) -> float:
        return self.usual - self.demand * self.protection


@dataclass(frozen=True)
class AdvisedOrder:
    """A product's first order that is larger or sooner than it would have been, or else its next.

    Where an event moves its demand, a smaller or later order counts as changed too.
    With no order in sight, the quantity is 0 and the other figures are today's.
    """

    product: str
    quantity: float
    stock: float  # on hand and on order, as the order goes out
    point: ReorderPoint
    forgone: float  # the part of the point that is not ordered, since it would come too late
    changed_by: Cause
    """It differs from the default policy's order, or from the one with no outage."""
    usual_period: int | None  # of the order that it differs from
    usual_quantity: float
    held_until: int | None  # the last period of an outage that keeps it back
    earlier: dict[int, float]  # the units of the orders before it, by period

    @property
    def is_less(self) -> bool:
        """Whether it is later or smaller than the one that it differs from."""
        if not self.changed_by or self.usual_period is None:
            return False
        return (-self.point.period, self.quantity) < (-self.usual_period, self.usual_quantity)

    @property
    def period(self) -> int | None:
        return self.point.period if self.quantity else None


def advised_order(simulation: Simulation, policy: str, index: int) -> AdvisedOrder:
    outcomes, scenario = simulation.steady.policies, simulation.scenario
    outcome, code = outcomes[policy], scenario.products[index].product
    outages = [each for each in scenario.outages if each.product == code]
    changed_by, since = _first_change(simulation, policy, index, outages)
    usual = outcomes[{"policy": DEFAULT, "outage": NORMAL, "": policy}[changed_by]]
    period = next_order(outcome, index, since) or 0

    point, quantity = ReorderPoint.at(simulation, policy, index, period), 0.0
    stock, usual_period = outcome.position[period, index], next_order(usual, index, since)
    usual_quantity = 0.0 if usual_period is None else usual.orders_in(usual_period, index)[0]
    if placed := outcome.orders_in(period, index):
        # Watched stock is ordered during the day, at the moment that it is down to the point.
        quantity, stock = placed[0], min(stock, point.new)
        is_more = outcome.ordered[period, index] > usual.ordered[period, index]
        if is_more and usual_period == period and quantity <= usual_quantity + TOLERANCE:
            # The day's first order is as usual, so the change is a second one.
            quantity, stock, usual_period, usual_quantity = placed[-1], point.new, None, 0.0
    due = period + simulation.experiment.problem.rules.transit[index]
    holding = [each.end for each in outages if each.start <= due <= each.end]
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


def _first_change(
    simulation: Simulation, policy: str, index: int, outages: list[Outage]
) -> tuple[Cause, int]:
    """What first changes a product's orders, and the period of the sooner of the two orders."""
    outcomes = simulation.steady.policies
    ordered = outcomes[policy].ordered[:, index]
    gaps = {name: (ordered - outcomes[name].ordered[:, index]).cumsum() for name in outcomes}
    changes: dict[Cause, Flags] = {
        "policy": gaps[DEFAULT] > TOLERANCE,
        "outage": gaps[NORMAL] > TOLERANCE,
    }
    if simulation.experiment.moved_units[index]:
        has_later_order = ordered[::-1].cumsum()[::-1] > TOLERANCE
        changes["policy"] |= (gaps[DEFAULT] < -TOLERANCE) & has_later_order
    found = [(cause, int(flags.argmax())) for cause, flags in changes.items() if flags.any()]
    if not found:
        return "", 0
    if not outages:
        return found[0]
    # What matters first of a product that is out is what the outage does to its own order, unless
    # it can be bought ahead.
    return min(found, key=itemgetter(1)) if any(each.known for each in outages) else found[-1]


def next_order(outcome: Outcome, index: int, since: int = 0) -> int | None:
    """The period of the product's first order from `since` on."""
    return next((period for period in outcome.order_periods(index) if period >= since), None)
