"""Step 4's controls: what happens to which products, from when, and for how long."""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from eoq_core.output.text.calendar import lift_proposal
from eoq_core.output.text.stockout import event_sentences, record_note
from eoq_core.planning.outage_edits import (
    SOONEST_AHEAD,
    Row,
    Spell,
    rows_of,
    with_event_added,
    with_event_changed,
    with_event_removed,
    with_outage_longer,
)
from eoq_core.schema.events import CLOSED, DELIST, EVENT_NOUNS, OUTAGE_KINDS, PROMOTION
from eoq_core.simulation.limits import MAX_PERIODS
from eoq_core.simulation.scenario import Event
from eoq_core.simulation.spreading import gathered, saved_lift
from pages.parts.shell.editing import key_about, on_edit, refusals, saved
from pages.parts.shell.navigation import choose, link
from pages.parts.shell.showing import folded, lines
from pages.parts.shell.text import plain
from pages.parts.stockout.case import Case, Edit, GroupCase

_KINDS = (*OUTAGE_KINDS, DELIST, PROMOTION, CLOSED)
_HERE = "outages"
_MOST_REAL = 3
_COUNT = {"max_value": MAX_PERIODS, "step": 1, "width": 140}

Field = Callable[..., None]


def outage_editor(case: Case) -> None:
    scenario = case.scenario
    rows, sentences = rows_of(scenario), event_sentences(scenario, real=False)
    with st.container(border=True, gap="xsmall"):
        for row, event in rows.items():
            _event_row(case, row, event, sentences[event])
        _real_events(case)
        refusals(_HERE)
        st.button(
            "Add an event",
            icon=":material/add:",
            type="tertiary",
            key=key_about("add_event", (case.about, list(rows))),
            on_click=_editing(case, partial(with_event_added, supplier=case.supplier)),
        )


def record_status(case: Case) -> None:
    """Whether the order list counts these events, and a button that makes it."""
    if not isinstance(case, GroupCase) or not case.results.inputs.dated:
        return
    scenario, unrecorded = case.scenario, case.unrecorded
    with st.container(horizontal=True, vertical_alignment="center"):
        if note := record_note(scenario, unrecorded):
            st.markdown(plain(note), width="content")
        if unrecorded:
            st.button(
                "It is real: put it on record",
                icon=":material/checklist:",
                key=key_about("record", (case.about, unrecorded)),
                on_click=on_edit(case.put_on_record),
            )
        elif note:
            link("orders", "See today's orders")


def location_choice(case: Case) -> None:
    if isinstance(case, GroupCase) and len(case.locations) > 1:
        saved(
            st.selectbox,
            "Location",
            case.what_if.location or case.scenario.location,
            lambda location: case.change(location=location),
            options=case.locations,
            about=case.about,
            width=170,
        )


def _editing(case: Case, edit: Edit) -> Callable[[], None]:
    return on_edit(lambda: case.edit(edit), _HERE)


def _real_events(case: Case) -> None:
    """The first few, each with what can be tried on it, and the rest folded away."""
    real = list(event_sentences(case.scenario, real=True).items())
    shown = real if len(real) <= _MOST_REAL else real[: _MOST_REAL - 1]
    if case.supplier and len(real) > _MOST_REAL:
        shown = [each for each in shown if each[0].supplier]
    for event, sentence in shown:
        _real_event(case, event, sentence)
    if rest := [each for each in real if each not in shown]:
        title = f"{len(rest):,} {'more ' * bool(shown)}real events, which count too"
        with folded(title, "event", key="real_events") as fold:
            if fold.open:
                lines(sentence for _, sentence in rest)


def _real_event(case: Case, event: Event, sentence: str) -> None:
    about = case.about, event.model_dump()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(plain(sentence), width="content")
        if event.is_outage:
            st.button(
                "What if it lasts longer?",
                type="tertiary",
                icon=":material/edit:",
                key=key_about("longer", about),
                on_click=_editing(case, partial(with_outage_longer, real=event)),
            )
        if event.supplier and isinstance(case, GroupCase) and not case.of_supplier:
            st.button(
                "See the supplier's total",
                type="tertiary",
                icon=":material/local_shipping:",
                key=key_about("total", about),
                on_click=choose,
                kwargs={"supplier": event.supplier},
            )


