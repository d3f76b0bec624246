"""The guided story through the five steps, on either example. Its numbers are all computed."""

import json
from dataclasses import replace

import pandas as pd
import plotly.graph_objects as go

from eoq_core.output.charts.evidence import factor_evidence
from eoq_core.output.charts.flows import demand_sankey
from eoq_core.output.charts.matrices import dependency_map, factor_map
from eoq_core.output.charts.style import AMBER, GREY, POLICY_STYLES, PURPLE, faded
from eoq_core.output.story.playback import (
    band,
    playback_slide,
    policy_label,
    share_scale,
    stock_chart,
    stock_key,
)
from eoq_core.output.story.results import closing_slide, gain_slide, table_9_slide
from eoq_core.output.story.slides import Card, Chart, Lesson, Slide
from eoq_core.output.story.trial import trial_slide
from eoq_core.output.story.truth import truth_slide
from eoq_core.output.text.sentences import outage_sentence
from eoq_core.output.text.substitutes import factor_answer, pairs_answer, telling_pair
from eoq_core.output.text.tables import figure_text
from eoq_core.output.text.wording import number, on, units
from eoq_core.paths import DATA
from eoq_core.schema.names import listing
from eoq_core.service.results import Results
from eoq_core.simulation.advice import spells
from eoq_core.simulation.comparison import Comparison
from eoq_core.simulation.scenario import Scenario
from eoq_core.workspace import Workspace

_BASKETS = "Step 2 · Basket analysis"
_FACTORS = "Step 3 · Dependency factors"


def story(example: Workspace) -> list[Slide]:
    """The slides for an unedited copy of an example.

    The room tries its own answer before step 5 gives the model's.
    """
    results = Results.of(example)
    lesson = Lesson(Comparison(_with_short_names(told_scenario(example))))
    published = example.example == "published"
    return [
        _opening(lesson),
        _group(lesson),
        *(_from_the_paper if published else _from_the_sales)(lesson, results),
        _new_demand(lesson),
        trial_slide(lesson),
        _new_reorder_point(lesson),
        playback_slide(lesson),
        gain_slide(lesson),
        *([table_9_slide(lesson)] if published else []),
        closing_slide(lesson),
    ]


def told_scenario(example: Workspace) -> Scenario:
    """The outage that an unedited example opens with. It is named after its group."""
    group, what_if = next(
        (name, found) for name in example.groups if (found := example.what_if(name))
    )
    return Results.of(example).scenario_of(group, example.groups[group], what_if)


def _with_short_names(scenario: Scenario) -> Scenario:
    """A room says "Aspirin" for "Aspirin 300 mg", if first words tell the products apart."""
    short = [product.changed(name=product.label.split()[0]) for product in scenario.products]
    distinct = len({product.name for product in short}) == len(short)
    return scenario.changed(products=short) if distinct else scenario


def _opening(lesson: Lesson) -> Slide:
    scenario, late = lesson.scenario, lesson.names[0]
    drawn = stock_chart(lesson, lesson.comparison.simulation.steady, "default", scenario.periods)
    (level,) = drawn.data = drawn.data[1:2]
    level.update(line_width=3.5, fill="tozeroy", fillcolor=faded(AMBER, 0.2))
    share_scale([drawn])
    first, last = lesson.outage.start, lesson.outage.end
    drawn.layout.shapes = [band(first - 0.5, last + 0.5, GREY, "No deliveries")]
    note = f"{outage_sentence(scenario, lesson.outage)} Its last unit is sold "
    note += on(scenario, lesson.last_sale)
    if lesson.first_miss > lesson.last_sale:
        note += f", and buyers go without from {scenario.when(lesson.first_miss)}"
    return Slide(
        "When one product runs out",
        f"The delivery of {late} is late. What else will run out?",
        [Chart(drawn, f"Stock of {late}, which falls to nothing")],
        note=f"{note}." + " Below 0 is unmet demand." * (min(level.y) < 0),
        key=stock_key(lesson, "dotted"),
    )


def _group(lesson: Lesson) -> Slide:
    scenario = lesson.scenario
    cards = [
        Card(
            "Late" if product.product == lesson.late else "A substitute?",
            product.label,
            [
                f"Sells {units(product.demand)} a {scenario.period}",
                f"An order takes {number(product.lead_time)} {scenario.period}s",
            ],
            AMBER if product.product == lesson.late else "",
        )
        for product in scenario.products
    ]
    return Slide(
        "Step 1 · Groups",
        "Marketing names the products that might stand in for each other.",
        cards=cards,
        note="So far, this is only a judgement. The next step puts it to the test.",
    )


def _from_the_paper(lesson: Lesson, results: Results) -> list[Slide]:
    """Steps 2 and 3. The paper states their results, and prints no sales."""
    codes, pair = lesson.scenario.codes, (lesson.late, lesson.substitute)
    labels, factors = lesson.labels, results.factors(codes)
    stated = results.pairs(codes).assign(verdict="substitutes", overridden=False)
    back = factors.set_index(["from", "to"]).at[pair[::-1], "factor"]
    return [
        Slide(
            _BASKETS,
            f"The paper states that {listing(lesson.names[::-1])} depend on each other.",
            [Chart(_enlarged(dependency_map(stated, labels, pair)), pairs_answer(stated, labels))],
            note="A linked pair gets a 1, any other a 0. The paper does not print its baskets.",
        ),
        _factor_slide(
            lesson,
            factors.assign(kind="stated"),
            f"The other way round, only {back:.0%} switch. The paper's Table 2 states these "
            "factors. Each is the extra sales in past stockouts ÷ the demand that went missing.",
        ),
    ]


