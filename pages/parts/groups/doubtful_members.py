"""Taking out of a group the members that may not belong."""

from collections.abc import Mapping, Sequence
from functools import partial

import streamlit as st

from eoq_core.workspace import Workspace
from pages.parts.shell.editing import on_edit
from pages.parts.shell.text import plain

_MOST_BUTTONS = 3


def removal_buttons(
    workspace: Workspace, group: str, labels: Mapping[str, str], doubtful: Sequence[str]
) -> None:
    """`labels` has every member. In a group that is all doubt there is no stray to take out."""
    with st.container(horizontal=True):
        for stray in doubtful[:_MOST_BUTTONS] if len(doubtful) < len(labels) else ():
            others = [code for code in labels if code != stray]
            remove = partial(workspace.save_group, group, others)
            st.button(
                f"Remove {plain(labels[stray])} from the group",
                icon=":material/playlist_remove:",
                on_click=on_edit(remove, done=f"Removed {labels[stray]} from {group}."),
                key=f"stray-{stray}",
            )
