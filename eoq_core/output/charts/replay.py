"""A replay's charts: stock against service, and one product's stock through the past days."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from eoq_core.output.charts.style import (
    AMBER,
    BLUE,
    GREY,
    POLICY_STYLES,
    PURPLE,
    axis,
    faded,
    figure,
    literal,
)
from eoq_core.output.text.replay import policy_label
from eoq_core.planning.replay.ordering import COVER
from eoq_core.planning.replay.outcome import ACTUAL, Replay
from eoq_core.schema.notation import CHART_DAY, CHART_DAY_AND_YEAR
from eoq_core.schema.policy_names import DEFAULT, LOOKAHEAD

_LIST = POLICY_STYLES[LOOKAHEAD]
_LINES = {
    COVER: {"color": GREY, "dash": "dot"},
    ACTUAL: {"color": PURPLE, "dash": "solid", "width": 1},
    DEFAULT: {"color": POLICY_STYLES[DEFAULT].colour, "dash": POLICY_STYLES[DEFAULT].dash},
    LOOKAHEAD: {"color": _LIST.colour, "width": 2.5},
}
_LABEL = (0.11, 0.09)
"""A label's width and height, as shares of the plot in a narrow window."""
_HALF_DAY = pd.Timedelta(hours=12)


def stock_against_service(replay: Replay, currency: str) -> go.Figure:
    """Up and to the left is better."""
    settings = replay.settings
    rule = settings[settings["policy"] == COVER].sort_values("cover_weeks")
    ours = settings[(settings["policy"] == LOOKAHEAD) & settings["service_level"].notna()]
    ours = ours.sort_values("service_level")
    # Far more cover than any of the list's settings holds would squeeze the rest into a corner.
    in_reach = rule["stock_value"].shift(fill_value=0.0) <= ours["stock_value"].max()
    in_reach |= rule["cover_weeks"] <= replay.as_set(COVER)["cover_weeks"]
    # So would far too little.
    useful = rule["fill_rate"].shift(-1, fill_value=1.0) >= ours["fill_rate"].min()
    rule = rule[in_reach & (useful | (rule["cover_weeks"] >= replay.best_rule["cover_weeks"]))]
    weeks = [f"{each:g} wk" for each in rule["cover_weeks"]]
    # The spaces keep a label clear of the ring around today's setting.
    levels = [f"\u2002{100 * each:g}%\u2002" for each in ours["service_level"]]
    totals = replay.table().set_index("policy").dropna(subset="stock_value")
    shown = pd.concat([rule, ours, totals.filter([ACTUAL], axis=0)])
    # Each curve's labels go on its outer side, away from the other.
    is_above = (
        not replay.cover_stock_at(replay.as_set()["fill_rate"]) < replay.as_set()["stock_value"]
    )
    sides = ("top left", "bottom right")[:: 1 if is_above else -1]
    placed: list[tuple[float, float]] = []
    levels = _spaced(ours, levels, sides[0], shown, placed)
    weeks = _spaced(rule, weeks, sides[1], shown, placed)
    traces = [
        _points(rule, "Weeks of cover", weeks, line=_LINES[COVER], textposition=sides[1]),
        _points(
            ours,
            "The list, by service level",
            levels,
            line=_LINES[LOOKAHEAD],
            textposition=sides[0],
        ),
    ]
    now, best = replay.as_set(), replay.at_least_cost
    if now.name != best.name:
        traces.append(_mark(best, "Least cost", color=BLUE, symbol="diamond", size=12))
    ring = {"color": AMBER, "symbol": "circle-open", "size": 20, "line": {"width": 3}}
    traces.append(_mark(now, "Today's setting", **ring))
    if ACTUAL in totals.index:
        name = policy_label(replay, ACTUAL)
        traces.append(_mark(totals.loc[ACTUAL], name, color=PURPLE, symbol="x", size=12))
    unit = f" ({literal(currency)})" if currency else ""
    return figure(
        traces,
        height=340,
        legend={"orientation": "h", "x": 0, "y": 1.06, "yanchor": "bottom"},
        xaxis=axis(f"Mean stock at cost{unit}", tickformat=",.0f"),
        yaxis=axis("Demand served", tickformat=".1~%"),
    )


