"""One product's coming stock, if the order list is followed."""

from typing import Any

import pandas as pd
import plotly.graph_objects as go

from eoq_core.output.charts.style import AMBER, BLUE, GREEN, GREY, VERMILION, axis, faded, figure
from eoq_core.schema.notation import CHART_DAY

_MARKS = (
    ("ordered", "Order", AMBER, "triangle-down"),
    ("delivered", "Delivery", GREEN, "triangle-up"),
    ("short", "Short", VERMILION, "x"),
)


def projection_chart(days: pd.DataFrame, height: int) -> go.Figure:
    """Takes `projected_stock`."""

    def line(name: str, column: str, **look: Any) -> dict[str, Any]:
        hover = f"{name}: %{{y:,.0f}}<extra></extra>"
        points = {"x": days["date"], "y": days[column], "hovertemplate": hover}
        return {"type": "scatter", "mode": "lines", "name": name, "line": look, **points}

    days = days.assign(position=days["on_hand"] + days["on_order"])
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
        xaxis=axis(tickformat=CHART_DAY, hoverformat=CHART_DAY),
        yaxis=axis("Units", rangemode="tozero"),
    )
