"""What step 5 folds away. Each part is worked out only while it is open."""

import streamlit as st

from eoq_core.output.charts.gains import gain_chart
from eoq_core.output.text.money import money_parts_note, money_parts_table
from eoq_core.output.text.reorder import reorder_working
from eoq_core.output.text.total import opens_with_total
from eoq_core.planning.what_if import WIDEST_IN_FULL
from eoq_core.simulation.advice import Advice
from eoq_core.simulation.comparison import Comparison
from pages.parts.reorder.scenario_settings import simulation_settings
from pages.parts.shell.showing import chart, folded, lines, table
from pages.parts.shell.text import plain
from pages.parts.stockout.case import Case


def money_parts(advice: Advice) -> None:
    with folded("Revenue, costs and service", "payments", key="money_parts") as fold:
        if fold.open:
            table(money_parts_table(advice), "Revenue, costs and service by policy")
            st.caption(money_parts_note(advice))


def other_outages(comparison: Comparison) -> None:
    """For the outage of a single product, in a group that is quick to simulate again."""
    scenario = comparison.scenario
    if opens_with_total(scenario) or len(scenario.products) > WIDEST_IN_FULL:
        return
    with folded("What if the outage or the factors differ?", "ssid_chart", key="gains") as fold:
        if not fold.open:
            return
        if not scenario.outages:
            st.write("Add an outage in step 4 first.")
            return
        found = comparison.sensitivity
        st.write(f"The gain from acting on the outage of {plain(scenario.label(found.product))}.")
        left, right = st.columns(2)
        with left:
            chart(gain_chart(scenario, found, "length"), "Gain by length", key="by_length")
        with right:
            chart(gain_chart(scenario, found, "factor"), "Gain by factor", key="by_factor")


def formulas(case: Case, product: str) -> None:
    with folded("The formulas, and how this is simulated", "function", key="formulas") as fold:
        if fold.open:
            st.markdown(f"**{plain(case.scenario.label(product))}**")
            lines(reorder_working(case.comparison.advice, product))
            simulation_settings(case)