def _event_row(case: Case, row: Row, event: Event, sentence: str) -> None:
    scenario, spell, about = case.scenario, Spell.of(event), (case.about, row)

    def field(
        widget: Callable[..., Any], label: str, name: str, scale: float = 1, **options: Any
    ) -> None:
        def save(value: Any) -> None:
            typed = {name: value if scale == 1 or value is None else value / scale}
            case.edit(lambda latest: with_event_changed(latest, row, case.supplier, **typed))

        value = getattr(spell, name)
        shown = value if scale == 1 or value is None else round(value * scale)
        saved(widget, label, shown, save, key=f"event_{name}", about=about, where=_HERE, **options)

    # The paper's clock knows only outages.
    offered = _KINDS if scenario.clock == "firm" and scenario.start_date else OUTAGE_KINDS
    kinds, unit = tuple(dict.fromkeys([*offered, event.kind])), scenario.period
    with st.container(horizontal=True, vertical_alignment="bottom"):
        field(st.selectbox, "Event", "kind", options=kinds, format_func=EVENT_NOUNS.get, width=135)
        if event.kind != CLOSED:
            subjects = _subjects(case, event)
            field(
                st.selectbox, "Product", "subject", options=list(subjects), format_func=subjects.get
            )
        starts = f"Starts in ({unit}s)"
        field(st.number_input, starts, "start", min_value=0, help="0 is now.", **_COUNT)
        if event.kind != DELIST:
            field(st.number_input, f"Lasts ({unit}s)", "length", min_value=1, **_COUNT)
        if event.is_outage:
            field(
                st.number_input,
                f"Later than promised ({unit}s)",
                "overrun",
                min_value=-MAX_PERIODS,
                help=f"How many of those {unit}s come as a surprise. Below 0, goods come early.",
                **_COUNT | {"width": 210},
            )
        if event.kind == PROMOTION and isinstance(case, GroupCase):
            cut = {"min_value": 0, "max_value": 95, "step": 5, "width": 140}
            field(st.number_input, "Discount (%)", "discount", scale=100, **cut)
        st.button(
            "",
            icon=":material/delete:",
            help="Remove this event",
            key=key_about("event_remove", (about, spell)),
            on_click=_editing(case, partial(with_event_removed, row=row)),
        )
    with st.container(horizontal=True, vertical_alignment="center"):
        if event.kind == PROMOTION:
            sentence += _lift_field(case, event, field)
        st.caption(plain(sentence), width="stretch")
        if event.is_outage and event.start >= SOONEST_AHEAD and scenario.clock == "firm":
            meaning = "Like a supplier's holiday, which can be bought ahead for. Else a surprise."
            field(st.checkbox, "Known ahead", "known", help=meaning)


def _subjects(case: Case, event: Event) -> dict[tuple[str, str], str]:
    scenario = case.scenario
    suppliers = dict.fromkeys(filter(None, [case.supplier, event.supplier]))
    whole = {(name, ""): f"Everything from {name}" for name in suppliers}
    return whole | {("", code): scenario.label(code) for code in scenario.codes}


def _lift_field(case: Case, event: Event, field: Field) -> str:
    """Gives what to say of the lift that is proposed. A saved scenario has no sales to go by."""
    scenario, grounds = case.scenario, ""
    if isinstance(case, GroupCase):
        proposed = case.results.forecasts.propose_lift(
            gathered(scenario.invented)[event], scenario.location, discount=event.discount
        )
        lift, grounds = proposed.lift, f" {lift_proposal(proposed)}" * (event.lift is None)
    else:
        lift = saved_lift(scenario, event)
    field(
        partial(st.number_input, value=None),
        "Lift (times usual)",
        "lift",
        min_value=0.0,
        max_value=100.0,
        step=0.5,
        format="%g",
        placeholder=f"{lift:.1f}",
        help="Leave it empty for the estimate.",
        width=150,
    )
    return grounds
