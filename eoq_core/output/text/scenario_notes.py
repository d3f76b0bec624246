"""What a reader of a scenario's results should know about its input. All text is plain."""

import math

from eoq_core.schema.notation import day_text
from eoq_core.simulation.scenario import FRESH_DAYS, Product, Scenario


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
        if scenario.format == 1 and not math.isclose(product.lead_time, lead_time, abs_tol=1e-6):
            notes.append(
                f"{product.label}: a lead time of {product.lead_time:.3g} is simulated as "
                f"{lead_time}, since goods arrive at the start of a later {scenario.period}."
            )
        notes += _product_notes(product)
    notes += [
        f"The outage of {scenario.label(outage.product)} starts after the last {scenario.period}, "
        "so it has no effect."
        for outage in scenario.outages
        if outage.start > scenario.periods
    ]
    if scenario.runs == 1 and scenario.demand_varies:
        notes.append("This is one random draw of demand. Use more runs for means and bands.")
    return notes


def _product_notes(product: Product) -> list[str]:
    notes = []
    if product.on_hold:
        notes.append(
            f"{product.label} is not ordered until you answer the question about it on Orders."
        )
    if product.on_hand < 0:
        notes.append(f"{product.label}: stock of {product.on_hand:g} counts as 0. Recount it.")
    if product.demand == 0 and not product.forecast:
        notes.append(
            f"{product.label} has zero demand, so it is ordered only for buyers who move to it."
        )
    return notes
