"""The order list in words and pictures. All text is plain."""

from collections.abc import Iterator
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from eoq_core.output.charts.style import AMBER, POLICY_STYLES, PURPLE, axis, faded, figure
from eoq_core.output.text.reasons import quantity
from eoq_core.output.text.wording import number
from eoq_core.planning.orders import OrderPlan
from eoq_core.schema.sales import NO_LOCATION

OUTAGE_WORDS = {
    "delay": "Delayed",
    "recall": "Recalled",
    "overdue": "Its order is overdue",
    "gap": "Out before its next delivery",
}
_URGENT = ("order now", "expedite")
_SHORT_OUTAGE_WORDS = OUTAGE_WORDS | {"overdue": "Order overdue", "gap": "Will not last"}


def labels(table: pd.DataFrame) -> pd.Series:
    """Each row's product as people call it: "Aspirin (A-100)", or the code alone."""
    named = (table["name"] != "") & (table["name"] != table["product"])
    return (table["name"] + " (" + table["product"] + ")").where(named, table["product"])


def label(row: pd.Series) -> str:
    place = f"location {row['location']}" if row["location"].isdigit() else row["location"]
    return (row["name"] or row["product"]) + (f" at {place}" if place else "")


def codes_and_names(table: pd.DataFrame) -> pd.DataFrame:
    """`code` and `name` for a table. Where no product has a name, the code is the `name`."""
    named = (table["name"] != "") & (table["name"] != table["product"])
    if not named.any():
        return pd.DataFrame({"name": table["product"]})
    return pd.DataFrame({"code": table["product"], "name": table["name"]})


def best_sellers_first(table: pd.DataFrame) -> pd.Series:
    """Each product's label, by code, for a list to choose from."""
    products = table.groupby("product").agg(name=("name", "first"), demand=("demand", "sum"))
    products = products.sort_values("demand", ascending=False, kind="stable").reset_index()
    # Nobody would type the double spaces that some names have.
    return labels(products).str.replace(r"\s+", " ", regex=True).set_axis(products["product"])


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
    """The answer for rows `without_guesses`."""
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
    if to_count := (table["stock_assumed"] & table["action"].isin(_URGENT)).sum():
        sentence += f" {to_count:,} may need an order once counted."
    if len(short := table[table["expedite"] > 0]):
        which = label(short.iloc[0]) if len(short) == 1 else f"{len(short):,} products"
        sentence += f" {which} will run short before the next delivery."
    return sentence


def screen_rows(table: pd.DataFrame) -> pd.DataFrame:
    """Rows `without_guesses` as the screen lists them, less the columns that would be empty."""
    rows = list(table.itertuples())
    shown = codes_and_names(table).assign(
        location=table["location"].where(table["location"] != NO_LOCATION),
        order_now=table["order_now"].where(table["order_now"] > 0),
        expedite=table["expedite"].where(table["expedite"] > 0),
        order_by=table["order_by"],
        on_hand=table["on_hand"],
        on_order=table["on_order"].where(table["on_order"] > 0),
        point=[_points(row) for row in rows],
        why=[_short_reason(row) for row in rows],
    )
    return shown.dropna(axis="columns", how="all")


def _points(row: Any) -> str:
    usual, new = number(row.reorder_point), number(row.new_reorder_point)
    return usual if usual == new else f"{usual} → {new}"


def _short_reason(row: Any) -> str:
    if row.stock_assumed and (row.demand or row.new_reorder_point):
        return "Count it today" if row.action in _URGENT else "Not counted"
    if row.outage:
        empty = row.outage == "gap" and not row.on_hand
        return "Out of stock" if empty else _SHORT_OUTAGE_WORDS[row.outage]
    if row.buyers_from:
        return "Extra buyers"
    if row.order_now or row.expedite:
        return "Low stock"
    if row.on_order:
        return "On its way"
    return "Enough stock" if row.demand else "No demand"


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
    if not row["stock_assumed"]:
        yield "Stock position: {on_hand} on hand + {on_order} on order = {position} units.".format(
            **shown
        )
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
        lots = round(row["raw_quantity"] / row["order_quantity"])
        line = f"Quantity: {lots} × a lot of {shown['order_quantity']} = {shown['raw_quantity']}"
        if row["order_now"] > row["raw_quantity"]:
            line += f", rounded up to {shown['order_now']}"
        line += " units"
        if row["pack_size"] not in (0, 1):
            line += f", or {shown['packs']} × a pack of {shown['pack_size']}"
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


def _units(value: float) -> str:
    return f"{quantity(value)} unit{'' if value == 1 else 's'}"


def _day(day: pd.Timestamp) -> str:
    return f"{day.day} {day:%b %Y}"
