"""Figures that a reader will add up, rounded so that the sum holds as it is printed."""

import numpy as np
from numpy.typing import ArrayLike

from eoq_core.numerics import TOLERANCE, Array
from eoq_core.schema.notation import count_text, level_text, quantity_text
from eoq_core.schema.policy_names import DEFAULT
from eoq_core.simulation.scenario import Scenario
from eoq_core.simulation.simulate import Simulation


def demand_sum(usual: float, new: float) -> tuple[str, str, str]:
    """The usual demand, its rise and the new demand. The rise takes up the rounding.

    >>> demand_sum(21.4, 42.6)
    ('21', '22', '43')
    """
    before, after = quantity_text(usual), quantity_text(new)
    return before, exact_text(_as_printed(after) - _as_printed(before)), after


def reorder_point_sum(point: float, safety: float, demand: float, lead: float, period: str) -> str:
    """A reorder point as expected sales plus safety stock, with the demand a period if it fits.

    >>> reorder_point_sum(90, 0, demand=30, lead=3, period="week")
    '30 a week × 3 weeks = 90'
    >>> reorder_point_sum(327.9, 29.5, demand=42.63, lead=7, period="day")
    '298 sold in 7 days + 30 safety stock = 328'
    """
    total, spare, rate = level_text(point), level_text(safety), quantity_text(demand)
    sold = _as_printed(total) - _as_printed(spare)
    if abs(_as_printed(rate) * _as_printed(quantity_text(lead)) - sold) < TOLERANCE:
        working = f"{rate} a {period} × {count_text(lead, period)}"
    else:
        working = f"{exact_text(sold)} sold in {count_text(lead, period)}"
    if spare.startswith("−"):
        working += f" − {spare[1:]} of negative safety stock"
    elif spare != "0":
        working += f" + {spare} safety stock"
    return f"{working} = {total}"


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
    """A figure that has been rounded already."""
    return f"{round(value, 4):,.10g}"


def _as_printed(text: str) -> float:
    return float(text.replace(",", "").replace("−", "-"))
