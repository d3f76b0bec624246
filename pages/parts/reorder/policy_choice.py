"""Which policy step 5 draws against the default, and judges."""

import streamlit as st

from eoq_core.output.charts.style import POLICY_STYLES
from eoq_core.simulation.comparison import Comparison
from eoq_core.simulation.policies import ADJUSTED, DEFAULT, LOOKAHEAD
from pages.parts.shell.editing import saved

_CHOSEN = "_policy_shown"
_POLICIES = (ADJUSTED, LOOKAHEAD)


def policy_shown(comparison: Comparison) -> str:
    """The policy that was clicked, or else the paper's, unless only the look-ahead pays."""
    verdict = comparison.verdict
    only_lookahead_pays = verdict.pays and verdict.gains[ADJUSTED].low <= 0
    return st.session_state.get(_CHOSEN) or (LOOKAHEAD if only_lookahead_pays else ADJUSTED)


def policy_choice(shown: str) -> None:
    styles = [POLICY_STYLES[policy] for policy in (DEFAULT, *_POLICIES)]
    with st.container(horizontal=True, width="content", vertical_alignment="center", gap="xsmall"):
        st.markdown(
            "Policy",
            width="content",
            help=" ".join(f"{style.label} {style.meaning}." for style in styles),
        )
        saved(
            st.segmented_control,
            "Policy",
            shown,
            lambda policy: st.session_state.update({_CHOSEN: policy}),
            options=_POLICIES,
            format_func=lambda policy: POLICY_STYLES[policy].label,
            required=True,
            label_visibility="collapsed",
        )
