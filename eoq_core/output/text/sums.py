"""Figures that a reader will add up, rounded so that the sum holds as it is printed."""

import operator
from dataclasses import dataclass
from decimal import Decimal
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from eoq_core.numerics import Array
from eoq_core.schema.notation import whole_level
from eoq_core.schema.policy_names import DEFAULT
from eoq_core.simulation.advised_orders import AdvisedOrder, ReorderPoint
from eoq_core.simulation.scenario import Scenario
from eoq_core.simulation.simulate import Simulation

# A point that lies a hair above a whole number needs many digits to be seen to round up.
_MORE_DECIMALS = 5


@dataclass(frozen=True)
class PrintedPoint:
    """A reorder point's parts, with the fewest decimals at which they give the printed points."""

    demand: float
    protection: float
    safety: float
    shares: tuple[float, ...]
    their_demands: tuple[float, ...]
    extra: float  # a period
    usual: int
    point: int

    @classmethod
    def of(cls, point: ReorderPoint) -> Self:
        fewest = sum(0 < point.demand < size for size in (10, 1, 0.1, 0.01))
        tries = (
            cls._rounded(point, decimals, share_decimals)
            for decimals in range(fewest, fewest + _MORE_DECIMALS)
            for share_decimals in range(2, decimals + 4)
        )
        for printed in tries:
            new = printed.point if point.inflows else printed.usual
            totals = map(printed._total, (printed.demand, printed.new_demand))
            if list(map(whole_level, totals)) == [printed.usual, new]:
                break
        return printed

    @classmethod
    def _rounded(cls, point: ReorderPoint, decimals: int, share_decimals: int) -> Self:
        demand, protection = round(point.demand, decimals), round(point.protection, 4)
        safety = round(point.safety_stock, decimals)
        if safety and point.usual % 1 == 0:
            # A forecast's safety stock is what remains of its point, so it takes up the rounding.
            safety = round(point.usual - demand * protection, decimals + 4)
        shares = tuple(round(each.share, share_decimals) for each in point.inflows)
        theirs = tuple(round(each.demand, decimals) for each in point.inflows)
        extra = round(sum(map(operator.mul, shares, theirs)), decimals)
        points = whole_level(point.usual), whole_level(point.new)
        return cls(demand, protection, safety, shares, theirs, extra, *points)

    @property
    def new_demand(self) -> float:
        return self.demand + self.extra

    def share_text(self, inflow: int) -> str:
        return f"{exact_text(100 * self.shares[inflow])}%"

    def usual_sum(self, period: str) -> str:
        """For instance "20 a week × 3 weeks = 60"."""
        return self._sum(self.demand, self.usual, period)

    def new_sum(self, period: str) -> str:
        return self._sum(self.new_demand, self.point, period)

    def _total(self, demand: float) -> float:
        return round(demand * self.protection + self.safety, 4)

    def _sum(self, demand: float, point: int, period: str) -> str:
        span = f"{exact_text(self.protection)} {period}{'s' * (self.protection != 1)}"
        working = f"{exact_text(demand)} a {period} × {span}"
        if self.safety:
            working += f" {'+' if self.safety > 0 else '−'} {exact_text(abs(self.safety))}"
            working += " safety stock" if self.safety > 0 else " of negative safety stock"
        total = exact_text(self._total(demand))
        return f"{working} = {total}" + f", rounded up to {point:,}" * (total != f"{point:,}")


@dataclass(frozen=True)
class PrintedOrder:
    """An advised order's figures, as the headline, chart, table, formula and reports give them."""

    quantity: float
    stock: float
    usual: int
    point: int

    @classmethod
    def of(cls, order: AdvisedOrder, *, is_loose: bool) -> Self:
        """The point is rounded up. An expected stock follows it, so that their gap is kept."""
        point, gap = whole_level(order.point.new), order.point.new - order.stock
        stock = round(order.stock, 2)
        if stock % 1 and order.period is not None:
            stock = max(point - (round(gap, 2) if is_loose else whole_level(gap)), 0)
        return cls(round(order.quantity, 2), stock, whole_level(order.point.usual), point)


def printed_profit(simulation: Simulation, policy: str) -> float:
    """A policy's profit, moved by under one unit of money to differ from the default's by its gain.

    The gain is what every screen quotes, so it is the figure that keeps its own rounding.
    """
    default = simulation.summary(DEFAULT)["profit"]
    return rounded_money(default) + rounded_gain(simulation.difference(policy, DEFAULT).mean)


def rounded_gain(gain: float) -> float:
    """A gain has no cents, like the profits that it lies between, unless it is nothing else."""
    return round(gain, 2 if abs(gain) < 1 else 0)


def rounded_money(value: float) -> float:
    """The amount that `money_text` prints."""
    return round(value, 2 if abs(value) < 10 else 0)


def profit_name(scenario: Scenario) -> str:
    """What is left of revenue is profit only if the cost of the goods has been taken off."""
    products = scenario.products
    if any(product.cost for product in products):
        return "profit"
    if any(product.holding_cost or product.order_cost for product in products):
        return "revenue less penalty and stock costs"
    return "revenue less penalty"


def apportioned(parts: ArrayLike, decimals: int) -> Array:
    """The parts rounded so that they add up to their rounded sum. The largest remainders go up.

    >>> apportioned([24.6, 7.8, 5.9], decimals=0).tolist()
    [24.0, 8.0, 6.0]
    """
    scaled = np.asarray(parts, float) * 10**decimals
    rounded = np.floor(scaled)
    spare = round(scaled.sum() - rounded.sum())
    rounded[np.argsort(rounded - scaled, kind="stable")[:spare]] += 1
    return rounded / 10**decimals


def exact_text(value: float) -> str:
    """A figure that has been rounded already, with no exponent however small it is."""
    digits = Decimal(f"{round(value, 8) + 0.0:.12g}")
    return f"{digits:,f}"
