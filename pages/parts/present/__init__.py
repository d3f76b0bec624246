"""The slide show. It is sent whole and runs in the browser, to spare the server."""

from pathlib import Path
from typing import Any

import streamlit as st

from eoq_core.examples.copies import private_copy
from eoq_core.output.story import story
from eoq_core.output.story_slides import as_json
from eoq_core.workspace import Home

_SOURCES = {"published": "Eksler et al. (2019)", "demo": "Simulated data"}


def present(example: str, *, explore: bool) -> str | None:
    """Show an example's story. Gives "leave" or "explore" when that button is pressed."""
    slides = _slides(example)
    with st.container(key="plotly_loader"):
        # Streamlit fetches its own copy of Plotly for the first chart. The slides draw with it.
        st.plotly_chart({"data": [{"type": "scatter"}]}, height=10, alt="An empty chart")
    deck = st.components.v2.component(
        "deck",
        html=_read("deck.html"),
        css=_read("deck.css"),
        js=_read("elements.js", "question.js", "player.js", "deck.js"),
        isolate_styles=False,  # Plotly's own styles are in the page.
    )
    data = {"slides": slides, "source": _SOURCES[example], "explore": explore}
    return deck(key="deck", data=data, on_pressed_change=lambda: None).pressed


@st.cache_resource(show_spinner="Preparing the slides")
def _slides(example: str) -> list[dict[str, Any]]:
    home = Home()
    unedited = private_copy(home, example)
    try:
        return as_json(story(unedited))
    finally:
        home.delete(unedited.name)


def _read(*names: str) -> str:
    return "\n".join(Path(__file__).with_name(name).read_text("utf-8") for name in names)
