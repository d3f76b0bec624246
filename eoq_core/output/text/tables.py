"""Results as tables of text with units, for pages and reports alike."""

import pandas as pd

from eoq_core.output.charts.style import POLICY_STYLES
from eoq_core.output.text.wording import amount, on, order_advice
from eoq_core.simulation.advice import next_order, steady_outcomes
from eoq_core.simulation.comparison import Comparison
from eoq_core.simulation.verdict import OrderChange

NEXT_ORDER, CHANGED_ORDER = "Next order (units)", "Changed by the outage"
_MOST_ITEMISED = 4


def figure_text(value: float) -> str:
    """To one decimal, so that a sum can be checked by hand; to two below 1; a dash if unknown."""
    if pd.isna(value):
        return "–"
    text = f"{value:,.2f}" if abs(value) < 1 else f"{value:,.1f}"
    return text.rstrip("0").removesuffix(".").replace("-", "−")


def demand_table(comparison: Comparison) -> pd.DataFrame:
    """Step 4. What is out comes first, then what gains most."""
    rows, unit = comparison.reorder, f"units a {comparison.scenario.period}"
    rows = rows.assign(gained=rows["new_demand"] - rows["demand"])
    rows = rows.sort_values(["out", "gained"], ascending=False, kind="stable")
    rise = (rows["new_demand"] / rows["demand"] - 1).where(rows["demand"] > 0)
    return pd.DataFrame(
        {
            "Product": rows["name"],
            f"Usual demand ({unit})": rows["demand"].map(figure_text),
            f"New demand ({unit})": rows["new_demand"].map(figure_text).mask(rows["out"], "out"),
            "Change": rise.map("{:+.0%}".format).mask(rows["out"] | rise.isna(), "–"),
        }
    )


def reorder_advice_table(comparison: Comparison) -> pd.DataFrame:
    """Step 5, under the advised policy: the first order from today, and the first that changes."""
    rows, scenario, verdict = comparison.reorder, comparison.scenario, comparison.verdict
    (advised,) = steady_outcomes(comparison.simulation, verdict.policy)

    def change(old: str, new: str) -> pd.Series:
        before, after = rows[old].map(figure_text), rows[new].map(figure_text)
        return before.where(before == after, before + " → " + after)

    def first_order(index: int) -> str:
        period = next_order(advised, index)
        return order_advice(scenario, period, advised.ordered[period or 0, index])

    def changed_order(order: OrderChange) -> str:
        is_next = order.period == next_order(advised, scenario.codes.index(order.product))
        advice = order_advice(scenario, order.period, order.quantity)
        if order.usual_period is None:
            usual = "none would be due"
        elif order.usual_period == order.period:
            usual = "it would be smaller"
        else:
            usual = f"it would be {on(scenario, order.usual_period)}"
        return f"Usually {usual}" if is_next else f"{advice}; usually {usual}"

    changes = {order.product: changed_order(order) for order in verdict.orders}
    table = pd.DataFrame(
        {
            "Product": rows["name"],
            NEXT_ORDER: list(map(first_order, rows.index)),
            CHANGED_ORDER: [changes.get(code, "–") for code in rows["product"]],
            "Reorder point (units)": change("reorder_point", "new_reorder_point"),
            "Safety stock (units)": rows["safety_stock"].map(figure_text),
            "EOQ (units)": change("eoq", "new_eoq"),
        }
    )
    return table.loc[:, (table != "–").any()]


def money_table(comparison: Comparison) -> pd.DataFrame:
    """The whole group over the whole scenario, with a column for each policy."""
    simulation, scenario = comparison.simulation, comparison.scenario
    money, outcomes = simulation.money(), simulation.policies.values()

    def cash(column: str) -> list[str]:
        return [amount(scenario, value) for value in money[column]]

    def gain(policy: str) -> str:
        found = simulation.difference(policy, "default")
        text = amount(scenario, found.mean)
        interval = f" ({amount(scenario, found.low)} to {amount(scenario, found.high)})"
        return "–" if policy in ("normal", "default") else text + interval * (scenario.runs > 1)

    by_product = zip(*(each.money.revenue.mean(axis=0) for each in outcomes), strict=True)
    itemised = {
        f"– of {product.label}": [amount(scenario, value) for value in revenues]
        for product, revenues in zip(scenario.products, by_product, strict=True)
    }
    rows = {
        "Revenue": cash("revenue"),
        **(itemised if len(itemised) == len(scenario.products) <= _MOST_ITEMISED else {}),
        "Cost of goods": cash("purchases"),
        "Penalty for lost sales": cash("penalty"),
        "Holding cost": cash("holding"),
        "Ordering cost": cash("ordering"),
        "Ordering cost carried forward": cash("carried_forward"),
        "Profit": cash("profit"),
        "Gain over default" + " (90% interval)" * (scenario.runs > 1): list(map(gain, money.index)),
        "Lost sales (units)": list(map(figure_text, money["lost"])),
        "Demand served (fill rate)": [f"{rate:.1%}" for rate in money["fill_rate"]],
        "Average stock (units)": list(map(figure_text, money["mean_stock"])),
        "Chance of a knock-on stockout": [
            "–" if policy == "normal" else f"{chance:.0%}"
            for policy, chance in money["knock_on_chance"].items()
        ],
    }
    if not money["purchases"].any():
        del rows["Cost of goods"]
    if not money["carried_forward"].any():
        del rows["Ordering cost carried forward"]
    labels = [POLICY_STYLES[policy].label for policy in money.index]
    table = pd.DataFrame.from_dict(rows, orient="index", columns=labels)
    return table.rename_axis(f"Whole group, {scenario.periods} {scenario.period}s").reset_index()
