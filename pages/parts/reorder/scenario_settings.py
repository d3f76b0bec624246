"""How a scenario is simulated, and what a reader should know about it."""

from typing import Any

import streamlit as st

from eoq_core.output.reports.content import table_9_note
from eoq_core.output.text.term_table import assumption_warning, doubts
from eoq_core.simulation import limits
from eoq_core.simulation.scenario import Scenario
from pages.parts.shell.editing import on_edit, refusals, saved
from pages.parts.shell.text import plain
from pages.parts.stockout.case import Case, GroupCase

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
        def save(new: float) -> None:
            case.change(**{name: new})

        value = getattr(scenario, name)
        saved(st.number_input, label, value, save, about=case.about, where=_HERE, **options)

    with st.container(horizontal=True, vertical_alignment="bottom"):
        field(f"Length ({scenario.period}s)", "periods", min_value=1, max_value=limits.MAX_PERIODS)
        _service_level(case)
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


def _service_level(case: Case) -> None:
    """It is tried here alone. The order list's own is among the rules on Orders."""
    scenario, is_live = case.scenario, isinstance(case, GroupCase)
    # At least cost each product has a level of its own, so there is none to show.
    has_none = any(each.least_cost for each in scenario.products)

    def save(percent: float | None) -> None:
        if percent is None:
            case.change(tries_service_level=False)
        else:
            is_tried = is_live or scenario.start_date is not None
            case.change(service_level=round(percent / 100, 6), tries_service_level=is_tried)

    if has_none and not is_live:
        return
    saved(
        st.number_input,
        "Service level (%)",
        None if has_none else round(100 * scenario.service_level, 4),
        save,
        about=case.about,
        where=_HERE,
        min_value=50.0,
        max_value=99.99,
        step=1.0,
        format="%g",
        placeholder="Least cost",
        help="The chance of lasting until the next delivery. The order list keeps its own.",
    )
    if is_live and scenario.tries_service_level:
        st.button("Use the order list's", on_click=on_edit(lambda: save(None), _HERE))
