"""What a reader of a scenario's results should know about its input. All text is plain."""

import math

from eoq_core.schema.events import EVENT_NOUNS
from eoq_core.schema.names import listing
from eoq_core.schema.notation import day_text
from eoq_core.simulation.scenario import FRESH_DAYS, Event, Scenario


def simulation_notes(scenario: Scenario) -> list[str]:
    """Whatever is in doubt, or simulated otherwise than it was given."""
    notes = []
    counted, today = scenario.stock_counted, scenario.start_date
    if counted and today and (today - counted).days > FRESH_DAYS:
        notes.append(
            f"Stock on hand was counted on {day_text(counted)}, and recent sales are "
            "not known. Enter today's stock, or add newer sales or a newer stock file."
        )
    for product, lead_time in zip(scenario.products, scenario.lead_times, strict=True):
        label = scenario.label(product.product)
        if scenario.format == 1 and not math.isclose(product.lead_time, lead_time, abs_tol=1e-6):
            notes.append(
                f"{label}: a lead time of {product.lead_time:.3g} is simulated as "
                f"{lead_time}, since goods arrive at the start of a later {scenario.period}."
            )
    notes += _product_notes(scenario)
    too_late = (
        _name(scenario, each) for each in scenario.invented if each.start > scenario.periods
    )
    notes += [
        f"{name} starts after the last {scenario.period}, so it has no effect."
        for name in dict.fromkeys(too_late)
    ]
    if scenario.runs == 1 and scenario.demand_varies:
        notes.append("This is one random draw of demand. Use more runs for means and bands.")
    return notes


def _name(scenario: Scenario, event: Event) -> str:
    noun = "outage" if event.is_outage else EVENT_NOUNS[event.kind].lower()
    subject = event.supplier or (scenario.label(event.product) if event.product else "the shop")
    return f"The {noun} of {subject}"


def _product_notes(scenario: Scenario) -> list[str]:
    """A sentence for each doubt, however many products share it."""
    products, notes = scenario.products, []
    if held := [scenario.label(each.product) for each in products if each.on_hold]:
        verb, them = ("is", "it") if len(held) == 1 else ("are", "each")
        notes.append(
            f"{listing(held)} {verb} not ordered until you answer the question about {them} on "
            "Orders."
        )
    notes += [
        f"{scenario.label(each.product)}: stock of {each.on_hand:g} counts as 0. Recount it."
        for each in products
        if each.on_hand < 0
    ]
    idle = [each for each in products if each.demand == 0 and not each.is_forecast]
    if idle:
        verbs = "has zero demand, so it is" if len(idle) == 1 else "have zero demand, so each is"
        names = listing([scenario.label(each.product) for each in idle])
        notes.append(f"{names} {verbs} ordered only for buyers who move to it.")
    return notes
