"""One product's coming stock, if the order list is followed."""

from typing import Any

import pandas as pd
import plotly.graph_objects as go

from eoq_core.output.charts.style import (
    AMBER,
    BLUE,
    GREEN,
    GREY,
    PURPLE,
    VERMILION,
    axis,
    faded,
    figure,
)
from eoq_core.schema.events import CLOSED, DELAY, DELIST, EVENT_NOUNS, LAUNCH, PROMOTION, RECALL
from eoq_core.schema.notation import CHART_DAY
from eoq_core.simulation.outcome import spells

_MARKS = (
    ("ordered", "Order", AMBER, "triangle-down"),
    ("delivered", "Delivery", GREEN, "triangle-up"),
    ("short", "Short", VERMILION, "x"),
)
_EVENT_COLOURS = {DELAY: AMBER, RECALL: VERMILION, PROMOTION: PURPLE, CLOSED: GREY}
_EVENT_COLOURS |= {LAUNCH: GREEN, DELIST: VERMILION}


def projection_chart(days: pd.DataFrame, height: int) -> go.Figure:
    """Takes `projected_stock`."""

    def line(name: str, column: str, **look: Any) -> dict[str, Any]:
        hover = f"{name}: %{{y:,.0f}}<extra></extra>"
        points = {"x": days["date"], "y": days[column], "hovertemplate": hover}
        return {"type": "scatter", "mode": "lines", "name": name, "line": look, **points}

    # A delisted product is meant to run out, and is not reordered at any point.
    wanted = days[["short", "reorder_point"]].mask(days[DELIST], axis="index")
    days = days.assign(position=days["on_hand"] + days["on_order"], **wanted)
    traces = [
        line("On hand", "on_hand", color=BLUE, width=3),
        line("With what is on order", "position", color=faded(BLUE, 0.55), width=1),
        line("Reorder point", "reorder_point", color=GREY, dash="dot", shape="hv"),
    ]
    for column, name, colour, symbol in _MARKS:
        marked = days[days[column] >= 0.5]
        if len(marked):
            traces.append(
                {
                    "type": "scatter",
                    "mode": "markers",
                    "name": name,
                    "x": marked["date"],
                    "y": marked["on_hand"],
                    "customdata": marked[column],
                    "marker": {"color": colour, "symbol": symbol, "size": 11},
                    "cliponaxis": False,
                    "hovertemplate": f"{name}: %{{customdata:,.0f}}<extra></extra>",
                }
            )
    return figure(
        traces,
        height,
        hovermode="x unified",
        shapes=_event_shapes(days),
        xaxis=axis(tickformat=CHART_DAY, hoverformat=CHART_DAY),
        yaxis=axis("Units", rangemode="tozero"),
    )


def _event_shapes(days: pd.DataFrame) -> list[dict[str, Any]]:
    """A band for the days of each event, and a line for a launch or a delisting.

    They are named in the legend, since events that overlap would write over each other.
    """
    shapes: list[dict[str, Any]] = []
    half_a_day, dates = pd.Timedelta(hours=12), days["date"]
    for kind, colour in _EVENT_COLOURS.items():
        for number, spell in enumerate(spells(days[kind].to_numpy())):
            first, last = dates.iloc[spell[0]], dates.iloc[spell[-1]]
            shape = {"type": "line", "x0": first, "x1": first}
            shape["line"] = {"color": colour, "dash": "dash", "width": 2}
            if kind not in (LAUNCH, DELIST):
                shape = {"type": "rect", "x0": first - half_a_day, "x1": last + half_a_day}
                shape |= {"fillcolor": faded(colour, 0.2), "line": {"width": 0}}
            named = {"name": EVENT_NOUNS[kind].capitalize(), "showlegend": number == 0}
            shapes.append(shape | named | {"yref": "paper", "y0": 0, "y1": 1, "layer": "below"})
    return shapes
