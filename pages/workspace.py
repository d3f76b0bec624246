"""Workspace: what is open, who changed it, and the other workspaces."""

import streamlit as st

from pages.parts import workspaces
from pages.parts.access import log_out, sharing, workshop_mode
from pages.parts.frame import answer, screen
from pages.parts.history import history
from pages.parts.navigation import link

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
