"""Taking back one's own last change, on the screen where it was made."""

from collections.abc import Collection
from typing import Any

import streamlit as st

from eoq_core.workspace import Workspace
from pages.parts.shell.editing import on_edit
from pages.parts.shell.text import plain


def undo_button(workspace: Workspace, kinds: Collection[str] | None = None, **look: Any) -> None:
    """Undoes the last change that this tab made to those kinds of record, and says what it was."""
    change = workspace.last_own_change(kinds)

    def undo() -> None:
        if change is not None:
            workspace.undo(change)
            st.toast(plain(f"Undid: {workspace.sentence_of(change)}."), icon=":material/undo:")

    st.button("Undo", icon=":material/undo:", disabled=not change, on_click=on_edit(undo), **look)
