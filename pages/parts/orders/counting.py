"""Whether the counts being typed came before the day's sales or after, which no figure tells."""

import streamlit as st

from eoq_core.schema.notation import count_text
from eoq_core.workspace import Workspace
from eoq_core.workspace.storage.daily_records import StockCount
from pages.parts.shell.editing import saved

WHEN = {False: "Before the day's sales", True: "After closing"}


def time_of_counts(workspace: Workspace, counts: list[StockCount]) -> None:
    def retime(closing: bool | None) -> None:
        if closing is not None:
            workspace.retime_counts(counts, closing=closing)

    times = {count.closing for count in counts}
    saved(
        st.segmented_control,
        f"{count_text(len(counts), 'count')} just typed, taken",
        times.pop() if len(times) == 1 else None,
        retime,
        options=list(WHEN),
        format_func=WHEN.__getitem__,
        key="time_of_counts",
    )
