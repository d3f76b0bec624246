"""Colours and layout that every chart shares, readable on a light or a dark page."""

import html
import textwrap
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import plotly.graph_objects as go

from eoq_core.schema.names import shortened_labels
from eoq_core.schema.policy_names import ADJUSTED, DEFAULT, LOOKAHEAD, NORMAL

# After Okabe and Ito's colour-blind-safe palette, with the blue lightened for dark pages.
GREY = "#8a929c"
VERMILION = "#d55e00"
BLUE = "#2b8cd6"
GREEN = "#009e73"
PURPLE = "#cc79a7"
AMBER = "#e69f00"

CHART_CONFIG = {"displayModeBar": False, "responsive": True}


@dataclass(frozen=True)
class PolicyStyle:
    """A policy looks the same everywhere, and its dash and marker say what its colour says."""

    label: str
    meaning: str
    colour: str
    dash: str
    marker: str


POLICY_STYLES = {
    NORMAL: PolicyStyle("Normal", "shows the same time with no outage", GREY, "dot", "circle"),
    DEFAULT: PolicyStyle("Default", "keeps the usual reorder points", VERMILION, "dash", "square"),
    ADJUSTED: PolicyStyle(
        "Adjusted", "raises them once a shelf is empty", BLUE, "solid", "diamond"
    ),
    LOOKAHEAD: PolicyStyle(
        "Look-ahead", "raises them as soon as an outage is known", GREEN, "dashdot", "star"
    ),
    "yours": PolicyStyle("Yours", "orders when you say", PURPLE, "longdash", "cross"),
}


def faded(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour.removeprefix("#"))
    return f"rgba({red},{green},{blue},{opacity})"


def literal(text: object, width: int | None = None) -> str:
    """Text that Plotly shows as it is, not as HTML, TeX or a template; wrapped at `width`."""
    lines = textwrap.wrap(str(text), width) if width else [str(text)]
    escaped = "<br>".join(html.escape(line, quote=False) for line in lines)
    return escaped.replace("$", "&#36;").replace("%{", "%&#123;")


def chart_names(names: Iterable[object], width: int = 24, lines: int = 2) -> list[str]:
    """Product labels for an axis or a legend: safe, wrapped, and shortened where they must be."""
    short = shortened_labels(map(str, names), lambda text: len(textwrap.wrap(text, width)) <= lines)
    return [literal(name, width if lines > 1 else None) for name in short]


def figure(traces: list[dict[str, Any]], height: int, **layout: Any) -> go.Figure:
    """A figure with a see-through background, so that it takes the page's own theme."""
    shared = {
        "height": height,
        "template": "none",
        "margin": {"l": 10, "r": 10, "t": 30, "b": 10},
        "paper_bgcolor": "rgba(0,0,0,0)",
        "plot_bgcolor": "rgba(0,0,0,0)",
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"},
        "dragmode": False,
    }
    return go.Figure({"data": traces, "layout": shared | layout})


def axis(title: str = "", /, **options: Any) -> dict[str, Any]:
    return {
        "title": {"text": title, "standoff": 8} if title else None,
        "automargin": True,
        "gridcolor": faded(GREY, 0.2),
        "zerolinecolor": faded(GREY, 0.6),
        **options,
    }
