"""Step 5's inventory curves: stock by policy, with reorder points, orders and stockouts."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from eoq_core.output.charts.style import AMBER, GREY, POLICY_STYLES, axis, faded, figure, literal
from eoq_core.simulation.advice import spells
from eoq_core.simulation.scenario import Scenario
from eoq_core.simulation.simulate import Simulation
from eoq_core.steps.step5_reorder import TOLERANCE

COMPARED = ("default", "adjusted", "lookahead")
_MOST_TICKS = 14
_PANELS_TOP = 0.945
_TITLE_PIXELS = 32

Trace = dict[str, Any]


def inventory_curves(
    simulation: Simulation,
    product: str,
    policies: Sequence[str] = COMPARED,
    *,
    height: int = 470,
    bands: bool = True,
) -> go.Figure:
    """One product's stock at forecast demand, in a panel for each policy, on shared axes.

    The default policy's curve runs faintly through the others' panels, to compare them with.
    Bands hold 90% of the random runs.
    """
    scenario, bands = simulation.scenario, bands and simulation.scenario.runs > 1
    index = scenario.codes.index(product)
    traces: list[Trace] = []
    shapes, titles, axes = _outage_shading(scenario), [], {}
    for row, policy in enumerate(policies):
        number = row + 1 if row else ""
        panel = [_band(simulation, policy, index)] if bands else []
        panel += _reference(simulation, policy, index) + policy_traces(simulation, policy, index)
        traces += [trace | {"yaxis": f"y{number}"} for trace in panel]
        inside = {"yref": f"y{number} domain"}
        shapes += [shade | inside for shade in _stockout_shading(simulation, policy, index)]
        titles.append(_title(policy) | inside)
        top = _PANELS_TOP * (1 - row / len(policies))
        domain = [max(top - _PANELS_TOP / len(policies), 0), top - _TITLE_PIXELS / height]
        axes[f"yaxis{number}"] = axis("Units", domain=domain, rangemode="tozero", nticks=4)
        axes[f"yaxis{number}"]["matches"] = "y" if row else None
    return figure(
        traces + _key(bands=bands),
        height,
        hovermode="x unified",
        shapes=shapes,
        annotations=titles,
        legend={"orientation": "h", "x": 1, "xanchor": "right", "y": 1, "yanchor": "bottom"}
        | {"itemclick": False, "itemdoubleclick": False},
        xaxis=period_axis(scenario) | {"anchor": "free", "position": 0},
        **axes,
    )


def policy_traces(simulation: Simulation, policy: str, index: int) -> list[Trace]:
    """A product's level, reorder point, orders and deliveries under one policy, in that order."""
    outcome, style = simulation.steady.policies[policy], POLICY_STYLES[policy]
    level = outcome.level[:, index]
    shared = {"type": "scatter", "showlegend": False}

    def line(part: str, name: str, values: np.ndarray, **look: Any) -> Trace:
        return shared | {
            "meta": f"{policy} {part}",
            "name": name,
            "mode": "lines",
            "y": values.round(2).tolist(),
            "line": {"color": style.colour, **look},
            "hovertemplate": "%{y:,.1~f}",
        }

    def marks(part: str, units: np.ndarray, symbol: str) -> Trace:
        periods = np.flatnonzero(units > TOLERANCE)
        return shared | {
            "meta": f"{policy} {part}",
            "name": part.capitalize(),
            "mode": "markers",
            "x": periods.tolist(),
            "y": level[periods].round(2).tolist(),
            "customdata": units[periods].round(2).tolist(),
            "marker": {
                "color": style.colour,
                "symbol": symbol,
                "size": 12 if part == "order" else 7,
            },
            "hovertemplate": "%{customdata:,.1~f} units",
        }

    point = outcome.reorder_point[:, index]
    return [
        line("level", style.label, level, width=2.5, dash=style.dash),
        line("reorder point", "Reorder point", point, width=1, shape="hvh"),
        marks("order", outcome.ordered[:, index], "triangle-down"),
        marks("delivery", outcome.delivered[:, index], "circle"),
    ]


