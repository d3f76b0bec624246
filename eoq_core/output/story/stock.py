"""The stock of the late product and its substitute, drawn for a projector."""

import math
from collections.abc import Sequence

import plotly.graph_objects as go

from eoq_core.numerics import TOLERANCE
from eoq_core.output.charts.curves import period_axis, policy_traces
from eoq_core.output.charts.style import GREY, POLICY_STYLES, axis, faded, figure
from eoq_core.output.story.lesson import LATE_COLOUR, SUBSTITUTE_COLOUR, Lesson
from eoq_core.schema.policy_names import ADJUSTED, DEFAULT, LOOKAHEAD
from eoq_core.simulation.outcome import spells
from eoq_core.simulation.simulate import Simulation

HEADINGS = {
    DEFAULT: "Usual reorder point",
    ADJUSTED: "New reorder point",
    LOOKAHEAD: "Look-ahead",
}
# Half of a slide has room for this many dates.
_MOST_DATES = 5


def policy_label(policy: str) -> str:
    """The story's name for a policy, with the dashboard's if that differs."""
    ours, theirs = HEADINGS[policy], POLICY_STYLES[policy].label
    return ours if ours == theirs else f"{ours} ({theirs})"


def stock_chart(
    lesson: Lesson, simulation: Simulation, policy: str, last: int, *, with_point: bool = True
) -> go.Figure:
    """The substitute's stock and then the late product's, up to period `last`."""
    scenario = simulation.scenario
    level, point, orders, deliveries = policy_traces(simulation, policy, lesson.index)
    late = policy_traces(simulation, policy, scenario.codes.index(lesson.late))[0]
    ink = {"color": SUBSTITUTE_COLOUR}
    traces = [
        level | {"line": ink | {"width": 3.5}},
        late | {"meta": "late level", "line": {"color": LATE_COLOUR, "width": 2.5, "dash": "dot"}},
        orders | {"marker": orders["marker"] | ink | {"size": 16}},
        deliveries | {"marker": deliveries["marker"] | ink | {"size": 10}},
    ]
    if with_point:
        traces.append(point | {"line": ink | {"width": 1.5, "shape": "hv"}})
    short = simulation.policies[policy].short[:, lesson.index] > TOLERANCE
    periods = period_axis(scenario, last) | {"showgrid": False}
    if scenario.start_date and scenario.period == "day":
        periods["dtick"] = 7 * math.ceil(last / (7 * _MOST_DATES))
    drawn = figure(
        traces,
        height=300,
        showlegend=False,
        margin={"l": 10, "r": 10, "t": 10, "b": 10},
        shapes=[band(spell[0] - 0.5, spell[-1] + 0.5, GREY, "Out") for spell in spells(short)],
        xaxis=periods,
        yaxis=axis("Units in stock", nticks=7),
    )
    share_scale([drawn])
    return drawn


def stock_key(lesson: Lesson, *marks: str) -> dict[str, str]:
    """One key for all of a slide's stock charts: for the marks named, or else for every mark."""
    late, substitute = lesson.names
    key = {
        "line": substitute,
        "dotted": late,
        "thin": "Reorder point",
        "order": "Order",
        "delivery": "Delivery",
    }
    return {mark: key[mark] for mark in marks or key}


def share_scale(figures: Sequence[go.Figure]) -> None:
    """Give the charts one scale of units, so that they can be compared by eye."""
    levels = [0, *(level for drawn in figures for trace in drawn.data for level in trace.y)]
    room = 0.06 * (max(levels) - min(levels))
    for drawn in figures:
        drawn.layout.yaxis.range = [min(levels) - room, max(levels) + 2 * room]


def band(first: float, last: float, colour: str, words: str) -> dict[str, object]:
    return {
        "type": "rect",
        "x0": first,
        "x1": last,
        "yref": "paper",
        "y0": 0,
        "y1": 1,
        "fillcolor": faded(colour, 0.25 if colour == GREY else 0.15),
        "line": {"width": 0},
        "layer": "below",
        "label": {"text": words, "textposition": "top center"},
    }
