"""The pair whose evidence steps 2 and 3 show, chosen in the heat map or by keyboard."""

from collections.abc import Mapping
from dataclasses import dataclass

import plotly.graph_objects as go
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from eoq_core.output.charts.matrices import is_large
from eoq_core.output.text.pairs import Pair
from pages.parts.shell.editing import saved
from pages.parts.shell.showing import chart

_SIDE_BY_SIDE = 15
# The colours are the themes' backgrounds, and the offset is the height of Streamlit's header.
_IN_VIEW = """<style>:has(> .st-key-in_view) {
  position: sticky; top: 4.25rem; z-index: 2; background: light-dark(#fff, #11171e);
}</style>"""


@dataclass(frozen=True)
class PairChoice:
    key: str
    labels: Mapping[str, str]
    first: Pair
    """The pair shown until another is chosen."""

    @property
    def pair(self) -> Pair:
        # Even the first pair is kept, so that the screen does not jump to another after an edit.
        chosen = st.session_state.get(f"_{self.key}_pair")
        if not chosen or not set(chosen) <= self.labels.keys():
            chosen = st.session_state[f"_{self.key}_pair"] = self.first
        return chosen

    @property
    def is_wide(self) -> bool:
        """Whether the heat map needs the page's whole width."""
        return len(self.labels) > _SIDE_BY_SIDE

    def places(self) -> tuple[DeltaGenerator, DeltaGenerator]:
        """For the heat map, and for the evidence, which stays in view beside it or above it."""
        st.html(_IN_VIEW)
        if self.is_wide:
            both = st.container()
            evidence = both.container(key="in_view")
            return both, evidence
        picture, side = st.columns([3, 2] if is_large(self.labels) else [1, 1], gap="medium")
        return picture, side.container(key="in_view")

    def heat_map(self, figure: go.Figure, alt: str) -> None:
        def clicked() -> None:
            codes = list(self.labels)
            for point in st.session_state[self.key].selection.points:
                if point["x"] < len(codes):
                    self.choose(codes[point["y"]], codes[point["x"]])

        chart(figure, alt, key=self.key, on_select=clicked, selection_mode="points")

    def lists(self, row_label: str, column_label: str, *, stacked: bool = False) -> None:
        source, target = self.pair
        others = [code for code in self.labels if code != source]
        with st.container(horizontal=not stacked):
            for label, value, options, choose in (
                (row_label, source, list(self.labels), lambda code: self.choose(code, target)),
                (column_label, target, others, lambda code: self.choose(source, code)),
            ):
                saved(
                    st.selectbox, label, value, choose, options=options, format_func=self.labels.get
                )

    def choose(self, source: str, target: str) -> None:
        st.session_state[f"_{self.key}_pair"] = (
            source,
            self.pair[0] if source == target else target,
        )