def past_stock(replay: Replay, series: int) -> go.Figure:
    days = replay.days_of(series)
    shown = [name for name in _LINES if name in days and days[name].notna().any()]
    if days[DEFAULT].equals(days[LOOKAHEAD]):
        shown.remove(DEFAULT)
    traces: list[dict[str, Any]] = [
        {
            "type": "scatter",
            "mode": "lines",
            "name": policy_label(replay, name),
            "x": days["date"],
            "y": days[name],
            "line": _LINES[name],
            "hovertemplate": "%{y:,.0f}",
        }
        for name in shown
    ]
    short = days[days[f"lost_{LOOKAHEAD}"] >= 0.05]
    if len(short):
        traces.append(
            {
                "type": "scatter",
                "mode": "markers",
                "name": "Sales that the list lost",
                "x": short["date"],
                "y": short[LOOKAHEAD],
                "customdata": short[f"lost_{LOOKAHEAD}"],
                "marker": {"color": POLICY_STYLES[DEFAULT].colour, "symbol": "x", "size": 8},
                "cliponaxis": False,
                "hovertemplate": "%{customdata:,.1~f}",
            }
        )
    return figure(
        traces,
        height=320,
        hovermode="x unified",
        shapes=_held_spells(days),
        xaxis=axis(tickformat=CHART_DAY, hoverformat=CHART_DAY_AND_YEAR),
        yaxis=axis("Units on hand", rangemode="tozero"),
    )


def _spaced(
    rows: pd.DataFrame,
    labels: list[str],
    side: str,
    shown: pd.DataFrame,
    placed: list[tuple[float, float]],
) -> list[str]:
    """The labels, less those that would touch one already `placed`, to which the rest are added."""
    axes = ["stock_value", "fill_rate"]
    spans = (shown[axes].max() - shown[axes].min()).clip(lower=1e-9)
    toward = np.array([-1, 1] if side == "top left" else [1, -1])
    kept = []
    for label, point in zip(labels, (rows[axes] / spans).to_numpy(), strict=True):
        centre = point / _LABEL + toward / 2
        is_free = all(np.abs(centre - other).max() >= 1 for other in placed)
        kept.append(label if is_free else "")
        placed += [tuple(centre)] * is_free
    return kept


def _points(rows: pd.DataFrame, name: str, labels: list[str], **look: Any) -> dict[str, Any]:
    return {
        "type": "scatter",
        "mode": "lines+markers+text",
        "name": name,
        "x": rows["stock_value"],
        "y": rows["fill_rate"],
        "text": labels,
        "cliponaxis": False,
        "hovertemplate": "%{y:.1%} served with %{x:,.0f} in stock",
    } | look


def _mark(row: pd.Series, name: str, **marker: Any) -> dict[str, Any]:
    point = pd.DataFrame({column: [row[column]] for column in ("stock_value", "fill_rate")})
    return _points(point, name, [], mode="markers", marker=marker)


def _held_spells(days: pd.DataFrame) -> list[dict[str, Any]]:
    spell = (days["held"] != days["held"].shift()).cumsum()
    spans = days[days["held"]].groupby(spell)["date"].agg(["min", "max"])
    return [
        {
            "type": "rect",
            "x0": first - _HALF_DAY,
            "x1": last + _HALF_DAY,
            "yref": "paper",
            "y0": 0,
            "y1": 1,
            "fillcolor": faded(AMBER, 0.18),
            "line": {"width": 0},
            "layer": "below",
            "name": "No deliveries",
            "showlegend": number == 0,
        }
        for number, (first, last) in enumerate(spans.itertuples(index=False))
    ]
