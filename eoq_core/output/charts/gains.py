"""How the gain from reordering early depends on the outage's length, and on the factors."""

from typing import Literal

import plotly.graph_objects as go

from eoq_core.output.charts.style import GREY, POLICY_STYLES, axis, figure, literal
from eoq_core.simulation.scenario import Scenario
from eoq_core.simulation.sensitivity import Sensitivity


def gain_chart(
    scenario: Scenario, found: Sensitivity, against: Literal["length", "factor"]
) -> go.Figure:
    table = found.by_length if against == "length" else found.by_factor
    traces = []
    for policy, points in table.groupby("policy", sort=False):
        style, gain = POLICY_STYLES[str(policy)], points["gain"]
        margins = {"array": points["high"] - gain, "arrayminus": gain - points["low"]}
        traces.append(
            {
                "type": "scatter",
                "mode": "lines+markers",
                "name": style.label,
                "x": points["value"],
                "y": gain,
                "error_y": {"thickness": 1, "color": style.colour, **margins},
                "line": {"color": style.colour, "dash": style.dash},
                "marker": {"symbol": style.marker, "size": 9},
                "hovertemplate": "%{y:,.0f}",
            }
        )
    current = table.loc[table["current"], "value"].iloc[0]
    marker = {"type": "line", "x0": current, "x1": current, "yref": "paper", "y0": 0, "y1": 1}
    marker["line"] = {"color": GREY, "width": 1}
    marker["label"] = {"text": "This scenario", "textposition": "end", "textangle": 0}
    unit = "units sold" if found.measure == "sold" else literal(scenario.currency) or "profit"
    return figure(
        traces,
        height=300,
        hovermode="x unified",
        shapes=[marker],
        margin={"l": 10, "r": 40, "t": 50, "b": 10},
        legend={"orientation": "h", "x": 0, "y": 1.1, "yanchor": "bottom"},
        xaxis=axis(f"Length of the outage, in {scenario.period}s", zeroline=False)
        if against == "length"
        else axis("Share of its buyers who take a substitute", tickformat=".0%", zeroline=False),
        yaxis=axis(f"Gain over default ({unit})", rangemode="tozero"),
    )