def _from_the_sales(lesson: Lesson, results: Results) -> list[Slide]:
    """Steps 2 and 3 on the demo, which also has a group with a stray product, and the truth."""
    codes, (late, substitute) = lesson.scenario.codes, lesson.names
    labels, factors = lesson.labels, results.factors(codes)
    folder = DATA / "demo"
    mistaken = json.loads((folder / "opening.json").read_text("utf-8"))["misplaced"]["group"]
    history = results.analysis(codes).history(lesson.late, lesson.substitute)
    evidence = factor_evidence(history, late, substitute, lesson.scenario.period)
    evidence.update_xaxes(rangeslider_visible=False)
    days = factors.set_index(["from", "to"]).at[(lesson.late, lesson.substitute), "stockout_days"]
    out, in_view = history["out"] > 0, history["date"].between(*evidence.layout.xaxis.range)
    stockouts, shown = (len(spells(flags.to_numpy())) for flags in (out, out & in_view))
    return [
        Slide(
            _BASKETS,
            "The sales confirm one group, and find a mistake in another.",
            [
                _pairs_chart(results, lesson.scenario.name, labels),
                _pairs_chart(results, mistaken, results.labels(results.inputs.groups[mistaken])),
            ],
            note="A pair gets a 1 if baskets, customers and past stockouts show that they are "
            "substitutes.",
        ),
        Slide(
            _FACTORS,
            f"When {late} was out before, {substitute} sold more.",
            [Chart(evidence, f"Past sales of {substitute}, with the stockouts of {late} shaded")],
            note=f"Factor = the extra sales ÷ the demand for {late}. "
            f"It rests on {number(days)} days in {stockouts} stockouts, {shown} of them shown.",
        ),
        _factor_slide(lesson, factors, "Each row shows where one product's buyers go."),
        truth_slide(results.catalogue_factors(), pd.read_csv(folder / "truth.csv"), labels),
    ]


def _pairs_chart(results: Results, group: str, labels: dict[str, str]) -> Chart:
    pairs = results.analysis(list(labels)).pairs
    drawn = _enlarged(dependency_map(pairs, labels, telling_pair(pairs)))
    drawn.update_xaxes(title=None).update_yaxes(title=None).layout.shapes = ()
    finding = pairs_answer(pairs, labels)
    return Chart(drawn, finding, group, finding.rpartition(". ")[2])


def _enlarged(matrix: go.Figure) -> go.Figure:
    """A matrix has room to spare for its figures."""
    return matrix.update_traces(textfont_size=20, selector={"type": "scatter"})


def _factor_slide(lesson: Lesson, factors: pd.DataFrame, note: str) -> Slide:
    pair, labels = (lesson.late, lesson.substitute), lesson.labels
    late, substitute = lesson.names
    drawn = _enlarged(factor_map(factors, labels, pair))
    return Slide(
        _FACTORS,
        f"When {late} runs out, {lesson.share:.0%} of its buyers take {substitute}.",
        [Chart(drawn, factor_answer(factors, labels, pair))],
        note=note,
    )


def _new_demand(lesson: Lesson) -> Slide:
    scenario, flows, advice = lesson.scenario, lesson.comparison.flows, lesson.advice
    (late, substitute), rate = lesson.names, f"units a {scenario.period}"
    own, new = advice["demand"], advice["new_demand"]
    missing = scenario.products[scenario.codes.index(lesson.late)].demand
    slide = Slide(
        "Step 4 · New demand",
        f"Demand for {substitute} rises from {number(own)} to {number(new)} {rate}.",
        note=f"New demand = own demand + factor × missing demand = {figure_text(own)} "
        f"+ {lesson.share:.0%} × {figure_text(missing)} {_equals(new)}",
    )
    if len(flows) > 1:
        sankey = Chart(demand_sankey(scenario, flows), f"Where the buyers of {late} go")
        return replace(slide, charts=[sankey])
    # A single flow makes no picture.
    cards = [
        Card("Its own buyers", number(own), [rate]),
        Card(f"Buyers of {late}", f"+ {number(new - own)}", [rate], AMBER),
        Card("New demand", f"= {number(new)}", [rate], PURPLE),
    ]
    return replace(slide, cards=cards)


def _new_reorder_point(lesson: Lesson) -> Slide:
    scenario, advice = lesson.scenario, lesson.advice
    safety = f" + {number(advice['safety_stock'])}" if advice["safety_stock"] else ""
    spare = f"{safety} units of safety stock, for busy {scenario.period}s" if safety else ""

    def card(prefix: str, policy: str) -> Card:
        point = advice[f"{prefix}reorder_point"]
        working = (
            f"{figure_text(advice[f'{prefix}demand'])} a {scenario.period} × "
            f"{advice['lead_time']} {scenario.period}s{safety} {_equals(point)}"
        )
        colour = POLICY_STYLES[policy].colour
        order = f"Order {on(scenario, lesson.first_order(policy))}"
        return Card(policy_label(policy), units(point), [working, order], colour)

    return Slide(
        "Step 5 · New reorder point",
        f"{lesson.names[1]} sells faster, so reorder it while more is left.",
        cards=[card("", "default"), card("new_", "adjusted")],
        note=f"Reorder point = demand × lead time{spare}. Order when stock falls to it. "
        f"The order is still {units(advice['order_quantity'])}.",
    )


def _equals(value: float) -> str:
    return f"{'=' if float(round(value, 6)).is_integer() else '≈'} {number(value)}"
