"""What the dialogs that change groups share."""

from collections.abc import Callable

import streamlit as st

from eoq_core.errors import InputError
from eoq_core.steps.step1_groups.groups import name_among
from eoq_core.workspace import Workspace
from pages.parts.shell.editing import attempt, refusals

_HERE = "group dialog"


def submit(workspace: Workspace, verb: str, action: Callable[[], object]) -> None:
    """A dialog's button. After a refusal, the next press works on what colleagues have saved."""
    if st.button(verb, type="primary", key=verb.lower()):
        if attempt(action, _HERE):
            st.rerun()
        # Only the dialog runs again, so the frame does not do this.
        workspace.refresh()
    refusals(_HERE)


def check_free(workspace: Workspace, name: str) -> None:
    if taken := name_among(name, workspace.groups):
        raise InputError(f"There is a group named '{taken}' already. Choose another name.")
