"""The risk ranking in words and a picture. All text is plain."""

import pandas as pd
import plotly.graph_objects as go

from eoq_core.output.charts.style import GREEN, PURPLE, axis, figure, literal
from eoq_core.output.text.order_list import codes_and_names, label
from eoq_core.schema.notation import count_text, money_text

_BARS = 6


def risk_headline(ranking: pd.DataFrame, currency: str, names: dict[str, str]) -> str:
    days = ranking["days"].iloc[0]
    if len(spreading := ranking[ranking["knock_on_loss"] > 0]):
        worst = spreading.iloc[0]
        return (
            f"A {days}-day delay of {label(worst)} would spread most: substitutes miss "
            f"{_sales(worst['knock_on_loss'], worst['knock_on_units'], currency)}, and "
            f"{names[worst['hit']]} is hit worst."
        )
    losing = ranking[ranking["lost_units"] > 0]
    if losing.empty:
        return f"No single {days}-day delay would lose a sale."
    worst = losing.sort_values(["stock_assumed", "lost_revenue"], ascending=[True, False]).iloc[0]
    return (
        f"No single {days}-day delay would empty a substitute's shelf. That of {label(worst)} "
        f"would lose most: {_sales(worst['lost_revenue'], worst['lost_units'], currency)}."
    )


def risk_note(ranking: pd.DataFrame) -> str:
    """What the figures rest on."""
    note = (
        "One delay at a time, from today's stock and open orders. The gain is that of the scenario "
        "that the row opens, where demand varies."
    )
    if left := ranking["saving"].isna().sum():
        note += (
            f" It is blank for {left:,} lesser risks, which were followed only at forecast demand: "
            "open one for its gain."
        )
    if assumed := ranking["stock_assumed"].sum():
        note += f" Stock on hand is assumed for {assumed:,} of {len(ranking):,} products"
        note += ", which come last." if assumed < len(ranking) else "."
    return note


def risk_rows(ranking: pd.DataFrame) -> pd.DataFrame:
    """The ranking as the screen lists it. `stock` is there to tell assumed rows from the rest."""
    shown = codes_and_names(ranking).join(
        ranking[["knock_on_loss", "saving", "lost_revenue", "hit"]]
    )
    if ranking["location"].any():
        shown["location"] = ranking["location"]
    if ranking["stock_assumed"].nunique() > 1:
        shown["stock"] = ranking["stock_assumed"].map({True: "assumed", False: ""})
    return shown


def gain_text(saving: float, decimals: int) -> str:
    if not saving:
        return "Does not pay"
    return f"{saving:,.{decimals if saving >= 1 else 2}f}"


def risk_chart(ranking: pd.DataFrame, currency: str) -> go.Figure:
    """The first outages of the ranking: their knock-on loss, and what adjusting gains."""
    worst = ranking[(ranking["knock_on_loss"] > 0) | (ranking["saving"] > 0)].head(_BARS)
    places = list(range(len(worst)))
    bars = (
        ("Knock-on loss (sales)", "knock_on_loss", PURPLE, ""),
        ("Gain from adjusting (profit)", "saving", GREEN, "/"),
    )
    traces = [
        {"type": "bar", "name": name, "x": places, "y": worst[column].tolist(),
         "marker": {"color": colour, "pattern": {"shape": pattern}},
         "hovertemplate": "%{y:,.0f}"}
        for name, column, colour, pattern in bars
    ]  # fmt: skip
    names = [literal(label(row), 22) for _, row in worst.iterrows()]
    across = axis(tickvals=places, ticktext=names, showgrid=False)
    return figure(traces, 200, xaxis=across, yaxis=axis(literal(currency or "In your prices")))


def _sales(value: float, count: float, currency: str) -> str:
    return f"sales of {money_text(value, currency) if currency else count_text(count)}"
