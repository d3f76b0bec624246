"""Step 4 in words: what is out, and where its buyers go. All text is plain."""

import numpy as np
import pandas as pd

from eoq_core.output.text.tables import figure_text
from eoq_core.output.text.wording import during, on
from eoq_core.schema.names import listing
from eoq_core.schema.notation import count_text, quantity_text
from eoq_core.simulation.advice import spells, worst_outages
from eoq_core.simulation.comparison import Comparison
from eoq_core.simulation.outages import GAP, OVERDUE, RECALL
from eoq_core.simulation.policies import DEFAULT
from eoq_core.simulation.scenario import Outage, Scenario
from eoq_core.steps.step5_reorder import TOLERANCE


def invented(scenario: Scenario) -> str:
    """What a headline opens with if an outage is not real."""
    origins = {outage.origin for outage in scenario.outages}
    if "example" in origins:
        return "Example: "
    return "What if: " if "what-if" in origins else ""


def outage_sentence(scenario: Scenario, outage: Outage) -> str:
    label = scenario.label(outage.product)
    if outage.origin == OVERDUE:
        back = scenario.when(outage.end + 1)
        return f"An order of {label} is overdue. No delivery is assumed before {back}."
    if outage.origin == GAP:
        return f"Stock of {label} does not last until its delivery {on(scenario, outage.end + 1)}."
    if outage.end == Outage.NO_END:
        when = f"from {scenario.when(outage.start)} until further notice"
    else:
        when = during(scenario, outage.start, outage.end)
    sentence = f"No delivery of {label} arrives {when}"
    if outage.kind == RECALL:
        sentence = f"{label} is recalled, and none arrives {when}"
    if outage.told_end != outage.end:
        sentence += f", though it is expected to end {on(scenario, outage.told_end)}"
    return f"{sentence}."


def stockout_answer(comparison: Comparison) -> str:
    scenario, flows = comparison.scenario, comparison.flows
    out = list(dict.fromkeys(outage.product for outage in worst_outages(scenario)))
    if not out:
        return "No supply is interrupted. Add an outage to see where its buyers go."
    short = comparison.steady.policies[DEFAULT].short[:, list(map(scenario.codes.index, out))]
    empty = spells(np.any(short > TOLERANCE, axis=1))
    names = listing([scenario.label(code) for code in out])
    if not empty:
        return f"{invented(scenario)}There is enough {names} in stock to last through this outage."
    first = scenario.when(max(empty, key=len)[0])
    cause = f"From {first}, buyers find no {names}" if len(out) == 1 else f"{names} run out"
    moved = flows.loc[(flows["to"] != "") & ~flows["to_is_out"], "units"].sum()
    lost = flows["units"].sum() - moved
    if moved <= TOLERANCE:
        effect = f"No substitute takes their place: {count_text(lost)} a {scenario.period} are lost"
    else:
        effect = (
            f"Substitutes take on {count_text(moved)} a {scenario.period}, "
            f"and {quantity_text(lost) if lost > TOLERANCE else 'none'} are lost"
        )
    return f"{invented(scenario)}{cause}. {effect}."


def demand_table(comparison: Comparison) -> pd.DataFrame:
    """What is out comes first, then what gains most."""
    rows, unit = comparison.demand, f"units a {comparison.scenario.period}"
    rows = rows.assign(gained=rows["new_demand"] - rows["demand"])
    rows = rows.sort_values(["out", "gained"], ascending=False, kind="stable")
    rise = (rows["new_demand"] / rows["demand"] - 1).where(rows["demand"] > 0)
    return pd.DataFrame(
        {
            "Product": rows["name"],
            f"Usual demand ({unit})": rows["demand"].map(quantity_text),
            f"New demand ({unit})": rows["new_demand"].map(quantity_text).mask(rows["out"], "out"),
            "Change": rise.map("{:+.0%}".format).mask(rows["out"] | rise.isna(), "–"),
        }
    )


def demand_working(comparison: Comparison) -> list[str]:
    """The formula for each product that gains demand."""
    rows, flows = comparison.demand, comparison.flows
    demand = rows.set_index("product")["demand"]
    lines = []
    for row in rows[~rows["out"]].itertuples():
        inflows = flows[flows["to"] == row.product]
        added = "".join(
            f" + {share:.3g} × {figure_text(demand[source])}"
            for source, share in zip(inflows["from"], inflows["share"], strict=True)
        )
        if added:
            result = f"{figure_text(row.new_demand)} units a {comparison.scenario.period}"
            lines.append(f"{row.name}: {figure_text(row.demand)}{added} = {result}")
    return lines
