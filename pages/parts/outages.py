"""Step 4's controls: which products cannot be supplied, from when, and for how long."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from eoq_core.output.sentences import outage_sentence
from eoq_core.planning.outage_edits import (
    Spell,
    with_outage_added,
    with_outage_changed,
    with_outage_removed,
)
from eoq_core.simulation.limits import MAX_PERIODS
from pages.parts.case import Case, GroupCase
from pages.parts.editing import on_edit, refusals, saved
from pages.parts.text import plain

_KINDS = {"delay": "Late delivery", "recall": "Recall"}
_HERE = "outages"


def outage_editor(case: Case) -> None:
    with st.container(border=True, gap="xsmall"):
        for position in range(len(case.scenario.outages)):
            _outage_row(case, position)
        refusals(_HERE)
        st.button(
            "Add an outage",
            icon=":material/add:",
            type="tertiary",
            on_click=on_edit(lambda: case.change(**with_outage_added(case.scenario)), _HERE),
        )


def location_choice(case: Case) -> None:
    if isinstance(case, GroupCase) and len(case.locations) > 1:
        saved(
            st.selectbox,
            "Location",
            case.what_if.location or case.scenario.location,
            lambda location: case.change(location=location),
            options=case.locations,
            width=170,
        )


def _outage_row(case: Case, position: int) -> None:
    scenario = case.scenario
    spell, unit = Spell.of(scenario.outages[position]), scenario.period

    def field(widget: Callable[..., Any], label: str, name: str, **options: Any) -> None:
        def save(value: object) -> None:
            case.change(**with_outage_changed(scenario, position, **{name: value}))

        key = f"outage_{position}_{name}"
        saved(widget, label, getattr(spell, name), save, key=key, where=_HERE, **options)

    count = {"max_value": MAX_PERIODS, "step": 1, "width": 140}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        field(
            st.selectbox, "Product", "product", options=scenario.codes, format_func=scenario.label
        )
        field(
            st.selectbox, "Problem", "kind", options=list(_KINDS), format_func=_KINDS.get, width=150
        )
        field(st.number_input, f"Starts in ({unit}s)", "start", min_value=0, **count)
        field(st.number_input, f"Lasts ({unit}s)", "length", min_value=1, **count)
        field(
            st.number_input,
            f"Expected ({unit}s)",
            "expected_length",
            min_value=1,
            placeholder="the same",
            help="How long the planner thinks it will last, if that turns out to be wrong.",
            **count,
        )
        st.button(
            "",
            icon=":material/delete:",
            help="Remove this outage",
            key=f"outage_{position}_remove",
            on_click=on_edit(lambda: case.change(**with_outage_removed(scenario, position)), _HERE),
        )
    st.caption(plain(outage_sentence(scenario, scenario.outages[position])))
