"""A scenario's money and periods as a manager would say them. All text is plain."""

from eoq_core.schema.notation import count_text, money_text, quantity_text
from eoq_core.simulation.scenario import Scenario

number, units, money = quantity_text, count_text, money_text


def amount(scenario: Scenario, value: float) -> str:
    """Money in the scenario's currency."""
    return money_text(value, scenario.currency)


def reference_name(scenario: Scenario) -> str:
    """What the normal policy's run is called."""
    return "With no event" if scenario.tried_events else "With no outage"


def on(scenario: Scenario, period: int) -> str:
    """In week 6, on day 6 or on Tue 12 Jan."""
    return f"{'in' if scenario.period == 'week' else 'on'} {scenario.when(period)}"


def during(scenario: Scenario, first: int, last: int) -> str:
    if first == last:
        return on(scenario, first)
    return f"from {scenario.when(first)} to {scenario.when(last)}"


def order_units(quantity: float) -> str:
    """An order is not rounded as an estimate is: to two decimals at most."""
    return f"{round(quantity, 2):,.10g}"


def order_advice(scenario: Scenario, period: int | None, quantity: float | None = None) -> str:
    """For instance "Order now", or "Order 100 in week 6"."""
    if period is None:
        return f"No order by {scenario.when(scenario.periods)}"
    size = "" if quantity is None else f" {order_units(quantity)}"
    return f"Order{size} {on(scenario, period) if period else 'now'}"
