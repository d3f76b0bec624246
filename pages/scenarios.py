"""Saved scenarios side by side, and their reports."""

import streamlit as st

from eoq_core.output.text.side_by_side import (
    curves_key,
    inputs_table,
    matched_curves,
    outcomes_table,
    side_by_side_answer,
)
from eoq_core.output.text.stockout import event_sentences
from eoq_core.output.text.verdict import verdict_text
from eoq_core.simulation.comparison import Comparison
from pages.parts.reorder.choices import product_choice
from pages.parts.scenarios.scenario_actions import ask_to_save, downloads
from pages.parts.scenarios.scenario_list import (
    compared,
    comparison_choice,
    saved_actions,
    upload_button,
)
from pages.parts.shell.frame import View, answer, screen, section
from pages.parts.shell.navigation import link
from pages.parts.shell.showing import chart, lines, table
from pages.parts.shell.text import plain
from pages.parts.stockout.case import SavedCase, live_case

MOST_EVENTS = 4
EQUAL_COLUMNS = "<style>.st-key-differences table { table-layout: fixed; min-width: 36em }</style>"


def offer_to_save(view: View) -> None:
    offer = " Save this one, to compare it with others later." * bool(view.workspace.groups)
    answer(f"No scenario is saved yet.{offer}")
    case = live_case(view)
    scenario = case.scenario
    with st.spinner("Simulating each policy"):
        verdict = verdict_text(case.comparison.advice)
    with st.container(border=True):
        st.markdown(f"**{plain(case.name)}**")
        events = list(event_sentences(scenario).values())[:MOST_EVENTS]
        lines([*events, verdict.danger, verdict.action])
        with st.container(horizontal=True, vertical_alignment="center"):
            if st.button("Save scenario", icon=":material/bookmark_add:", type="primary"):
                ask_to_save(case)
            downloads(case, "Download report")
            link("stockout", "Change the events first")
    st.caption("A saved scenario keeps today's factors, product terms and open orders.")


def side_by_side(view: View) -> None:
    scenarios = view.workspace.scenarios
    shown = compared(list(scenarios))
    cases = [SavedCase(view.workspace, view.results, name, scenarios[name]) for name in shown]
    comparisons = [case.comparison for case in cases]
    with st.spinner("Simulating each policy"):
        verdicts = [verdict_text(comparison.advice) for comparison in comparisons]
    answer(side_by_side_answer(comparisons) if len(cases) > 1 else verdicts[0].danger)
    comparison_choice(list(scenarios), shown)

    first = comparisons[0]
    chosen = product_choice(first.scenario, first.advice.lead)
    products = [
        chosen if chosen in each.scenario.codes else each.advice.lead for each in comparisons
    ]
    figures = matched_curves(comparisons, products)
    for place, column in enumerate(st.columns(len(cases), border=True)):
        case, verdict = cases[place], verdicts[place]
        with column, st.container(height="stretch", vertical_alignment="distribute"):
            st.markdown(f"**{plain(case.name)}**  \n{plain(verdict.action)}")
            with st.container(gap="xsmall"):
                saved_actions(case)
                st.caption(plain(f"Stock of {case.scenario.label(products[place])}"))
                chart(figures[place], verdict.headline, key=f"curves_{place}")
    st.caption(curves_key(comparisons))

    with st.container(key="differences"):
        tables(comparisons)


def tables(comparisons: list[Comparison]) -> None:
    names = [each.scenario.name for each in comparisons]
    st.html(EQUAL_COLUMNS)
    if len(comparisons) > 1:
        section("What differs")
        inputs = inputs_table(comparisons)
        if inputs.empty:
            st.write("Nothing yet. Open one of them, and change its events in step 4.")
        else:
            table(inputs, "The inputs that differ", words=names)
    section("Outcome")
    table(outcomes_table(comparisons), "Each scenario's outcome", words=names)
    st.caption(
        "An arrow goes from the figure with the usual reorder points to the one with the advised "
        "policy."
    )


with screen("scenarios") as view:
    with view.corner, st.container(width="content", height="stretch", vertical_alignment="bottom"):
        upload_button(view.workspace)
    if view.workspace.scenario_names:
        side_by_side(view)
    else:
        offer_to_save(view)
