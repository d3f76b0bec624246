"""Buttons that repeat down a list: each shows a verb, and tells a screen reader its subject."""

from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.parts.shell.text import plain

# Streamlit's buttons take no accessible name, so the subject is in the label, out of sight.
# A row that does not wrap clips what sticks out of it, so the focus ring is drawn inside.
_STYLE = """<style>
[class*="st-key-row_"] button { position: relative; padding-inline: .6rem; }
[class*="st-key-row_"] button em {
  position: absolute; width: 1px; height: 1px; overflow: hidden; clip-path: inset(50%);
}
[class*="st-key-row_"] button:focus-visible {
  box-shadow: none; outline: 2px solid light-dark(#0b6aa8, #7cc0f2); outline-offset: -2px;
}
</style>"""


def style_rows() -> None:
    """Call once on a screen that has rows."""
    st.html(_STYLE)


def row(key: str) -> DeltaGenerator:
    return st.container(
        horizontal=True, vertical_alignment="center", wrap=False, gap="xsmall", key=f"row_{key}"
    )


def row_button(verb: str, subject: str, **options: Any) -> bool:
    options.setdefault("type", "tertiary")
    return st.button(f"{verb} *{plain(subject)}*", wrap=True, **options)
