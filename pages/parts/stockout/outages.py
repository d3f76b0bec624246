"""Step 4's controls: which products cannot be supplied, from when, and for how long."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from eoq_core.output.text.stockout import outage_sentence
from eoq_core.planning.outage_edits import (
    Spell,
    with_outage_added,
    with_outage_changed,
    with_outage_longer,
    with_outage_removed,
)
from eoq_core.simulation.limits import MAX_PERIODS
from pages.parts.shell.editing import on_edit, refusals, saved
from pages.parts.shell.navigation import link
from pages.parts.shell.text import plain
from pages.parts.stockout.case import Case, GroupCase

_KINDS = {"delay": "Late delivery", "recall": "Recall"}
_HERE = "outages"


def outage_editor(case: Case) -> None:
    with st.container(border=True, gap="xsmall"):
        for position, outage in enumerate(case.scenario.outages):
            if outage.is_real:
                _real_outage(case, position)
            else:
                _outage_row(case, position)
        refusals(_HERE)
        st.button(
            "Add an outage",
            icon=":material/add:",
            type="tertiary",
            on_click=on_edit(lambda: case.change(**with_outage_added(case.scenario)), _HERE),
        )


def record_status(case: Case) -> None:
    """Whether the order list counts these outages, and a button that makes it."""
    if not isinstance(case, GroupCase) or not case.results.inputs.dated:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        if not case.scenario.is_real:
            st.markdown("The order list counts only real outages.", width="content")
            record = on_edit(case.put_on_record)
            st.button("It is real: put it on record", icon=":material/checklist:", on_click=record)
        elif case.scenario.outages:
            st.markdown("This is real, so the order list counts it.", width="content")
            link("orders", "See today's orders")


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


def _real_outage(case: Case, position: int) -> None:
    scenario = case.scenario
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(plain(outage_sentence(scenario, scenario.outages[position])), width="content")
        st.button(
            "What if it lasts longer?",
            type="tertiary",
            icon=":material/edit:",
            key=f"outage_{position}_longer",
            on_click=on_edit(lambda: case.change(**with_outage_longer(scenario, position)), _HERE),
        )


def _outage_row(case: Case, position: int) -> None:
    scenario = case.scenario
    spell, unit = Spell.of(scenario.outages[position]), scenario.period

    def field(widget: Callable[..., Any], label: str, name: str, **options: Any) -> None:
        def save(value: object) -> None:
            case.change(**with_outage_changed(scenario, position, **{name: value}))

        key = f"outage_{position}_{name}"
        saved(widget, label, getattr(spell, name), save, key=key, where=_HERE, **options)

    count = {"max_value": MAX_PERIODS, "step": 1, "width": 155}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        field(
            st.selectbox, "Product", "product", options=scenario.codes, format_func=scenario.label
        )
        field(
            st.selectbox, "Problem", "kind", options=list(_KINDS), format_func=_KINDS.get, width=150
        )
        field(
            st.number_input, f"Starts in ({unit}s)", "start", min_value=0, help="0 is now.", **count
        )
        field(st.number_input, f"Lasts ({unit}s)", "length", min_value=1, **count)
        field(
            st.number_input,
            f"Later than promised ({unit}s)",
            "overrun",
            min_value=-MAX_PERIODS,
            help=f"How many of those {unit}s come as a surprise. Below 0, the goods come early.",
            **count | {"width": 210},
        )
        st.button(
            "",
            icon=":material/delete:",
            help="Remove this outage",
            key=f"outage_{position}_remove",
            on_click=on_edit(lambda: case.change(**with_outage_removed(scenario, position)), _HERE),
        )
    st.caption(plain(outage_sentence(scenario, scenario.outages[position])))
