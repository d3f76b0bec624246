"""How a scenario is simulated, and what a reader should know about it."""

from typing import Any

import streamlit as st

from eoq_core.output.reports.content import table_9_note
from eoq_core.output.text.term_table import assumption_warning, doubts
from eoq_core.simulation import limits
from eoq_core.simulation.scenario import Scenario
from pages.parts.shell.editing import refusals, saved
from pages.parts.shell.text import plain
from pages.parts.stockout.case import Case

_BOOKKEEPING = {"published": "As published", "conserving": "Stock conserved"}
_HERE = "simulation"


def assumptions_badge(scenario: Scenario) -> str:
    """Markdown that marks a verdict whose warnings stand below the chart."""
    if assumption_warning(scenario) or doubts(scenario):
        return ":yellow-badge[:material/edit_note: Rests on assumptions: see below]"
    return ""


def scenario_notes(case: Case) -> None:
    with st.container():
        warnings = doubts(case.scenario)
        if warning := assumption_warning(case.scenario):
            warnings.insert(0, f"{warning} Enter your figures under Product terms.")
        if warnings:
            st.warning("  \n".join(map(plain, warnings)), icon=":material/edit_note:")
        for note in case.scenario.notes():
            st.caption(f":material/info: {plain(note)}")


def bookkeeping_switch(case: Case) -> None:
    """Only the paper's own example has a use for the paper's way of counting stock."""
    if case.workspace.example != "published" and case.scenario.bookkeeping != "published":
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        saved(
            st.segmented_control,
            "Bookkeeping",
            case.scenario.bookkeeping,
            lambda bookkeeping: case.change(bookkeeping=bookkeeping),
            options=list(_BOOKKEEPING),
            format_func=_BOOKKEEPING.get,
            required=True,
            help="In the paper's tables a delivery sets the level to the order quantity, and the "
            "level goes negative by unmet demand. Real stock is conserved.",
        )
        if note := table_9_note(case.scenario):
            st.caption(note, width="stretch")


def simulation_settings(case: Case) -> None:
    scenario = case.scenario

    def field(label: str, name: str, **options: Any) -> None:
        value = getattr(scenario, name)
        saved(
            st.number_input,
            label,
            value,
            lambda new: case.change(**{name: new}),
            where=_HERE,
            **options,
        )

    with st.container(horizontal=True):
        field(f"Length ({scenario.period}s)", "periods", min_value=1, max_value=limits.MAX_PERIODS)
        field(
            "Service level",
            "service_level",
            min_value=0.5,
            max_value=0.9999,
            step=0.01,
            format="%.3f",
            help="Safety stock is set for this chance of lasting until the next delivery.",
        )
        if scenario.runs > 1 or scenario.demand_varies:
            field(
                "Random runs",
                "runs",
                min_value=1,
                max_value=limits.MAX_RUNS,
                step=100,
                help="Each draws its own demand and factors. Every policy meets the same draws.",
            )
    refusals(_HERE)
