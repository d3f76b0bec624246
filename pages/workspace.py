"""Workspace: what is open, who changed it, and the other workspaces."""

import streamlit as st

from pages.parts import workspaces
from pages.parts.access import logged_in, visitor, workshop_mode
from pages.parts.frame import answer, screen
from pages.parts.history import history
from pages.parts.text import plain

with screen("workspace") as view:
    opened = view.opened
    answer(workspaces.status(opened))
    if opened is not None:
        workspaces.actions(opened)
    left, right = st.columns([5, 4], gap="large")
    with left if opened is None else right:
        if workshop_mode():
            workspaces.import_button()
        else:
            workspaces.stored_workspaces(opened)
        if opened is not None:
            workspaces.settings(opened)
        if logged_in():
            st.button(f"Log out {plain(visitor())}", icon=":material/logout:", on_click=st.logout)
    if opened is not None:
        with left:
            history(opened)
