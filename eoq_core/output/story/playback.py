"""The inventory curves for a projector, and the captions that a player shows as it runs them."""

from collections.abc import Sequence

import plotly.graph_objects as go

from eoq_core.output.charts.curves import period_axis, policy_traces
from eoq_core.output.charts.style import AMBER, GREY, POLICY_STYLES, axis, faded, figure
from eoq_core.output.story.slides import Caption, Chart, Frame, Lesson, Slide
from eoq_core.output.text.events import Event, events
from eoq_core.output.text.wording import number
from eoq_core.simulation.advice import spells
from eoq_core.simulation.simulate import Simulation
from eoq_core.steps.step5_reorder import TOLERANCE

PLAYED = {"default": "Usual reorder point", "adjusted": "New reorder point"}

# A room reads more slowly than one person does, and first has to find the caption.
_WORDS_A_SECOND = 3.3
_SECONDS_TO_NOTICE = 0.8
_DAYS_WITH_WEEKLY_TICKS = 35
_MOST_CAPTIONS = 3

_Told = tuple[int | None, Event]  # with the chart that it is about; None for all


def playback_slide(lesson: Lesson) -> Slide:
    scenario, simulation = lesson.scenario, lesson.comparison.simulation.steady
    last = min(lesson.outage.end + scenario.lead_times[lesson.index] + 1, scenario.periods)
    figures = [stock_chart(lesson, simulation, policy, last) for policy in PLAYED]
    share_scale(figures)
    for drawn in figures:
        # With fixed margins the player can tell where each period is.
        margin = {"l": 50, "r": 18, "b": 24 if scenario.start_date else 42, "autoexpand": False}
        drawn.update_layout(margin=margin, xaxis_automargin=False, yaxis_automargin=False)
    charts = [
        Chart(drawn, f"Stock of {' and '.join(lesson.names)}. {heading}.", heading)
        for drawn, heading in zip(figures, PLAYED.values(), strict=True)
    ]
    return Slide(
        "Watch it happen",
        f"Does {lesson.names[1]} last? The same delay, handled in two ways.",
        charts,
        key=stock_key(lesson),
        frames=frames(lesson, list(PLAYED), last),
    )


def frames(lesson: Lesson, policies: Sequence[str], last: int) -> list[Frame]:
    """Periods 0 to `last`. What happens under every policy is said once, and first."""
    scenario, simulation = lesson.scenario, lesson.comparison.simulation.steady
    shown = (lesson.late, lesson.substitute)
    stories = [
        [each for each in events(simulation, name) if each.product in shown] for name in policies
    ]
    shared = [event for event in stories[0] if all(event in story for story in stories)]
    told: list[_Told] = [(None, event) for event in shared]
    told += [
        (chart, event)
        for chart, story in enumerate(stories)
        for event in story
        if event not in shared
    ]

    def reading(policy: str, period: int) -> str:
        outcome = simulation.policies[policy]
        short = outcome.short[: period + 1, lesson.index].sum()
        stock = number(outcome.on_hand[period, lesson.index])
        return f"{lesson.names[1]}: {stock} left, {number(short)} short"

    return [
        Frame(
            sentence_case(scenario.when(period)),
            [reading(policy, period) for policy in policies],
            [
                Caption(event.caption, _reading_time(event.caption), chart)
                for chart, event in _thinned([each for each in told if each[1].period == period])
            ],
        )
        for period in range(last + 1)
    ]


def _thinned(told: list[_Told]) -> list[_Told]:
    """A crowded period leaves out what its charts and its other captions show anyway."""
    missed = {(chart, event.product) for chart, event in told if event.kind in ("moves", "short")}
    spare = [
        (chart, event)
        for kind in ("point_falls", "empty", "delivery")
        for chart, event in told
        if event.kind == kind and (kind != "empty" or (chart, event.product) in missed)
    ]
    dropped = spare[: max(len(told) - _MOST_CAPTIONS, 0)]
    return [each for each in told if each not in dropped]


def policy_label(policy: str) -> str:
    """The story's name for a policy, with the dashboard's."""
    name = POLICY_STYLES[policy].label
    return f"{PLAYED[policy]} ({name})" if policy in PLAYED else name


def stock_chart(
    lesson: Lesson, simulation: Simulation, policy: str, last: int, *, with_point: bool = True
) -> go.Figure:
    """The substitute's stock and then the late product's, up to period `last`."""
    scenario = simulation.scenario
    level, point, orders, deliveries = policy_traces(simulation, policy, lesson.index)
    late = policy_traces(simulation, policy, scenario.codes.index(lesson.late))[0]
    traces = [
        level | {"line": level["line"] | {"width": 3.5, "dash": "solid"}},
        late | {"line": {"color": AMBER, "width": 2.5, "dash": "dot"}},
        *([point | {"line": point["line"] | {"width": 1.5, "shape": "hv"}}] if with_point else []),
        orders | {"marker": orders["marker"] | {"size": 16}},
        deliveries | {"marker": deliveries["marker"] | {"size": 10}},
    ]
    short = simulation.policies[policy].short[:, lesson.index] > TOLERANCE
    periods = period_axis(scenario.changed(periods=last)) | {"showgrid": False}
    if scenario.start_date:
        periods["dtick"] = 7 * -(-last // _DAYS_WITH_WEEKLY_TICKS)
    drawn = figure(
        traces,
        height=300,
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
        "fillcolor": faded(colour, 0.25),
        "line": {"width": 0},
        "layer": "below",
        "label": {"text": words, "textposition": "top center"},
    }


def sentence_case(text: str) -> str:
    return text[:1].upper() + text[1:]


def _reading_time(text: str) -> float:
    return round(_SECONDS_TO_NOTICE + len(text.split()) / _WORDS_A_SECOND, 1)
