"""Step 5: when to reorder, and what that is worth."""

import streamlit as st

from eoq_core.output.charts.curves import inventory_curves
from eoq_core.output.charts.gains import gain_chart
from eoq_core.output.text.sentences import (
    money_note,
    outage_sentence,
    product_to_watch,
    reorder_working,
    review_note,
)
from eoq_core.output.text.tables import CHANGED_ORDER, NEXT_ORDER, money_table, reorder_advice_table
from eoq_core.output.text.verdict import verdict_text
from pages.parts.product.terms import case_terms, checked_scenario
from pages.parts.reorder.scenario_settings import (
    bookkeeping_switch,
    scenario_notes,
    simulation_settings,
)
from pages.parts.scenarios.scenario_actions import scenario_actions
from pages.parts.shell.frame import answer, screen
from pages.parts.shell.showing import chart, folded, lines, product_choice, table
from pages.parts.shell.text import plain
from pages.parts.stockout.case import open_case
from pages.parts.stockout.outages import location_choice, record_status

with screen("reorder") as view:
    case = open_case(view)
    with view.corner:
        location_choice(case)
    checked_scenario(case)
    scenario, comparison = case.scenario, case.comparison
    with st.spinner("Simulating each policy"):
        verdict = verdict_text(comparison)
    answer(verdict.danger)
    st.markdown(f":material/arrow_forward: **{plain(verdict.action)}**")
    scenario_notes(case)

    product = product_choice("Show the stock of", scenario, product_to_watch(comparison))
    chart(inventory_curves(comparison.simulation, product), verdict.headline, key="curves")
    lines([*(outage_sentence(scenario, outage) for outage in scenario.outages), *verdict.details])
    bookkeeping_switch(case)
    case_terms(case)

    st.subheader("When to order", anchor=False)
    advice = reorder_advice_table(comparison)
    table(advice, "Reorder points and order dates", words=[NEXT_ORDER, CHANGED_ORDER])
    st.caption(plain(review_note(comparison)))
    record_status(case)
    scenario_actions(case)
    st.subheader("What each policy earns", anchor=False)
    table(money_table(comparison), "Money and service by policy")
    st.caption(plain(money_note(comparison)))

    with folded("What if the outage or the factors differ?", "ssid_chart", key="gains") as section:
        if section.open and scenario.outages:
            found = comparison.sensitivity
            st.write(
                f"The gain from acting on the outage of {plain(scenario.label(found.product))}."
            )
            left, right = st.columns(2)
            with left:
                chart(gain_chart(scenario, found, "length"), "Gain by length", key="by_length")
            with right:
                chart(gain_chart(scenario, found, "factor"), "Gain by factor", key="by_factor")
        elif section.open:
            st.write("Add an outage in step 4 first.")
    with folded("The formulas, and how this is simulated", "function", key="formulas") as section:
        if section.open:
            st.markdown(f"**{plain(scenario.label(product))}**")
            lines(reorder_working(comparison, product))
            simulation_settings(case)
