"""Workspace: what is open, who changed it, and the other workspaces."""

import streamlit as st

from pages.parts.shell.access import log_out, sharing, workshop_mode
from pages.parts.shell.frame import answer, screen
from pages.parts.shell.navigation import link
from pages.parts.workspace import workspaces
from pages.parts.workspace.history import history

with screen("workspace") as view:
    opened = view.opened
    if sharing():
        view.corner.button("Log out", icon=":material/logout:", type="tertiary", on_click=log_out)
    answer(workspaces.status(opened))
    if opened is None:
        link("start", "Open an example, or your own sales")
    else:
        workspaces.actions(opened)
    st.space("xsmall")
    left, right = st.columns([5, 4], gap="large")
    with left if opened is None else right:
        if not workshop_mode():
            workspaces.stored_workspaces(opened)
        elif opened is None:
            workspaces.import_button()
        if opened is not None:
            workspaces.settings(opened)
    if opened is not None:
        with left:
            history(opened)
