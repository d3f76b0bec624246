"""One pair's verdict in step 2, and a person's right to overrule it."""

import pandas as pd
import streamlit as st

from eoq_core.output.text.pairs import Pair, pair_row, verdict_text
from eoq_core.steps.step2_baskets.verdicts import Override
from eoq_core.workspace import Workspace
from pages.parts.shell.editing import refusals, saved
from pages.parts.shell.text import plain

_CHOICES = {"evidence": "Follow the evidence", "1": "1: substitutes", "0": "0: no link"}
_HERE = "override"


def pair_verdict(workspace: Workspace, pairs: pd.DataFrame, pair: Pair, *, dated: bool) -> None:
    row, override = pair_row(pairs, pair), workspace.overrides.get(frozenset(pair))
    with st.container(border=True, gap="xsmall"):
        heading, explanation = verdict_text(row, dated=dated)
        st.markdown(f"**{heading}**")
        st.write(plain(explanation))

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
