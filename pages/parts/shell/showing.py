"""Charts, tables and progress, shown the same way on every screen."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from time import monotonic
from typing import Any

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from eoq_core.output.charts.style import CHART_CONFIG
from eoq_core.output.text.html_tables import TABLE_STYLE, html_table
from eoq_core.progress import Progress
from pages.parts.shell.text import plain

_SECONDS_BETWEEN_UPDATES = 0.2
_LONGEST_PLAIN_TABLE = 30


def chart(figure: go.Figure, alt: str, *, key: str, **options: Any) -> Any:
    """`alt` says what the chart shows, for those who cannot see it."""
    return st.plotly_chart(figure, key=key, alt=alt, config=CHART_CONFIG, **options)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar that appears only if the work reports progress, and goes when it ends."""
    slot = st.empty()
    updated = float("-inf")

    def report(share: float, doing: str) -> None:
        nonlocal updated
        if monotonic() - updated > _SECONDS_BETWEEN_UPDATES:
            updated = monotonic()
            slot.progress(min(max(share, 0.0), 1.0), text=plain(doing))

    try:
        yield report
    finally:
        slot.empty()


def table(
    text: pd.DataFrame,
    alt: str,
    *,
    words: Sequence[str] = (),
    links: Mapping[str, str] | None = None,
) -> None:
    """A table of text. The first column and those in `words` are set left, and figures right."""
    if len(text) > _LONGEST_PLAIN_TABLE:
        st.dataframe(text, hide_index=True, alt=alt)
    else:
        st.html(f"<style>{TABLE_STYLE}</style>{html_table(text, alt, words, links)}")


def lines(sentences: Iterable[str]) -> None:
    st.markdown("\n".join(f"- {plain(sentence)}" for sentence in sentences))


def folded(label: str, icon: str, *, key: str, expanded: bool = False) -> Any:
    """An expander whose `open` says whether its content is worth working out."""
    return st.expander(label, expanded, icon=f":material/{icon}:", key=key, on_change="rerun")
