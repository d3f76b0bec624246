"""Step 5's inventory curves: stock by policy, with reorder points, orders and stockouts."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from eoq_core.output.style import AMBER, GREY, POLICY_STYLES, axis, faded, figure, literal
from eoq_core.simulation.advice import spells
from eoq_core.simulation.scenario import Scenario
from eoq_core.simulation.simulate import Simulation
from eoq_core.steps.reorder import TOLERANCE

COMPARED = ("default", "adjusted", "lookahead")
_MOST_TICKS = 14

Trace = dict[str, Any]


def inventory_curves(
    simulation: Simulation,
    product: str,
    policies: Sequence[str] = COMPARED,
    *,
    height: int = 380,
    bands: bool = True,
) -> go.Figure:
    """One product's stock at forecast demand. Bands hold 90% of the random runs."""
    scenario = simulation.scenario
    index = scenario.codes.index(product)
    traces: list[Trace] = []
    if bands and scenario.runs > 1:
        traces += [_band(simulation, policy, index) for policy in policies]
    for policy in policies:
        traces += policy_traces(simulation, policy, index)
    if "normal" in simulation.policies and "normal" not in policies:
        traces.append(policy_traces(simulation, "normal", index)[0] | {"visible": "legendonly"})
    shading = _stockout_shading(simulation, policies, index) + _outage_shading(scenario, product)
    return figure(
        traces + _key(bands=bands and scenario.runs > 1),
        height,
        hovermode="x unified",
        shapes=shading,
        xaxis=period_axis(scenario),
        yaxis=axis(f"{literal(scenario.label(product), 36)}<br>units in stock", rangemode="tozero"),
    )


def policy_traces(simulation: Simulation, policy: str, index: int) -> list[Trace]:
    """A product's level, reorder point, orders and deliveries under one policy, in that order."""
    outcome, style = simulation.steady.policies[policy], POLICY_STYLES[policy]
    level = outcome.level[:, index]
    shared = {"type": "scatter", "legendgroup": policy, "showlegend": False}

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
            "name": f"{style.label}, {part}",
            "mode": "markers",
            "x": periods.tolist(),
            "y": level[periods].round(2).tolist(),
            "customdata": units[periods].round(2).tolist(),
            "marker": {"color": style.colour, "symbol": symbol, "size": style.mark_size},
            "hovertemplate": "%{customdata:,.1~f} units",
        }

    point = outcome.reorder_point[:, index]
    return [
        line("level", style.label, level, width=2.5, dash=style.dash) | {"showlegend": True},
        line("reorder point", f"{style.label}, reorder point", point, width=1, shape="hvh"),
        marks("order", outcome.ordered[:, index], "triangle-down"),
        marks("delivery", outcome.delivered[:, index], "circle-open"),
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
        showgrid=False,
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
        "fillcolor": faded(POLICY_STYLES[policy].colour, 0.08),
        "legendgroup": policy,
        "showlegend": False,
        "hoverinfo": "skip",
    }


def _stockout_shading(simulation: Simulation, policies: Sequence[str], index: int) -> list[Trace]:
    """A spell that every policy shares is shaded once."""
    short: dict[range, list[str]] = {}
    for policy in policies:
        for spell in spells(simulation.steady.policies[policy].short[:, index] > TOLERANCE):
            short.setdefault(spell, []).append(policy)
    shapes, named = [], set()
    for spell, under in short.items():
        styles = [POLICY_STYLES[policy] for policy in under]
        words = (
            "Out" if len(under) == len(policies) else f"Out: {', '.join(s.label for s in styles)}"
        )
        colour = styles[0].colour if len(under) < len(policies) else GREY
        # Each policy's label has its own height, and is written once, so that none collide.
        top = 0.93 - 0.08 * policies.index(under[0])
        shapes.append(_shade(spell, faded(colour, 0.2), "" if under[0] in named else words, top))
        named.add(under[0])
    return shapes


def _outage_shading(scenario: Scenario, product: str) -> list[Trace]:
    """A strip along the top, since an outage of supply need not empty the shelf."""
    shapes = []
    for outage in scenario.outages:
        cause = "Recall" if outage.kind == "recall" else "Delay"
        own = outage.product == product
        words = cause if own else f"{cause} of {literal(scenario.label(outage.product))}"
        periods = range(outage.start, min(outage.end, scenario.periods) + 1)
        if periods and (own or len(scenario.outages) == 1):
            shapes.append(_shade(periods, faded(AMBER, 0.3), words, 1.0) | {"y0": 0.93})
    return shapes


def _shade(periods: range, colour: str, words: str, top: float) -> Trace:
    return {
        "type": "rect",
        "x0": periods[0] - 0.5,
        "x1": periods[-1] + 0.5,
        "yref": "paper",
        "y0": 0,
        "y1": top,
        "fillcolor": colour,
        "line": {"width": 0},
        "layer": "below",
        "label": {"text": words, "textposition": "top center", "font": {"size": 12}},
    }


def _key(*, bands: bool) -> list[Trace]:
    """Legend entries for the marks that all policies share."""
    looks: dict[str, Trace] = {
        "Reorder point": {"mode": "lines", "line": {"color": GREY, "width": 1}},
        "Order": {"marker": {"color": GREY, "symbol": "triangle-down", "size": 11}},
        "Delivery": {"marker": {"color": GREY, "symbol": "circle-open", "size": 11}},
    }
    if bands:
        looks["90% of runs"] = {
            "marker": {"color": faded(GREY, 0.3), "symbol": "square", "size": 14}
        }
    blank = {"type": "scatter", "mode": "markers", "x": [None], "y": [None], "hoverinfo": "skip"}
    return [blank | {"name": name} | look for name, look in looks.items()]
