"""The slide show. It is sent whole and runs in the browser, to spare the server."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import streamlit as st

from eoq_core.examples.copies import private_copy
from eoq_core.output.story.deck import example_story, group_story, told_scenario
from eoq_core.output.story.slides import as_json
from eoq_core.simulation.scenario import Scenario
from eoq_core.workspace import Home
from pages.parts.scenarios.scenario_actions import free_name, save_new
from pages.parts.shell.navigation import go_to
from pages.parts.shell.session import open_example
from pages.parts.stockout.case import Case

_SOURCES = {"published": "Eksler et al. (2019)", "demo": "Simulated data"}
_AS_TOLD = "As on the slides"


@dataclass(frozen=True)
class _Talk:
    slides: list[dict[str, Any]]
    scenario: Scenario
    revision: int  # of the example before any edit


def present_example(example: str, *, explore: bool) -> str | None:
    """Show an example's story. Gives "leave" or "explore" when that button is pressed."""
    return _show(_talk(example).slides, _SOURCES[example], explore=explore)


def present_group(case: Case) -> str | None:
    """Show the story of the open workspace's own group, with its outage from step 4."""
    with st.spinner("Preparing the slides"):
        slides = as_json(group_story(case.results, case.comparison))
    source = _SOURCES.get(case.workspace.example or "", case.name)
    return _show(slides, source, explore=True)


def _show(slides: list[dict[str, Any]], source: str, *, explore: bool) -> str | None:
    with st.container(key="plotly_loader"):
        # Streamlit fetches its own copy of Plotly for the first chart. The slides draw with it.
        st.plotly_chart({"data": [{"type": "scatter"}]}, height=10, alt="An empty chart")
    deck = st.components.v2.component(
        "deck",
        html=_read("deck.html"),
        css=_read("deck.css"),
        js=_read("elements.js", "question.js", "player.js", "handout.js", "deck.js"),
        isolate_styles=False,  # Plotly's own styles are in the page.
    )
    data = {"slides": slides, "source": source, "explore": explore}
    return deck(key="deck", data=data, on_pressed_change=lambda: None).pressed


def open_as_told(example: str) -> None:
    """Step 5 with the slides' figures. An edited copy keeps its edits, and gains a scenario."""
    talk, workspace = _talk(example), open_example(example)
    if workspace.revision == talk.revision:
        go_to("reorder", group=talk.scenario.name)
    told = talk.scenario.changed(currency=workspace.settings.currency)
    saved = workspace.scenarios.items()
    name = next((name for name, each in saved if each == told.changed(name=name)), None)
    if name is None:
        name = free_name(workspace, _AS_TOLD)
        save_new(workspace, name, told)
    go_to("reorder", scenario=name)


@st.cache_resource(show_spinner="Preparing the slides")
def _talk(example: str) -> _Talk:
    home = Home()
    unedited = private_copy(home, example)
    try:
        return _Talk(as_json(example_story(unedited)), told_scenario(unedited), unedited.revision)
    finally:
        home.delete(unedited.name)


def _read(*names: str) -> str:
    return "\n".join(Path(__file__).with_name(name).read_text("utf-8") for name in names)
