"""The order list and the risk ranking in words and pictures. All text is plain."""

from collections.abc import Iterator
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from eoq_core.output.style import AMBER, GREEN, POLICY_STYLES, PURPLE, axis, faded, figure, literal
from eoq_core.planning.orders import OrderPlan
from eoq_core.planning.reasons import quantity
from eoq_core.sales import NO_LOCATION
from eoq_core.simulation.wording import money, units

_BARS = 6
OUTAGE_WORDS = {
    "delay": "Delayed",
    "recall": "Recalled",
    "overdue": "Its order is overdue",
    "gap": "Out before its next delivery",
}


def labels(table: pd.DataFrame) -> pd.Series:
    """Each row's product as people call it: "Aspirin (A-100)", or the code alone."""
    named = (table["name"] != "") & (table["name"] != table["product"])
    return (table["name"] + " (" + table["product"] + ")").where(named, table["product"])


def label(row: pd.Series) -> str:
    place = f"location {row['location']}" if row["location"].isdigit() else row["location"]
    return (row["name"] or row["product"]) + (f" at {place}" if place else "")


def narrowed(
    table: pd.DataFrame, text: str = "", supplier: str | None = None, location: str | None = None
) -> pd.DataFrame:
    """The rows of one supplier and location, if given, with `text` in their code or name."""
    if supplier is not None:
        table = table[table["supplier"] == supplier]
    if location is not None:
        table = table[table["location"].isin([location, NO_LOCATION])]
    if text.strip():
        table = table[labels(table).str.contains(text.strip(), case=False, regex=False)]
    return table


def order_headline(table: pd.DataFrame) -> str:
    ordering = table[table["order_now"] > 0]
    if table["assumed"].str.contains("on hand").all():
        return "Count your stock before you order: this list rests on assumed or old figures."
    if len(ordering) == 1:
        row = ordering.iloc[0]
        sentence = f"Order {_units(row['order_now'])} of {label(row)} today."
    elif len(ordering):
        sentence = f"Place {len(ordering):,} orders today, {label(ordering.iloc[0])} first."
    elif table["order_by"].notna().any():
        row = table.loc[table["order_by"].idxmin()]
        sentence = f"Nothing to order today. Next is {label(row)}, by {_day(row['order_by'])}."
    else:
        sentence = "Nothing to order."
    if len(short := table[table["expedite"] > 0]):
        which = label(short.iloc[0]) if len(short) == 1 else f"{len(short):,} products"
        sentence += f" {which} will run short before the next delivery."
    return sentence


def short_reasons(table: pd.DataFrame) -> list[str]:
    """Each row's reason in a few words, to fit a line of the table."""
    return [_short_reason(row) for row in table.itertuples()]


def _short_reason(row: Any) -> str:
    if row.outage:
        why = (
            "Out of stock" if row.outage == "gap" and not row.on_hand else OUTAGE_WORDS[row.outage]
        )
    elif row.buyers_from:
        why = f"Buyers move from {row.buyers_from}"
    elif row.order_now:
        why = "At or below its reorder point"
    elif row.on_order:
        why = "Covered by an open order"
    else:
        why = "Above its reorder point" if row.demand else "No demand"
    expedite = f": expedite {quantity(row.expedite)}" if row.expedite else ""
    return why + expedite + (" (stock assumed)" if "on hand" in row.assumed else "")


def supply_headline(plan: OrderPlan) -> str:
    awaited = (plan.table["on_order"] > 0).sum()
    affected = len(plan.outages.drop_duplicates(["product", "location"]))
    rows = "product locations" if plan.table["location"].nunique() > 1 else "products"
    return (
        f"Of {len(plan.table):,} {rows}, {awaited:,} {'has' if awaited == 1 else 'have'} an open "
        f"order and {affected:,} an outage."
    )


