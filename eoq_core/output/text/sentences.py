"""Steps 4 and 5 in a sentence, and their formulas with this case's numbers. All text is plain."""

import numpy as np

from eoq_core.output.text.tables import figure_text
from eoq_core.output.text.wording import during, on
from eoq_core.schema.names import listing
from eoq_core.schema.notation import count_text, quantity_text
from eoq_core.simulation.advice import spells, worst_outages
from eoq_core.simulation.comparison import Comparison
from eoq_core.simulation.scenario import Outage, Scenario
from eoq_core.steps.step5_reorder import TOLERANCE


def outage_sentence(scenario: Scenario, outage: Outage) -> str:
    label, when = scenario.label(outage.product), during(scenario, outage.start, outage.end)
    sentence = f"No delivery of {label} arrives {when}"
    if outage.kind == "recall":
        sentence = f"{label} is recalled, and none arrives {when}"
    if outage.told_end != outage.end:
        sentence += f", though it is expected to end {on(scenario, outage.told_end)}"
    return f"{sentence}."


def stockout_answer(comparison: Comparison) -> str:
    scenario, flows = comparison.scenario, comparison.flows
    out = list(dict.fromkeys(outage.product for outage in worst_outages(scenario)))
    if not out:
        return "No supply is interrupted. Add an outage to see where its buyers go."
    short = comparison.simulation.steady.policies["default"].short
    empty = spells(np.any(short[:, list(map(scenario.codes.index, out))] > TOLERANCE, axis=1))
    names = listing([scenario.label(code) for code in out])
    if not empty:
        return f"There is enough {names} in stock to last through this outage."
    moved = flows.loc[(flows["to"] != "") & ~flows["to_is_out"], "units"].sum()
    first = max(empty, key=len)[0]
    when = f"From {scenario.when(first)}, buyers find no {names}"
    lost = flows["units"].sum() - moved
    return (
        f"{when if len(out) == 1 else f'{names} run out'}. "
        f"Substitutes take on {count_text(moved)} a {scenario.period}, "
        f"and {quantity_text(lost) if lost > TOLERANCE else 'none'} are lost."
    )


def demand_working(comparison: Comparison) -> list[str]:
    """Step 4 for each product that gains demand."""
    scenario, flows = comparison.scenario, comparison.flows
    demand = {product.product: product.demand for product in scenario.products}
    lines = []
    for row in comparison.reorder[~comparison.reorder["out"]].itertuples():
        inflows = flows[flows["to"] == row.product]
        added = "".join(
            f" + {share:.3g} × {figure_text(demand[source])}"
            for source, share in zip(inflows["from"], inflows["share"], strict=True)
        )
        if added:
            result = f"{figure_text(row.new_demand)} units a {scenario.period}"
            lines.append(f"{row.name}: {figure_text(row.demand)}{added} = {result}")
    return lines
