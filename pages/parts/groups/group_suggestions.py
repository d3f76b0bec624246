"""Whole groups that the sales suggest, each for a person to accept or reject."""

from functools import partial

import pandas as pd
import streamlit as st

from eoq_core.steps.similarity.descriptions import shown_names
from eoq_core.steps.step1_groups.suggestions import SuggestedGroup, suggest_groups, suggestion_basis
from eoq_core.workspace import Workspace
from pages.parts.groups.group_editor import add_group
from pages.parts.shell.editing import on_edit, refusals
from pages.parts.shell.row_buttons import row, row_button
from pages.parts.shell.text import plain

_SHOWN_AT_FIRST = 3
_HERE = "suggested groups"


def suggested_groups(workspace: Workspace, catalogue: pd.DataFrame) -> None:
    st.markdown("#### Suggested groups", anchors=False)
    if (sales := workspace.sales) is None:
        st.caption("Suggestions come from sales, and this workspace has none.")
        return
    shown = st.session_state.get("_suggested_groups", _SHOWN_AT_FIRST)
    with st.spinner("Looking for substitutes in your sales", show_time=True):
        found = suggest_groups(sales, workspace.groups, workspace.rejected_suggestions, shown + 1)
    refusals(_HERE)
    if not found and workspace.groups:
        st.write("The sales show no further likely group. You can still pick products yourself.")
    elif not found:
        st.write("The sales show no likely group. Pick the products yourself, or just try it out.")
        best_sellers = partial(add_group, workspace, "Best sellers", list(catalogue.index[:3]))
        st.button("Try the steps on the best sellers", on_click=on_edit(best_sellers, _HERE))
    for group in found[:shown]:
        _card(workspace, group, catalogue)
    if len(found) > shown:
        more = {"_suggested_groups": shown + 2 * _SHOWN_AT_FIRST}
        st.button("Show more", type="tertiary", on_click=st.session_state.update, args=(more,))
    st.caption(plain(suggestion_basis(sales)))


def _card(workspace: Workspace, group: SuggestedGroup, catalogue: pd.DataFrame) -> None:
    names = shown_names(catalogue.loc[list(group.products)])
    key = "|".join(group.products)
    accept = partial(add_group, workspace, group.name, group.products)
    reject = partial(workspace.reject_suggestion, group.products)
    with st.container(border=True, gap="xsmall"):
        with row(f"suggested_{key}"):
            st.markdown(f"**{plain(group.name)}**", width="stretch")
            row_button(
                "Accept",
                group.name,
                key=f"accept-{key}",
                type="secondary",
                on_click=on_edit(accept, _HERE),
            )
            rejected = f"{group.name} will not be suggested again."
            row_button(
                "Reject", group.name, key=f"reject-{key}", on_click=on_edit(reject, _HERE, rejected)
            )
        st.markdown(plain(" · ".join(names)))
        st.caption(f"{group.reason}.")
