"""The stockouts that factors are measured from, for a person to confirm, remove or add to."""

from collections.abc import Mapping

import pandas as pd
import streamlit as st

from eoq_core.errors import InputError
from eoq_core.output.evidence import stockout_timeline, with_removed
from eoq_core.sales import Sales
from eoq_core.steps.analysis import GroupAnalysis
from eoq_core.workspace import Workspace
from pages.parts.editing import cell_editor, on_edit, refusals
from pages.parts.showing import chart, folded

_ADDING = "add_stockout"


def past_stockouts(
    workspace: Workspace, analysis: GroupAnalysis, labels: Mapping[str, str]
) -> None:
    sales = workspace.sales
    if sales is None or not analysis.evidence.dated:
        return
    inferring = workspace.stock is None
    with folded("Past stockouts", "history", key="past", expanded=inferring) as section:
        if not section.open:
            return
        if inferring:
            st.write(
                "With no stock file, stockouts are inferred from pauses in sales that are too long "
                "to be chance. Confirm or remove them, and add any that are missing."
            )
        location = sales.locations[0]
        if len(sales.locations) > 1:
            location = st.selectbox("Location", sales.locations, width=300)
        spells = with_removed(analysis.stockouts, workspace.stockout_edits)
        spells = spells[spells["product"].isin(labels) & (spells["location"] == location)]
        if spells.empty:
            st.caption("None of these products is known to have run out here.")
        else:
            chart(stockout_timeline(spells, labels), "When each product was out", key="timeline")
            _review(workspace, spells, labels)
        _add(workspace, sales, labels, location)


def _review(workspace: Workspace, spells: pd.DataFrame, labels: Mapping[str, str]) -> None:
    listed = spells.assign(
        label=spells["product"].map(labels),
        confirmed=spells["source"].isin(["confirmed", "added"]),
        removed=spells["source"] == "removed",
    )

    def mark(row: int, verdict: str, ticked: bool) -> None:
        spell = listed.loc[row]
        taken_back = not ticked or spell["source"] == "added"
        product, location, start, end = spell[["product", "location", "start", "end"]]
        workspace.set_stockout(product, location, start, end, None if taken_back else verdict)

    day = "D MMM YYYY"
    cell_editor(
        listed[["label", "start", "end", "source", "confirmed", "removed"]],
        mark,
        key="stockout_list",
        fresh=True,
        hide_index=True,
        disabled=["label", "start", "end", "source"],
        column_config={
            "label": "Product",
            "start": st.column_config.DateColumn("First day", format=day),
            "end": st.column_config.DateColumn("Last day", format=day),
            "source": "Known from",
            "confirmed": "Confirm",
            "removed": "Remove",
        },
        alt="Past stockouts to confirm or remove",
    )


def _add(workspace: Workspace, sales: Sales, labels: Mapping[str, str], location: str) -> None:
    def add() -> None:
        product, start, end = (st.session_state[f"spell_{part}"] for part in ("of", "start", "end"))
        if start is None or end is None:
            raise InputError("Give the stockout's first day and its last.")
        workspace.set_stockout(product, location, start, end, "added")

    days = sales.traffic.index.get_level_values("date")
    within = {"value": None, "min_value": days.min(), "max_value": days.max()}
    with st.form(_ADDING, border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        st.selectbox("Also out", list(labels), format_func=labels.__getitem__, key="spell_of")
        st.date_input("First day", key="spell_start", **within)
        st.date_input("Last day", key="spell_end", **within)
        st.form_submit_button("Add stockout", on_click=on_edit(add, _ADDING))
    refusals(_ADDING)
