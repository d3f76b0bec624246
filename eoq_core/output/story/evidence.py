"""The slides of steps 2 and 3: which products are substitutes, and how many buyers switch."""

import json
from dataclasses import replace

import pandas as pd
import plotly.graph_objects as go

from eoq_core.output.charts.evidence import factor_evidence
from eoq_core.output.charts.matrices import dependency_map, factor_map
from eoq_core.output.charts.style import GREY, faded
from eoq_core.output.story.lesson import GROUP_COLOUR, SUBSTITUTE_COLOUR, Lesson
from eoq_core.output.story.slides import Chart, Slide
from eoq_core.output.story.truth import FACTORS_STEP, truth_slide
from eoq_core.output.text.factors import factor_answer
from eoq_core.output.text.pairs import pairs_answer, telling_pair
from eoq_core.paths import DATA
from eoq_core.schema.names import listing
from eoq_core.schema.notation import count_text
from eoq_core.service.results import Results
from eoq_core.simulation.outcome import spells

_BASKETS_STEP = "Step 2 · Basket analysis"
_HOW_PAIRS_COUNT = (
    "A pair gets a 1 if baskets, customers and past stockouts show that they are substitutes."
)
# A larger matrix of long names cannot be read on a slide, so it is cut down to the second size.
_LARGEST_WHOLE_MATRIX, _CUT_MATRIX = 5, 4
# A matrix shades lost demand below 0 and moving demand above. A 0 is left blank.
_SHADES = [
    [0, faded(GREY, 0.5)],
    [0.5, faded(GREY, 0)],
    [0.505, faded(GROUP_COLOUR, 0.08)],
    [1, faded(GROUP_COLOUR, 0.55)],
]


def from_the_paper(lesson: Lesson, results: Results) -> list[Slide]:
    """The paper states the results of steps 2 and 3, and prints no sales."""
    codes, labels = lesson.scenario.codes, lesson.labels
    factors = results.substitutes.factors(codes)
    stated = results.substitutes.pairs(codes).assign(verdict="substitutes", overridden=False)
    back = factors.set_index(["from", "to"]).at[(lesson.substitute, lesson.late), "factor"]
    return [
        Slide(
            _BASKETS_STEP,
            f"The paper states that {listing(list(labels.values()))} depend on each other.",
            [_pairs_chart(stated, labels)],
            note="A linked pair gets a 1, any other a 0. The paper does not print its baskets.",
        ),
        _factor_slide(
            lesson,
            factors.assign(kind="stated"),
            f"The other way round, only {back:.0%} switch. The paper's Table 2 states these "
            "factors. Each is the extra sales in past stockouts ÷ the demand that went missing.",
        ),
    ]


def from_the_sales(lesson: Lesson, results: Results) -> list[Slide]:
    """Steps 2 and 3 as a firm's own sales give them."""
    codes, labels = lesson.scenario.codes, lesson.labels
    pairs, factors = results.substitutes.pairs(codes), results.substitutes.factors(codes)
    note = _HOW_PAIRS_COUNT
    if (pairs["verdict"] != "substitutes")[pairs["dependent"] == 1].any():
        note += " A question mark means that the sales cannot tell."
    rows = "Each row shows where one product's buyers go."
    shown = _products_shown(lesson)
    if hidden := len(labels) - len(shown):
        note += f" These are {len(shown)} of the {len(labels)} products."
        rows += f" The rest go to {hidden} other products."
    chart = _pairs_chart(pairs, shown)
    baskets = Slide(_BASKETS_STEP, pairs_answer(pairs, labels), [chart], note=note)
    shares = _factor_slide(lesson, factors, rows)
    link = factors.set_index(["from", "to"]).loc[lesson.late, lesson.substitute]
    if link["kind"] != "measured":
        return [baskets, shares]
    return [baskets, _history_slide(lesson, results, link["stockout_days"]), shares]


