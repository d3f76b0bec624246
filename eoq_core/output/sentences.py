"""Each step's answer in a sentence, and its formula with this case's numbers. All plain text."""

from collections.abc import Mapping
from statistics import NormalDist

import numpy as np
import pandas as pd

from eoq_core.output.shares import in_hundredths
from eoq_core.output.style import POLICY_STYLES
from eoq_core.output.tables import figure_text
from eoq_core.simulation.advice import spells, worst_outages
from eoq_core.simulation.comparison import Comparison
from eoq_core.simulation.scenario import Outage, Scenario
from eoq_core.simulation.wording import during, listing, number, on, units
from eoq_core.steps.analysis import GroupAnalysis
from eoq_core.steps.factors.edits import factor_matrix
from eoq_core.steps.groups import misfits
from eoq_core.steps.reorder import TOLERANCE

Pair = tuple[str, str]


def pairs_answer(pairs: pd.DataFrame, labels: Mapping[str, str]) -> str:
    linked = pairs[pairs["dependent"] == 1]
    if linked.empty:
        return "None of these products stands in for another."
    shown = int(((linked["verdict"] == "substitutes") | linked["overridden"]).sum())
    if not shown and len(linked) == len(pairs):
        return "The sales neither confirm nor rule out this group, so it counts as you made it."
    if len(pairs) == 1:
        return f"{listing(list(labels.values()))} stand in for each other."
    count = "All" if len(linked) == len(pairs) else f"{len(linked):,} of"
    sentence = f"{count} {len(pairs):,} pairs count as substitutes"
    unverified = f"{len(linked) - shown:,}" if shown else "all"
    sentence += f", {unverified} of them unverified." if shown < len(linked) else "."
    if strays := [labels[code] for code in misfits(pairs)]:
        verb = "does" if len(strays) == 1 else "do"
        sentence += f" {listing(strays)} {verb} not belong in this group."
    return sentence


def telling_pair(pairs: pd.DataFrame) -> Pair:
    """The pair to show first: one that lost its 1, if there is any."""
    first = pairs.iloc[pairs["chance"].argmin()]
    return first["product_a"], first["product_b"]


def pair_row(pairs: pd.DataFrame, pair: Pair) -> pd.Series:
    return pairs[pairs["product_a"].isin(pair) & pairs["product_b"].isin(pair)].iloc[0]


def pair_reason(row: pd.Series) -> str:
    """What the sales say of a pair, as a sentence."""
    reason = row["findings"]
    return f"{reason[:1].upper()}{reason[1:]}."


def basket_working(pairs: pd.DataFrame, labels: Mapping[str, str], pair: Pair, baskets: int) -> str:
    row = pair_row(pairs, pair)
    return (
        f"{labels[pair[0]]} and {labels[pair[1]]}: support = {row['together']:,.0f} ÷ {baskets:,} "
        f"= {row['together'] / baskets:.3%}. Baskets of these sizes would hold both "
        f"{figure_text(row['expected_together'])} times by chance."
    )


def gap_working(analysis: GroupAnalysis, labels: Mapping[str, str], pair: Pair) -> str:
    found = analysis.gap_working(*pair)
    if found is None:
        return f"{labels[pair[0]]} has no past stockout to put into it."
    when_out, usual, own = map(figure_text, (found.during, found.usual, found.source_usual))
    result = (found.during - found.usual) / found.source_usual
    return f"{labels[pair[0]]} → {labels[pair[1]]}: ({when_out} − {usual}) ÷ {own} = {result:.2f}"


def strongest_factor(factors: pd.DataFrame) -> Pair:
    """The factor to show first: the largest of those that were measured, if any was."""
    first = factors.iloc[(factors["factor"] + (factors["stockout_days"] > 0)).argmax()]
    return first["from"], first["to"]


def factor_answer(factors: pd.DataFrame, labels: Mapping[str, str], pair: Pair) -> str:
    link = factors.set_index(["from", "to"]).loc[pair]
    lost = in_hundredths(factor_matrix(factors, list(labels))).iloc[:, -1][pair[0]]
    verb = "are assumed to take" if link["kind"] == "assumed" else "take"
    share = f"{link['factor']:.0%}" if link["factor"] else "none"
    return (
        f"When {labels[pair[0]]} runs out, {share} of its buyers {verb} "
        f"{labels[pair[1]]}, and {lost:.0%} buy nothing instead."
    )


def contradictions(factors: pd.DataFrame, labels: Mapping[str, str]) -> list[str]:
    return [
        f"The sales contradict your {link['factor']:.2f} for {labels[link['from']]} → "
        f"{labels[link['to']]}: they put it at {link['estimate']:.2f} (90% interval "
        f"{link['estimate_low']:.2f} to {link['estimate_high']:.2f}). Your figure stays in use."
        for link in factors[factors["contradicted"]].to_dict("records")
    ]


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
        f"{when if len(out) == 1 else f'{names} run out'}. Substitutes take on {units(moved)} a "
        f"{scenario.period}, and {number(lost) if lost > TOLERANCE else 'none'} are lost."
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
        f"units. {row['advice']}.",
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
