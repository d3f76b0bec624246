"""One pair's verdict in step 2, and a person's right to overrule it."""

import pandas as pd
import streamlit as st

from eoq_core.output.text.pairs import Pair, pair_row, verdict_text
from eoq_core.steps.step2_baskets.verdicts import Override
from eoq_core.workspace import Workspace
from pages.parts.baskets.pair_choice import PairChoice
from pages.parts.product.links import product_link
from pages.parts.shell.editing import refusals, saved
from pages.parts.shell.text import plain

_CHOICES = {"evidence": "Follow the evidence", "1": "1: substitutes", "0": "0: no link"}
_HERE = "override"


def pair_verdict(
    workspace: Workspace, pairs: pd.DataFrame, choice: PairChoice, *, dated: bool
) -> None:
    heading, explanation = verdict_text(pair_row(pairs, choice.pair), dated=dated)
    with st.container(border=True, gap="xsmall"):
        reason, decision = (
            st.columns([3, 2]) if choice.is_wide else (st.container(), st.container())
        )
        with reason.container(gap=None):
            with st.container(horizontal=True, gap="xsmall"):
                for code in choice.pair:
                    product_link(code, choice.labels[code])
            st.markdown(f"**{heading}**  \n{plain(explanation)}")
        with decision:
            _decision(workspace, choice.pair)
    refusals(_HERE)


def _decision(workspace: Workspace, pair: Pair) -> None:
    override = workspace.overrides.get(frozenset(pair))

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
        about=pair,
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
            about=pair,
            where=_HERE,
        )
