"""Step 4 in words: what is out, and where its buyers go. All text is plain."""

from collections.abc import Sequence

import pandas as pd

from eoq_core.numerics import TOLERANCE
from eoq_core.output.text.sums import apportioned, exact_text
from eoq_core.output.text.tables import figure_text
from eoq_core.output.text.wording import during, on
from eoq_core.schema.events import RECALL
from eoq_core.schema.names import listing
from eoq_core.schema.notation import UNKNOWN, count_text
from eoq_core.simulation.comparison import Comparison
from eoq_core.simulation.outages import GAP, OVERDUE
from eoq_core.simulation.scenario import Outage, Scenario
from eoq_core.simulation.stockout import WorstStockout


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
        is_empty = scenario.products[scenario.codes.index(outage.product)].on_hand <= TOLERANCE
        state = "is out of stock" if is_empty else "will run out"
        if outage.end == Outage.NO_END:
            return f"{label} {state}, and no delivery is in sight."
        return f"{label} {state}, and no delivery comes before {scenario.when(outage.end + 1)}."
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
    scenario, stockout = comparison.scenario, comparison.stockout
    names = listing(comparison.demand.loc[stockout.out, "name"].tolist())
    if not stockout.periods:
        return "No supply is interrupted. Add an outage to see where its buyers go."
    if not stockout.is_felt:
        return f"{invented(scenario)}There is enough {names} in stock to last through this outage."
    flows, rate = printed_flows(comparison.flows), f"a {scenario.period}"
    moved = flows.loc[(flows["to"] != "") & ~flows["to_is_out"], "units"].sum()
    lost = flows["units"].sum() - moved
    if moved <= TOLERANCE:
        effect = f"No substitute takes their place, so {_units(lost)} {rate} {_are(lost)} lost"
    else:
        rest = f"{exact_text(lost)} {_are(lost)}" if lost > TOLERANCE else "none are"
        effect = f"Substitutes take on {_units(moved)} {rate}, and {rest} lost"
    cause = f"Buyers find no {names} {_stretch(stockout)}"
    if stockout.out.sum() > 1:
        cause = f"{names} are out {_stretch(stockout)}"
    return f"{invented(scenario)}{cause}. {effect}."


def printed_flows(flows: pd.DataFrame) -> pd.DataFrame:
    """The flows in round figures, which add up to each product's demand as it is printed."""
    decimals = _decimals(flows)
    units = flows.groupby("from")["units"].transform(lambda parts: apportioned(parts, decimals))
    return flows.assign(units=units)


def demand_table(comparison: Comparison) -> pd.DataFrame:
    """What is out comes first, then what gains most."""
    rows, unit = comparison.demand, f"units a {comparison.scenario.period}"
    flows, decimals = printed_flows(comparison.flows), _decimals(comparison.flows)
    gained = rows["product"].map(flows.groupby("to")["units"].sum()).astype(float).fillna(0.0)
    usual = rows["demand"].map(lambda units: round(units, max(decimals, _decimals_of(units))))
    rows = rows.assign(usual=usual, gained=gained, rank=gained.mask(rows["out"], usual))
    rows = rows.sort_values(["out", "rank"], ascending=False, kind="stable")
    new = (rows["usual"] + rows["gained"]).map(exact_text)
    rise = (rows["gained"] / rows["usual"]).where(rows["usual"] > 0)
    return pd.DataFrame(
        {
            "Product": rows["name"],
            f"Usual demand ({unit})": rows["usual"].map(exact_text),
            f"New demand ({unit})": new.mask(rows["out"], "out"),
            "Change": rise.map("{:+.0%}".format).where(~rows["out"] & (rise > 0), UNKNOWN),
        }
    )


def demand_note(comparison: Comparison) -> str:
    """Which days the table is about, if that matters."""
    stockout = comparison.stockout
    if stockout.periods and any(product.forecast for product in comparison.scenario.products):
        return f"Usual demand is the forecast {_stretch(stockout)}."
    return ""


def neighbours_note(scenario: Scenario, members: Sequence[str], neighbours: Sequence[str]) -> str:
    """About the products outside a group whose buyers can reach it."""
    if drawn := [product.label for product in scenario.products if product.product not in members]:
        return f"Also shown, because their buyers can move to this group: {listing(drawn)}."
    if set(neighbours) - set(scenario.codes):
        return (
            f"Buyers of {count_text(len(neighbours), 'other product')} can move to this group. "
            "They are not shown here, but the order list counts them, so it may order more."
        )
    return ""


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


def _stretch(stockout: WorstStockout) -> str:
    scenario, periods = stockout.scenario, stockout.periods
    if periods[-1] >= scenario.periods - (scenario.clock == "firm"):
        return f"from {scenario.when(periods[0])} on"
    return during(scenario, periods[0], periods[-1])


def _decimals(flows: pd.DataFrame) -> int:
    """Whole units, unless that would hide a flow that is worth seeing."""
    total = flows["units"].sum()
    if 10 <= total < 30 and flows["units"].min() < 1:
        return 1
    return _decimals_of(total) if len(flows) else 0


def _decimals_of(units: float) -> int:
    """Those of two significant digits, as far as the fourth."""
    return sum(units < size for size in (10, 1, 0.1, 0.01))


def _units(amount: float) -> str:
    text = exact_text(amount)
    return "1 unit" if text == "1" else f"{text} units"


def _are(amount: float) -> str:
    return "is" if exact_text(amount) == "1" else "are"
