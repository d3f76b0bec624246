"""Step 5: when to reorder, and what that is worth."""

import streamlit as st

from eoq_core.output.charts.curves import inventory_curves
from eoq_core.output.text.money import money_note, money_table
from eoq_core.output.text.reorder import (
    WORD_COLUMNS,
    reorder_advice_table,
    review_note,
)
from eoq_core.output.text.total import BUYING_WORDS, buying_table, opens_with_total
from eoq_core.output.text.verdict import verdict_text
from pages.parts.product.links import product_addresses
from pages.parts.product.terms import case_terms, checked_scenario
from pages.parts.reorder.choices import policy_choice, product_choice
from pages.parts.reorder.folds import formulas, money_parts, other_outages
from pages.parts.reorder.scenario_settings import (
    assumptions_badge,
    bookkeeping_switch,
    scenario_notes,
)
from pages.parts.scenarios.scenario_actions import scenario_actions
from pages.parts.shell.frame import answer, screen, section
from pages.parts.shell.showing import chart, lines, table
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
        advice = comparison.advice
    words = verdict_text(advice)

    with st.container(gap="xsmall"):
        answer(words.danger)
        st.markdown(f"**{plain(words.action)}** {assumptions_badge(scenario)}")
        if opens_with_total(scenario) and len(advice.changes) > 1:
            table(buying_table(advice), "What to buy from whom, and when", words=BUYING_WORDS)
        with st.container(
            horizontal=True, horizontal_alignment="distribute", vertical_alignment="center"
        ):
            product = product_choice(scenario, advice.lead, case.about)
            policy_choice(case, advice.compared)
        curves = inventory_curves(advice, product)
        chart(curves, words.headline, key="curves")
    lines(filter(None, [words.price, *words.warnings]))
    scenario_notes(case)
    bookkeeping_switch(case)

    section("When to order")
    table(
        reorder_advice_table(advice),
        "Reorder points and order dates",
        words=WORD_COLUMNS,
        links=product_addresses(scenario),
    )
    st.caption(plain(review_note(advice)))
    record_status(case)
    case_terms(case)

    section("What each policy earns")
    table(money_table(advice, product), "Money and service by policy")
    st.caption(plain(money_note(advice)))
    with st.container(gap="xsmall"):
        money_parts(advice)
        other_outages(comparison)
        formulas(case, product)
    scenario_actions(case)
