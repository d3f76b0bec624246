"""Leaving the Data screen stops a reading, so every other screen says what is still unread."""

import streamlit as st

from eoq_core.schema.names import listing
from pages.parts.shell.navigation import link
from pages.parts.shell.text import plain

DESK = "_desk"
"""The session's key for the files in hand."""


def warn_of_unread() -> None:
    desk = st.session_state.get(DESK)
    if desk and (names := desk.unread()):
        st.warning(
            plain(f"Not read yet, so left out of what you see here: {listing(names)}."),
            icon=":material/hourglass_top:",
        )
        link("data", "Finish reading on Data")
