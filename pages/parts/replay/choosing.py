"""What is replayed. These choices are a visitor's own, and are not saved."""

from dataclasses import replace

import streamlit as st

from eoq_core.output.text.replay import delay_sentence, product_labels, waiting_sentence
from eoq_core.output.text.replay_tables import series_labels
from eoq_core.planning.replay.choices import OTHER_WEEKS, InjectedDelay, ReplayChoices
from eoq_core.planning.replay.outcome import Replay
from eoq_core.planning.replay.window import SMALL_CATALOGUE
from eoq_core.schema.notation import count_text, span_text
from eoq_core.steps.step1_groups.groups import Groups
from pages.parts.shell.editing import refuse
from pages.parts.shell.frame import View, answer
from pages.parts.shell.text import plain

_WEEKS = (13, 26, 52)
_DELAY, _STARTED = "_replay_delay", "_replay_started"
_DELAY_DAYS = 28


def replay_choices(view: View) -> ReplayChoices:
    with st.spinner("Opening the data"):
        view.results.replays.replay_window(ReplayChoices())
        terms = view.results.replays.replayable_terms()
    monthly = view.workspace.sales is not None and view.workspace.sales.period == "month"
    with view.corner:
        weeks = st.selectbox(
            "Replay up to",
            _WEEKS,
            index=2 if monthly else 1,
            format_func="{} weeks".format,
            help="At least half of the sales are left to learn from.",
            key="replay_weeks",
            persist_state="session",
            width=130,
        )
        cover = st.selectbox(
            "Rule shown",
            (0, *OTHER_WEEKS),
            format_func=lambda weeks: (
                f"{count_text(weeks, 'week')} of cover" if weeks else "The best one"
            ),
            help="A spreadsheet's rule: top up to so many weeks of average sales.",
            key="replay_cover",
            persist_state="session",
            width=185,
        )
        location = None
        if len(terms.locations) > 1:
            location = st.selectbox("Location", terms.locations, None, placeholder="All", width=150)
    choices = ReplayChoices(days=7 * weeks, location=location, cover_weeks=cover or None)
    delay = st.session_state.get(_DELAY)
    # It may have been entered in another workspace, or for more weeks than are now replayed.
    if delay and not (
        delay.product in terms.select(location=location).products
        and view.results.replays.replay_window(choices).holds(delay.start)
    ):
        delay = st.session_state[_DELAY] = None
    return replace(choices, delay=delay, other_settings=True)


def started(view: View, choices: ReplayChoices) -> bool:
    """A large catalogue takes minutes, which nobody should wait for after a stray click."""
    terms = view.results.replays.replayable_terms()
    if (
        len(terms.stated) <= SMALL_CATALOGUE
        or st.session_state.get(_STARTED) == view.workspace.name
    ):
        return True
    answer(waiting_sentence(terms, view.results.replays.replay_window(choices)))
    st.button(
        "Run the replay",
        type="primary",
        on_click=lambda: st.session_state.update({_STARTED: view.workspace.name}),
    )
    return False


def delay_choice(replay: Replay, groups: Groups) -> None:
    window, labels = replay.record.window, product_labels(replay)
    grouped = {code for members in groups.values() for code in members}
    products, state = sorted(labels, key=lambda code: code not in grouped), st.session_state

    def inject() -> None:
        if not (state["late_from"] and window.holds(state["late_from"])):
            refuse([f"Choose a day that is replayed: {span_text(window.start, window.last)}."])
            return
        state[_DELAY] = InjectedDelay(state["late"], state["late_from"], state["late_days"])

    with st.container(horizontal=True, vertical_alignment="center"):
        if replay.delay:
            st.markdown(plain(delay_sentence(replay)), width="content")
            st.button("Remove the delay", on_click=lambda: state.pop(_DELAY, None))
            return
        with (
            st.popover("Try a late delivery", icon=":material/schedule:"),
            st.form("delay", border=False),
        ):
            st.selectbox("Product", products, format_func=labels.__getitem__, key="late", width=340)
            st.date_input(
                "No deliveries from",
                window.date_of(window.days // 3),
                format="YYYY-MM-DD",
                key="late_from",
            )
            st.number_input("For days", 1, 365, _DELAY_DAYS, key="late_days")
            st.form_submit_button("Replay with this delay", type="primary", on_click=inject)


def chosen_series(replay: Replay) -> int:
    labels = series_labels(replay)
    options = list(replay.busiest_first)
    return st.selectbox(
        "Product shown",
        options,
        options.index(replay.series_to_watch()),
        format_func=labels.__getitem__,
        label_visibility="collapsed",
        width=420,
    )