def period_axis(scenario: Scenario) -> dict[str, Any]:
    """Periods by number, or by date where the scenario has a calendar."""
    week = 7 if scenario.period == "day" and scenario.periods > _MOST_TICKS else 1
    step = week * -(-scenario.periods // (week * _MOST_TICKS))
    dates = {str(period): scenario.date_of(period) for period in range(scenario.periods + 1)}
    names = {period: f"{day.day} {day:%b}" for period, day in dates.items() if day}
    return axis(
        "" if names else scenario.period.capitalize(),
        range=[-0.4, scenario.periods + 0.4],
        tick0=0,
        dtick=step,
        tickformat="d",
        labelalias=names,
        zeroline=False,
    )


def _band(simulation: Simulation, policy: str, index: int) -> Trace:
    outcome = simulation.policies[policy]
    periods = list(range(len(outcome.level)))
    return {
        "type": "scatter",
        "meta": f"{policy} band",
        "mode": "none",
        "x": periods + periods[::-1],
        "y": np.r_[outcome.high[:, index], outcome.low[::-1, index]].round(1).tolist(),
        "fill": "toself",
        "fillcolor": faded(POLICY_STYLES[policy].colour, 0.13),
        "showlegend": False,
        "hoverinfo": "skip",
    }


def _reference(simulation: Simulation, policy: str, index: int) -> list[Trace]:
    """The curve that a policy is judged against: the default, or for that, the normal."""
    against = "normal" if policy == "default" else "default"
    if policy == "normal" or against not in simulation.policies:
        return []
    level = policy_traces(simulation, against, index)[0]
    thin = level["line"] | {"width": 1.2}
    return [level | {"meta": f"{against} reference", "line": thin, "opacity": 0.65}]


def _title(policy: str) -> Trace:
    style = POLICY_STYLES[policy]
    return {
        "text": f"<b>{style.label}</b> {style.meaning}",
        "xref": "paper",
        "x": 0,
        "y": 1,
        "xanchor": "left",
        "yanchor": "bottom",
        "showarrow": False,
        "font": {"size": 13},
    }


def _stockout_shading(simulation: Simulation, policy: str, index: int) -> list[Trace]:
    short = simulation.steady.policies[policy].short[:, index] > TOLERANCE
    return [_shade(spell, faded(GREY, 0.3), "Out") for spell in spells(short)]


def _outage_shading(scenario: Scenario) -> list[Trace]:
    """A strip along the top, since an outage of supply need not empty the shelf."""
    shapes: list[Trace] = []
    for outage in scenario.outages:
        periods = range(outage.start, min(outage.end, scenario.periods) + 1)
        words = f"{outage.kind.capitalize()} of {literal(scenario.label(outage.product))}"
        if len(scenario.outages) > 1:
            words = "Outages" if not shapes else ""
        if periods:
            strip = {"yref": "paper", "y0": _PANELS_TOP + 0.005}
            shapes.append(_shade(periods, faded(AMBER, 0.3), words) | strip)
    return shapes


def _shade(periods: range, colour: str, words: str) -> Trace:
    return {
        "type": "rect",
        "x0": periods[0] - 0.5,
        "x1": periods[-1] + 0.5,
        "y0": 0,
        "y1": 1,
        "fillcolor": colour,
        "line": {"width": 0},
        "layer": "below",
        "label": {"text": words, "textposition": "top center", "font": {"size": 12}},
    }


def _key(*, bands: bool) -> list[Trace]:
    """Legend entries for the marks that all policies share."""
    default = POLICY_STYLES["default"]
    thin_default = {"color": default.colour, "width": 1.2, "dash": default.dash}
    looks: dict[str, Trace] = {
        "No outage": {"mode": "lines", "line": {"color": GREY, "width": 1.2, "dash": "dot"}},
        "Default": {"mode": "lines", "line": thin_default, "opacity": 0.65},
        "Reorder point": {"mode": "lines", "line": {"color": GREY, "width": 1}},
        "Order": {"marker": {"color": GREY, "symbol": "triangle-down", "size": 11}},
        "Delivery": {"marker": {"color": GREY, "symbol": "circle", "size": 7}},
    }
    if bands:
        looks["90% of runs"] = {
            "marker": {"color": faded(GREY, 0.3), "symbol": "square", "size": 14}
        }
    blank = {"type": "scatter", "mode": "markers", "x": [None], "y": [None], "hoverinfo": "skip"}
    return [blank | {"name": name} | look for name, look in looks.items()]