def from_the_demo(lesson: Lesson, results: Results) -> list[Slide]:
    """The demo also has a group with a stray product in it, and knows its true factors."""
    folder = DATA / "demo"
    mistaken = json.loads((folder / "opening.json").read_text("utf-8"))["misplaced"]["group"]
    charts = []
    for group, labels in (
        (lesson.scenario.name, lesson.labels),
        (mistaken, results.substitutes.labels(results.inputs.groups[mistaken])),
    ):
        chart = _pairs_chart(results.substitutes.pairs(list(labels)), labels)
        charts.append(replace(chart, heading=group))
    title = "The sales confirm one group, and find a mistake in another."
    truth = pd.read_csv(folder / "truth.csv")
    return [
        Slide(_BASKETS_STEP, title, charts, note=f"{mistaken}: {charts[1].alt}"),
        *from_the_sales(lesson, results)[1:],
        truth_slide(results.substitutes.catalogue_factors(), truth, lesson.labels),
    ]


def _products_shown(lesson: Lesson) -> dict[str, str]:
    """Of a large group: the story's two products, and those that gain the most buyers."""
    labels = lesson.labels
    if len(labels) <= _LARGEST_WHOLE_MATRIX:
        return labels
    gainers = lesson.comparison.flows.sort_values("share", ascending=False)["to"]
    ranked = dict.fromkeys([lesson.late, lesson.substitute, *gainers, *labels])
    codes = [code for code in ranked if code in labels][:_CUT_MATRIX]
    return {code: labels[code] for code in codes}


def _pairs_chart(pairs: pd.DataFrame, labels: dict[str, str]) -> Chart:
    pairs = pairs[pairs["product_a"].isin(list(labels)) & pairs["product_b"].isin(list(labels))]
    drawn = _for_a_room(dependency_map(pairs, labels, telling_pair(pairs)), labels)
    drawn.update_xaxes(title=None).update_yaxes(title=None)
    drawn.layout.shapes = ()
    return Chart(drawn, pairs_answer(pairs, labels))


def _history_slide(lesson: Lesson, results: Results, days: float) -> Slide:
    late, substitute = lesson.names
    history = results.substitutes.analysis(lesson.scenario.codes).history(
        lesson.late, lesson.substitute
    )
    drawn = factor_evidence(history, late, substitute, lesson.scenario.period)
    drawn.update_xaxes(rangeslider_visible=False)
    # What the substitute would have sold anyway is drawn in its colour too.
    drawn.update_traces(line_color=SUBSTITUTE_COLOUR, selector={"line_dash": "dot"})
    stockouts = len(spells((history["out"] > 0).to_numpy()))
    return Slide(
        FACTORS_STEP,
        f"When {late} was out before, did {substitute} sell more?",
        [Chart(drawn, f"Past sales of {substitute}, with the stockouts of {late} shaded")],
        note=f"The factor is the extra sales ÷ the demand for {late}. It rests on "
        f"{count_text(days, 'day')} in {count_text(stockouts, 'stockout')}.",
    )


def _factor_slide(lesson: Lesson, factors: pd.DataFrame, note: str) -> Slide:
    pair, labels = (lesson.late, lesson.substitute), lesson.labels
    late, substitute = lesson.names
    shown = _products_shown(lesson)
    drawn = _for_a_room(factor_map(factors, shown, pair), shown)
    drawn.update_shapes(line_color=SUBSTITUTE_COLOUR)
    take = "take"
    if factors.set_index(["from", "to"]).at[pair, "kind"] == "assumed":
        take = "are assumed to take"
        note += " ≈ marks a share that the sales could not measure."
    return Slide(
        FACTORS_STEP,
        f"When {late} runs out, {lesson.share_text} of its buyers {take} {substitute}.",
        [Chart(drawn, factor_answer(factors, labels, pair))],
        note=note,
    )


def _for_a_room(matrix: go.Figure, labels: dict[str, str]) -> go.Figure:
    """A matrix in the slides' colours, with larger figures."""
    matrix.update_traces(colorscale=_SHADES, selector={"type": "heatmap"})
    size = 20 if len(labels) <= _CUT_MATRIX else 14
    matrix.update_traces(textfont_size=size, selector={"type": "scatter"})
    return matrix
