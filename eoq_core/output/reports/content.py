"""What both kinds of report say, before it is set as text or as cells."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import date

from eoq_core.examples.fill import TABLE_9_NOTE
from eoq_core.numerics import TOLERANCE
from eoq_core.output.text.differences import differing_inputs
from eoq_core.output.text.term_table import assumption_warning, doubts
from eoq_core.paths import DATA
from eoq_core.simulation.comparison import Comparison
from eoq_core.simulation.scenario import Factor, Product, Scenario, load_scenario


@dataclass(frozen=True)
class Order:
    """An order to place, or with no `placed`, one that is open already."""

    product: Product
    label: str
    quantity: float
    placed: int | None
    due: int
    held: bool  # by an outage, so that it arrives after it is due


def title(scenario: Scenario) -> str:
    return scenario.name or "Reorder report"


def orders(comparison: Comparison) -> list[Order]:
    """The open orders, then those that the advised policy places at forecast demand."""
    scenario, outages = comparison.scenario, defaultdict(list)
    for outage in scenario.outages:
        outages[outage.product].append(outage)

    def order(index: int, quantity: float, placed: int | None, due: int) -> Order:
        product = scenario.products[index]
        held = any(outage.start <= due <= outage.end for outage in outages[product.product])
        return Order(product, scenario.label(product.product), quantity, placed, due, held)

    outcome = comparison.simulation.steady.policies[comparison.advice.policy]
    lead_times, first = scenario.lead_times, int(scenario.clock != "firm")
    periods, indices = (axis.tolist() for axis in (outcome.ordered > TOLERANCE).nonzero())
    return [
        order(scenario.index(each.product), each.quantity, None, max(each.due, first))
        for each in scenario.open_orders
    ] + [
        order(index, units, period, period + lead_times[index])
        for period, index in zip(periods, indices, strict=True)
        for units in outcome.orders_in(period, index)
    ]


def day_of(scenario: Scenario, period: int | None) -> date | None:
    """None without a calendar, and for an order due beyond any."""
    try:
        return None if period is None else scenario.date_of(period)
    except OverflowError:
        return None


def basis(factor: Factor) -> str:
    return factor.basis or "given in the scenario"


def caveats(scenario: Scenario) -> list[str]:
    """What was assumed, or simulated otherwise than it was given."""
    found = [*filter(None, [assumption_warning(scenario)]), *doubts(scenario), *scenario.notes()]
    if scenario.bookkeeping == "published":
        found.append(
            "Stock is counted as in the paper's tables: a delivery sets the level to the order "
            "quantity, and the level goes negative by unmet demand. Real stock is conserved."
        )
    return found


def table_9_note(scenario: Scenario) -> str | None:
    """For the published example, under any name. Once it is edited, the note no longer holds."""
    published = load_scenario(DATA / "published-example.json")
    if scenario.codes != published.codes:
        return None
    published = published.changed(
        bookkeeping=scenario.bookkeeping, currency=scenario.currency, policy=scenario.policy
    )
    return None if differing_inputs([scenario, published]) else TABLE_9_NOTE
