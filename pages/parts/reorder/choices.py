"""What step 5's curves show: which product, and which policy against the default."""

from functools import partial

import streamlit as st

from eoq_core.output.charts.style import POLICY_STYLES
from eoq_core.simulation.policies import ADJUSTED, DEFAULT, LOOKAHEAD
from eoq_core.simulation.scenario import Scenario
from pages.parts.shell.editing import saved
from pages.parts.shell.text import plain
from pages.parts.stockout.case import Case

_POLICIES = (ADJUSTED, LOOKAHEAD)
# So many letters of buttons share a line with the policies on a laptop. A button's edges take 5.
_ROOM_FOR_BUTTONS, _BUTTON_EDGES = 80, 5


def product_choice(scenario: Scenario, first: str, about: object = None) -> str:
    """Buttons if the names fit on a line, and else a list. `first` holds until a choice.

    A choice is kept for as long as the screen is `about` the same thing.
    """
    labels = {code: scenario.label(code) for code in scenario.codes}
    chosen_for, chosen = st.session_state.get("_product_shown", (None, None))
    shown = chosen if chosen in labels and chosen_for == about else first
    fits = sum(len(label) + _BUTTON_EDGES for label in labels.values()) <= _ROOM_FOR_BUTTONS
    if fits:
        widget = partial(st.pills, required=True, format_func=lambda code: plain(labels[code]))
    else:
        widget = partial(st.selectbox, width=480, format_func=labels.get)
    with st.container(horizontal=True, width="content", vertical_alignment="center", gap="xsmall"):
        st.markdown("Stock of", width="content")
        saved(
            widget,
            "Show the stock of",
            shown,
            lambda code: st.session_state.update(_product_shown=(about, code)),
            options=list(labels),
            label_visibility="collapsed",
            key=f"shown_{fits}",
            about=about,
        )
    return shown


def policy_choice(case: Case, shown: str) -> None:
    """The choice is saved with the outages, so that reports and saved scenarios follow it."""
    styles = [POLICY_STYLES[policy] for policy in (DEFAULT, *_POLICIES)]
    meanings = " ".join(f"{style.label} {style.meaning}." for style in styles)
    with st.container(horizontal=True, width="content", vertical_alignment="center", gap="xsmall"):
        st.markdown("Policy", width="content", help=meanings)
        saved(
            st.segmented_control,
            "Policy",
            shown,
            lambda policy: case.change(policy=policy),
            options=_POLICIES,
            format_func=lambda policy: POLICY_STYLES[policy].label,
            required=True,
            about=case.about,
            label_visibility="collapsed",
        )
