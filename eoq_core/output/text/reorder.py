"""Step 5's table of orders, and its formulas with this case's numbers. All text is plain."""

from statistics import NormalDist

import pandas as pd

from eoq_core.numerics import TOLERANCE
from eoq_core.output.text.sums import reorder_point_sum
from eoq_core.output.text.tables import figure_text
from eoq_core.output.text.wording import on, order_advice
from eoq_core.schema.notation import UNKNOWN, count_text, level_text, quantity_text, share_text
from eoq_core.simulation.advice import next_order
from eoq_core.simulation.comparison import Comparison
from eoq_core.simulation.scenario import Product, Scenario
from eoq_core.simulation.verdict import OrderChange, Verdict

NEXT_ORDER, CHANGED_ORDER = "Next order (units)", "Changed by the outage"


def product_to_watch(comparison: Comparison) -> str:
    """Whose curve to show first: the substitute that runs out, or else gains most demand."""
    if knock_ons := comparison.verdict.knock_ons:
        return knock_ons[0].product
    rows = comparison.reorder
    gained = (rows["new_demand"] - rows["demand"]).mask(rows["out"], -1)
    return rows.at[gained.idxmax(), "product"]


def reorder_advice_table(comparison: Comparison, verdict: Verdict) -> pd.DataFrame:
    """Each product's next order under a verdict's policy, and the first order that changes."""
    scenario, advised = comparison.scenario, comparison.simulation.steady.policies[verdict.policy]
    changes = {order.product: order for order in verdict.orders}
    rows = []
    for index, row in enumerate(comparison.reorder.itertuples()):
        period, change = next_order(advised, index), changes.get(row.product)
        # A real case shows the order list's figure, and an invented one the paper's formula.
        raised = advised.reorder_point[0, index] if scenario.is_real else row.new_reorder_point
        rows.append(
            {
                "Product": row.name,
                NEXT_ORDER: order_advice(scenario, period, advised.ordered[period or 0, index]),
                CHANGED_ORDER: _change(scenario, change, period) if change else UNKNOWN,
                "Reorder point (units)": _arrow(level_text(row.reorder_point), level_text(raised)),
                "EOQ (units)": _arrow(quantity_text(row.eoq), quantity_text(row.new_eoq)),
            }
        )
    filled = [name for name in rows[0] if any(row[name] != UNKNOWN for row in rows)]
    return pd.DataFrame(rows, columns=filled)


def review_note(comparison: Comparison) -> str:
    """The terms of step 5's table, and why an order is not the size of the EOQ beside it."""
    scenario, rows = comparison.scenario, comparison.reorder
    notes = ["Order when the stock on hand and on order falls to the reorder point."]
    if scenario.is_real:
        notes.append("Its arrow leads from the usual point to today's.")
    else:
        notes.append("An arrow leads to the figure at the new demand.")
    if any(product.forecast for product in scenario.products):
        notes.append("The points follow the forecast, so they change from day to day.")
    with_eoq = list(rows.loc[rows["eoq"].notna(), "product"])
    if with_eoq:
        watched = product_to_watch(comparison)
        notes.append(_eoq_note(comparison, watched if watched in with_eoq else with_eoq[0]))
    return " ".join(notes)


def reorder_working(comparison: Comparison, code: str) -> list[str]:
    """Step 5's formulas for one product."""
    scenario = comparison.scenario
    index = scenario.codes.index(code)
    product, row = scenario.products[index], comparison.reorder.iloc[index]

    def point(demand: str, level: str) -> str:
        lead, safety = row["protection"], row["safety_stock"]
        return reorder_point_sum(row[level], safety, row[demand], lead, scenario.period)

    covered = "until an order can arrive"
    if row["protection"] > row["lead_time"]:
        covered = "until the order after this one can arrive"
    lines = [
        f"Reorder point = what sells {covered} + safety stock",
        f"Usual reorder point: {point('demand', 'reorder_point')} units",
        f"New reorder point: {point('new_demand', 'new_reorder_point')} units",
        f"Stock on hand and on order {on(scenario, row['review_period'])} is "
        f"{count_text(row['position'])}. {order_advice(scenario, row['next_order'])}.",
    ]
    if row["safety_stock"] > TOLERANCE:
        lines.append(_safety_working(scenario, product, row))
    if pd.notna(row["eoq"]):
        lines.append(
            "EOQ = √(2 × yearly demand × order cost ÷ holding cost) = "
            f"√(2 × {figure_text(row['demand'] * scenario.periods_a_year)} × "
            f"{figure_text(product.order_cost)} ÷ {product.holding_cost:,.4g}) ≈ "
            f"{count_text(row['eoq'])}, and {quantity_text(row['new_eoq'])} at the new demand"
        )
    return lines


def _eoq_note(comparison: Comparison, code: str) -> str:
    index = comparison.scenario.codes.index(code)
    product, row = comparison.scenario.products[index], comparison.reorder.iloc[index]
    note = "The EOQ is the order size that costs least to order and hold, and is for comparison."
    if row["order_up_to"]:
        return f"{note} {product.label} is filled up to its reorder point on each order day."
    if "order_quantity" in product.assumed:
        reason = "that is assumed, until you enter its order quantity under Product terms"
    elif product.order_quantity:
        reason = "that is its order quantity under Product terms"
    else:
        reason = "that is its usual EOQ, raised to whole packs and any minimum"
    size = count_text(row["order_quantity"])
    return f"{note} {product.label} is ordered {size} at a time: {reason}."


def _safety_working(scenario: Scenario, product: Product, row: pd.Series) -> str:
    level, safety = product.service_level or scenario.service_level, level_text(row["safety_stock"])
    if product.forecast:
        return (
            f"Safety stock = {safety} units: with it, the forecast gives a {share_text(level)} "
            f"chance of lasting {count_text(row['protection'], scenario.period)}"
        )
    return (
        f"Safety stock = z at {share_text(level)} × spread of demand × √{scenario.period}s = "
        f"{NormalDist().inv_cdf(level):.3f} × {product.demand_sd:,.4g} × √{row['protection']:g}, "
        f"which rounds up to {safety} units"
    )


def _change(scenario: Scenario, order: OrderChange, next_period: int | None) -> str:
    if order.usual_period is None:
        change = "an extra order"
    elif order.usual_period == order.period:
        change = "more than usual"
    else:
        change = f"{count_text(order.usual_period - order.period, scenario.period)} earlier"
    if order.period == next_period:
        return change.capitalize()
    return f"{order_advice(scenario, order.period, order.quantity)}: {change}"


def _arrow(before: str, after: str) -> str:
    return before if before == after else f"{before} → {after}"
