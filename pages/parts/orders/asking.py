"""A question that stands between an odd entry and the record."""

from collections.abc import Callable, Mapping, Sequence

import streamlit as st

from pages.parts.shell.editing import attempt
from pages.parts.shell.showing import lines

_MOST_LISTED = 8


def ask(
    title: str,
    facts: Sequence[str],
    answers: Mapping[str, Callable[[], object]],
    waiting: str,
    where: str,
) -> None:
    """Draw it on every run while the session holds the entry under the key `waiting`.

    An answer is thereby made from what is on screen, and not from the run that raised the question.
    """

    def drop() -> None:
        st.session_state.pop(waiting, None)

    @st.dialog(title, on_dismiss=drop, width="medium")
    def question() -> None:
        lines(facts[:_MOST_LISTED])
        if len(facts) > _MOST_LISTED:
            st.caption(f"And {len(facts) - _MOST_LISTED:,} more.")
        with st.container(horizontal=True):
            for reply, action in {**answers, "Go back": drop}.items():
                if st.button(reply, key=f"{waiting}_{reply}"):
                    if waiting in st.session_state:
                        drop()
                        attempt(action, where)
                    st.rerun()

    question()
