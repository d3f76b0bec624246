"""Small dialogs that ask before they act. Call one when its button has been pressed."""

from collections.abc import Callable

import streamlit as st

from eoq_core.workspace.edits.names import LONGEST_NAME
from pages.parts.shell.editing import attempt, refusals
from pages.parts.shell.text import plain

_HERE = "dialog"


def confirm(title: str, consequence: str, verb: str, action: Callable[[], object]) -> None:
    @st.dialog(plain(title))
    def ask() -> None:
        st.write(plain(consequence))
        with st.container(horizontal=True):
            if st.button(verb, type="primary", key="confirmed") and attempt(action, _HERE):
                st.rerun()
            if st.button("Cancel", key="cancelled"):
                st.rerun()
        refusals(_HERE)

    ask()


def ask_name(
    title: str, verb: str, action: Callable[[str], object], suggested: str = "", note: str = ""
) -> None:
    @st.dialog(plain(title))
    def ask() -> None:
        with st.form("naming", border=False):
            name = st.text_input("Name", suggested, max_chars=LONGEST_NAME, key="new_name")
            if note:
                st.caption(note)
            submitted = st.form_submit_button(verb, type="primary", key="named")
        if submitted and attempt(lambda: action(name), _HERE):
            st.rerun()
        refusals(_HERE)

    ask()
