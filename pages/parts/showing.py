"""Charts and progress, shown the same way on every screen."""

from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from eoq_core.output.style import CHART_CONFIG
from eoq_core.progress import Progress
from pages.parts.text import plain

_SECONDS_BETWEEN_UPDATES = 0.2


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