def order_working(row: pd.Series) -> Iterator[str]:
    """A row's arithmetic, line by line."""
    shown = {name: quantity(value) for name, value in row.items() if isinstance(value, float)}
    yield "Position: {on_hand} on hand + {on_order} on order = {position} units.".format(**shown)
    yield (
        "Usual reorder point: {demand} a day × {lead_time} days + {safety_stock} safety stock = "
        "{reorder_point} units."
    ).format(**shown)
    if (moved := row["new_reorder_point"] - row["reorder_point"]) > 0:
        yield (
            "New reorder point: {reorder_point} + {moved} for buyers who move here = "
            "{new_reorder_point} units."
        ).format(moved=quantity(moved), **shown)
    if row["order_now"] > 0:
        lots = quantity(row["order_now"] / row["lot"])
        line = f"Quantity: {lots} × a lot of {shown['lot']} = {shown['order_now']} units"
        if row["pack_size"] not in (0, 1):
            line += f", or {shown['packs']} × a pack of {shown['pack_size']}"
        if row["order_now"] > row["raw_quantity"]:
            line += f". Before each lot is rounded up, that is {shown['raw_quantity']}"
        yield f"{line}."


def position_chart(row: pd.Series, policy: str) -> go.Figure:
    """A row's stock position as a bar, against its reorder points."""
    parts = (("On hand", "on_hand", PURPLE, ""), ("On order", "on_order", faded(AMBER, 0.8), "/"))
    traces: list[dict[str, Any]] = [
        {"type": "bar", "orientation": "h", "name": name, "x": [row[column]], "y": [0],
         "marker": {"color": colour, "pattern": {"shape": pattern}}, "width": 0.6}
        for name, column, colour, pattern in parts
        if row[column] or column == "on_hand"
    ]  # fmt: skip
    points = [("Usual reorder point", row["reorder_point"], POLICY_STYLES["default"])]
    if row["new_reorder_point"] != row["reorder_point"]:
        points.append(("New reorder point", row["new_reorder_point"], POLICY_STYLES[policy]))
    traces += [
        {"type": "scatter", "mode": "lines", "name": name, "x": [point, point], "y": [-0.6, 0.6],
         "line": {"color": style.colour, "dash": style.dash, "width": 3}, "hoverinfo": "x+name"}
        for name, point, style in points
    ]  # fmt: skip
    widest = 1.1 * max(row["position"], row["new_reorder_point"], 1)
    chart = figure(traces, 160, barmode="stack", xaxis=axis("Units", range=[0, widest]))
    return chart.update_layout(yaxis_visible=False, legend_traceorder="normal")


def risk_headline(ranking: pd.DataFrame, currency: str, names: dict[str, str]) -> str:
    worst = ranking.iloc[0]
    delay = f"A {worst['days']}-day delay of {label(worst)}"
    if worst["knock_on_loss"] > 0:
        return (
            f"{delay} would spread most: {names[worst['hit']]} runs out too, and substitutes miss "
            f"{_sales(worst['knock_on_loss'], worst['knock_on_units'], currency)}."
        )
    if ranking["lost_units"].max() <= 0:
        return f"No single {worst['days']}-day delay would lose a sale."
    worst = ranking.loc[ranking["lost_revenue"].idxmax()]
    return (
        f"No single {worst['days']}-day delay would empty a substitute's shelf. That of "
        f"{label(worst)} would lose most: "
        f"{_sales(worst['lost_revenue'], worst['lost_units'], currency)}."
    )


def risk_chart(ranking: pd.DataFrame, currency: str) -> go.Figure:
    """The first outages of the ranking: their knock-on loss, and what looking ahead gains."""
    worst = ranking.head(_BARS)
    places = list(range(len(worst)))
    bars = (
        ("Knock-on loss (sales)", "knock_on_loss", PURPLE, ""),
        ("Gain from looking ahead (profit)", "saving", GREEN, "/"),
    )
    traces = [
        {"type": "bar", "name": name, "x": places, "y": worst[column].tolist(),
         "marker": {"color": colour, "pattern": {"shape": pattern}},
         "hovertemplate": "%{y:,.0f}"}
        for name, column, colour, pattern in bars
    ]  # fmt: skip
    names = [literal(label(row), 22) for _, row in worst.iterrows()]
    across = axis(tickvals=places, ticktext=names, showgrid=False)
    return figure(traces, 230, xaxis=across, yaxis=axis(literal(currency or "In your prices")))


def _units(value: float) -> str:
    return f"{quantity(value)} unit{'' if value == 1 else 's'}"


def _day(day: pd.Timestamp) -> str:
    return f"{day.day} {day:%b %Y}"


def _sales(value: float, count: float, currency: str) -> str:
    return f"sales of {money(value, currency) if currency else units(count)}"
