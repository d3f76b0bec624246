"""One pair's verdict in step 2, and a person's right to overrule it."""

import pandas as pd
import streamlit as st

from eoq_core.output.charts.matrices import dependency_mark
from eoq_core.output.text.substitutes import Pair, pair_reason, pair_row
from eoq_core.steps.step2_baskets.verdicts import Override
from eoq_core.workspace import Workspace
from pages.parts.shell.editing import refusals, saved
from pages.parts.shell.text import plain

_CHOICES = {"evidence": "Follow the evidence", "1": "1: substitutes", "0": "0: no link"}
_HERE = "override"


def pair_verdict(workspace: Workspace, pairs: pd.DataFrame, pair: Pair) -> None:
    row, override = pair_row(pairs, pair), workspace.overrides.get(frozenset(pair))
    with st.container(border=True, gap="xsmall"):
        if override:
            decision = "substitutes" if override.dependent else "no link"
            st.markdown(f"**Set by hand: {decision}**")
            st.write(f"The sales say: {row['verdict']}. {plain(pair_reason(row))}")
        else:
            st.markdown(f"**Verdict: {row['verdict']}**")
            unverified = " Unverified, it keeps its 1." * (dependency_mark(row) == "1?")
            st.write(plain(pair_reason(row)) + unverified)

    def decide(choice: str) -> None:
        reason = override.reason if override else ""
        workspace.set_override(
            *pair, None if choice == "evidence" else Override(choice == "1", reason)
        )

    saved(
        st.segmented_control,
        "Your decision",
        str(int(override.dependent)) if override else "evidence",
        decide,
        options=list(_CHOICES),
        format_func=_CHOICES.get,
        required=True,
        where=_HERE,
    )
    if override:
        saved(
            st.text_input,
            "Your reason",
            override.reason,
            lambda reason: workspace.set_override(*pair, Override(override.dependent, reason)),
            placeholder="So that colleagues know why",
            max_chars=300,
            where=_HERE,
        )
    refusals(_HERE)
