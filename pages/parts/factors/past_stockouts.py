"""The stockouts that factors are measured from, for a person to confirm, remove or add to."""

from collections.abc import Mapping
from datetime import date
from functools import partial

import pandas as pd
import streamlit as st

from eoq_core.errors import InputError
from eoq_core.output.charts.evidence import stockout_timeline, with_removed
from eoq_core.output.text.factors import stockout_doubt
from eoq_core.schema.notation import span_text
from eoq_core.schema.sales import NO_LOCATION, Sales
from eoq_core.steps.analysis import GroupAnalysis
from eoq_core.steps.step3_factors.stockout_doubts import check_within_sales, doubted_stockouts
from eoq_core.workspace import Workspace
from pages.parts.shell.editing import on_edit, refusals
from pages.parts.shell.row_buttons import row, row_button, style_rows
from pages.parts.shell.showing import chart, folded
from pages.parts.shell.text import plain

_ADDING = "add_stockout"
_REVIEWING = "stockout_list"
_AT_A_TIME = 20
_WITHOUT_SCROLLING = 7
# By source: how the stockout is known, and the mark that each of its buttons sets.
_SOURCES: dict[str, tuple[str, dict[str, str | None]]] = {
    "stock": ("From the stock file", {"Remove": "removed"}),
    "inferred": ("Inferred from a pause in sales", {"Confirm": "confirmed", "Remove": "removed"}),
    "confirmed": ("Confirmed", {"Remove": "removed"}),
    "added": ("Added by hand", {"Remove": None}),
    "outage": ("No sales during an outage on record", {"Remove": "removed"}),
    "removed": ("Removed, so it does not count", {"Put back": None}),
}


def past_stockouts(
    workspace: Workspace, analysis: GroupAnalysis, labels: Mapping[str, str]
) -> None:
    sales = workspace.sales
    if sales is None or not analysis.evidence.dated:
        return
    inferring = workspace.stock is None
    with folded("Past stockouts", "history", key="past") as section:
        if not section.open:
            return
        found = (
            "With no stock file, they are inferred from pauses in sales that are too long to be "
            "chance."
            if inferring
            else "They are the days on which the stock file shows an empty shelf."
        )
        st.write(
            f"Factors are measured from these stockouts. {found} Each counts unless you remove it."
        )
        location, everywhere = sales.locations[0], False
        if len(sales.locations) > 1:
            with st.container(horizontal=True, vertical_alignment="bottom"):
                location = st.selectbox("Location", sales.locations, width=300)
                everywhere = st.checkbox("Make my changes at every location")
        spells = with_removed(analysis.stockouts, workspace.stockout_edits)
        here = spells["location"].isin([location, NO_LOCATION])
        spells = spells[spells["product"].isin(labels) & here]
        if spells.empty:
            st.caption("None of these products is known to have run out here.")
        else:
            chart(stockout_timeline(spells, labels), "When each product was out", key="timeline")
            _review(
                workspace, spells.assign(location=NO_LOCATION) if everywhere else spells, labels
            )
        with st.container():
            for doubt in doubted_stockouts(analysis, location):
                warning = stockout_doubt(doubt, labels, workspace.settings.method)
                st.warning(plain(warning), icon=":material/warning:")
        _add(workspace, sales, labels, NO_LOCATION if everywhere else location)


def _review(workspace: Workspace, spells: pd.DataFrame, labels: Mapping[str, str]) -> None:
    """Buttons, since a grid loses a tick that is made while it redraws."""
    style_rows()
    shown = st.session_state.get("_stockouts_shown", _AT_A_TIME)
    listed = spells[["product", "location", "start", "end", "source"]].head(shown)
    is_long = len(spells) > _WITHOUT_SCROLLING
    with st.container(height=300 if is_long else "content", border=True, gap=None):
        for number, (product, location, start, end, source) in enumerate(listed.to_numpy()):
            known, marks = _SOURCES[source]
            days = span_text(start, end)
            with row(f"spell_{number}"):
                st.markdown(f"**{plain(labels[product])}** · {days} · {known}", width="stretch")
                for verb, verdict in marks.items():
                    mark = partial(workspace.set_stockout, product, location, start, end, verdict)
                    row_button(
                        verb,
                        f"{labels[product]}, {days}",
                        key=f"{verb}-{source}-{product}-{days}",
                        on_click=on_edit(mark, _REVIEWING),
                    )
        if len(spells) > shown:
            more = partial(st.session_state.update, _stockouts_shown=shown + 2 * _AT_A_TIME)
            st.button("Show older stockouts", type="tertiary", on_click=more)
    refusals(_REVIEWING)


def _add(workspace: Workspace, sales: Sales, labels: Mapping[str, str], location: str) -> None:
    def add() -> None:
        product, start, end = (st.session_state[f"spell_{part}"] for part in ("of", "start", "end"))
        if start is None or end is None:
            raise InputError("Give the stockout's first day and its last.")
        check_within_sales(sales, start, end)
        workspace.set_stockout(product, location, start, end, "added")

    # A field with tighter limits would keep its last date in place of one typed outside them.
    day = partial(st.date_input, min_value=date.min, max_value=date.max, format="YYYY-MM-DD")
    with st.form(_ADDING, border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        st.selectbox(
            "Add a stockout of", list(labels), format_func=labels.__getitem__, key="spell_of"
        )
        day("First day", None, key="spell_start")
        day("Last day", None, key="spell_end")
        st.form_submit_button("Add stockout", on_click=on_edit(add, _ADDING, "Added the stockout."))
    refusals(_ADDING)
