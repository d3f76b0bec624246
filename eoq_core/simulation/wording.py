"""Numbers and periods as a manager would say them. All text is plain: escape it to show it."""

from collections import Counter
from collections.abc import Mapping, Sequence

from eoq_core.simulation.scenario import Scenario

_MOST_LISTED = 4


def number(value: float) -> str:
    """Whole from 10 up, and two significant digits below: 1,200 and 3.5 and 0.25."""
    return f"{value:,.0f}" if abs(value) >= 10 else f"{round(value, 4) + 0.0:.2g}"


def units(value: float) -> str:
    text = number(value)
    return f"{text} unit" if text == "1" else f"{text} units"


def money(value: float, currency: str) -> str:
    """$1,200 or 3.50 CHF."""
    digits = f"{abs(value):,.0f}" if abs(value) >= 10 or not value else f"{abs(value):.2f}"
    sign = "−" if value < 0 and digits != "0.00" else ""
    return f"{sign}{digits} {currency}" if currency.isalpha() else f"{sign}{currency}{digits}"


def amount(scenario: Scenario, value: float) -> str:
    """Money in the scenario's currency."""
    return money(value, scenario.currency)


def on(scenario: Scenario, period: int) -> str:
    """In week 6, on day 6 or on Tue 12 Jan."""
    return f"{'in' if scenario.period == 'week' else 'on'} {scenario.when(period)}"


def during(scenario: Scenario, first: int, last: int) -> str:
    if first == last:
        return on(scenario, first)
    return f"from {scenario.when(first)} to {scenario.when(last)}"


def listing(items: Sequence[str]) -> str:
    """A, B and C; a long list ends in "3 more"."""
    if len(items) > _MOST_LISTED:
        items = [*items[: _MOST_LISTED - 1], f"{len(items) - _MOST_LISTED + 1} more"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def told_apart(names: Mapping[str, str]) -> dict[str, str]:
    """By code: each product's name, with its code where two share a name."""
    times = Counter(names.values())
    return {code: name if times[name] == 1 else f"{name} ({code})" for code, name in names.items()}
