"""Steps 4 and 5 in a sentence, and their formulas with this case's numbers. All text is plain."""

from statistics import NormalDist

import numpy as np
import pandas as pd

from eoq_core.output.charts.style import POLICY_STYLES
from eoq_core.output.text.tables import figure_text
from eoq_core.output.text.wording import during, on, order_advice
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


def reorder_working(comparison: Comparison, code: str) -> list[str]:
    """Step 5 for one product."""
    scenario = comparison.scenario
    index = scenario.codes.index(code)
    product, row = scenario.products[index], comparison.reorder.iloc[index]
    shown = row[row.map(pd.api.types.is_number)].map(figure_text)
    plus_safety = f"× {shown['lead_time']} + {shown['safety_stock']}"
    lines = [
        f"Safety stock = z at {scenario.service_level:.1%} × spread of demand × √lead time = "
        f"{NormalDist().inv_cdf(scenario.service_level):.3f} × {figure_text(product.demand_sd)} × "
        f"√{shown['lead_time']} = {shown['safety_stock']} units",
        "Usual reorder point = demand × lead time + safety stock = "
        f"{shown['demand']} {plus_safety} = {shown['reorder_point']} units",
        "New reorder point = new demand × lead time + safety stock = "
        f"{shown['new_demand']} {plus_safety} = {shown['new_reorder_point']} units",
        f"Stock on hand and on order {on(scenario, row['review_period'])} is {shown['position']} "
        f"units. {order_advice(scenario, row['next_order'])}.",
    ]
    if pd.notna(row["eoq"]):
        lines.append(
            "EOQ = √(2 × yearly demand × order cost ÷ holding cost) = "
            f"√(2 × {figure_text(product.demand * scenario.periods_a_year)} × "
            f"{figure_text(product.order_cost)} ÷ {figure_text(product.holding_cost)}) = "
            f"{shown['eoq']} units, and {shown['new_eoq']} at the new demand"
        )
    return lines


def product_to_watch(comparison: Comparison) -> str:
    """Whose curve to show first: the substitute that runs out, or else gains most demand."""
    if knock_ons := comparison.verdict.knock_ons:
        return knock_ons[0].product
    rows = comparison.reorder
    gained = (rows["new_demand"] - rows["demand"]).mask(rows["out"], -1)
    return rows.at[gained.idxmax(), "product"]


def review_note(comparison: Comparison) -> str:
    """The terms of step 5's table, in plain words."""
    note = (
        f"Dates are for the {POLICY_STYLES[comparison.verdict.policy].label.lower()} policy, if "
        "demand is as forecast. Order when stock on hand and on order falls to the reorder point. "
        "Safety stock is the part of it that covers unusually busy days. An arrow leads to the "
        "figure at the new demand, while the late product's shelf is empty."
    )
    if comparison.reorder["eoq"].notna().any():
        note += " The EOQ is the order size that keeps ordering and holding cost lowest."
    return note


def money_note(comparison: Comparison) -> str:
    """The money table's terms, in plain words."""
    scenario, simulation = comparison.scenario, comparison.simulation
    note = "Normal has no outage. A knock-on stockout is a substitute running out in turn."
    money = simulation.money()
    if money["revenue"].max() > money.at["normal", "revenue"] * (1 + TOLERANCE) + TOLERANCE:
        note += " An outage raises revenue here, since buyers move to dearer products."
    if not scenario.currency:
        note += " Money is in the currency of your prices."
    if money["carried_forward"].any():
        note += " Ordering cost carried forward is credited back: it bought stock for later."
    if scenario.runs > 1:
        note += f" Figures are means of {scenario.runs:,} runs with random demand and factors."
    return note
