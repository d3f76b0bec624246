"""The outages that the order list counts: those on record, and those that it picks up."""

from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from eoq_core.output.text.order_list import OUTAGE_WORDS, labels, narrowed, outages_headline
from eoq_core.schema.notation import TABLE_DAY
from eoq_core.workspace import Workspace
from pages.parts.orders.entry_forms import KINDS, add_outage
from pages.parts.orders.filters import MOST_SHOWN, location_filter, plan_of, search_box, terms_of
from pages.parts.product.links import product_column
from pages.parts.shell.editing import attempt, cell_editor
from pages.parts.shell.frame import View, answer

_MOST_UNSEARCHED = 10
_day_column = partial(st.column_config.DateColumn, format=TABLE_DAY)


def outages(view: View) -> None:
    headline = st.container()
    with headline:
        terms = terms_of(view)
    add_outage(view, terms)
    filters = st.container(horizontal=True)
    with filters:
        location = location_filter(terms)
    with headline:
        plan = plan_of(view, location)
        answer(outages_headline(plan))
    recorded, picked_up = (
        view.workspace.events,
        plan.outages[~plan.outages["kind"].isin(KINDS)],
    )
    text = ""
    if any(rows is not None and len(rows) > _MOST_UNSEARCHED for rows in (recorded, picked_up)):
        with filters:
            text = search_box("Find among the outages below", "find")
    names = terms.values.drop_duplicates("product").set_index("product")["name"]

    def matching(rows: pd.DataFrame) -> pd.DataFrame:
        named = rows.assign(name=rows["product"].map(names).fillna(""))
        return narrowed(named, text, location=location)

    if recorded is not None and len(recorded):
        _on_record(view.workspace, matching(recorded))
    _picked_up(matching(picked_up))


def _on_record(workspace: Workspace, stored: pd.DataFrame) -> None:
    if stored.empty:
        return
    rows = stored.head(MOST_SHOWN).set_index("id")

    def remove_clicked() -> None:
        row = rows.index[st.session_state["remove_outages"]["row"]]
        removal = partial(workspace.remove_event, row)
        attempt(removal, "outages", "Removed. You can undo this under Workspace.")

    columns = {
        "label": product_column(rows, key="open_recorded"),
        **({"location": "Location"} if rows["location"].any() else {}),
        "kind": st.column_config.SelectboxColumn("Kind", options=KINDS, required=True),
        "start": _day_column("First day without deliveries", required=True),
        "end": _day_column("Last day (blank if unknown)"),
        "remove": st.column_config.ButtonColumn(
            "", key="remove_outages", on_click=remove_clicked, width=90
        ),
    }
    cell_editor(
        rows.assign(label=labels(rows), remove="Remove")[list(columns)],
        lambda row, column, value: workspace.set_event(row, **{column: value}),
        key="outages",
        fresh=True,
        hide_index=True,
        column_config=columns,
        placeholder="",
        alt="The outages on record",
    )
    if len(stored) > MOST_SHOWN:
        st.caption(f"{MOST_SHOWN:,} of {len(stored):,}. Search for the others.")


def _picked_up(outages: pd.DataFrame) -> None:
    if outages.empty:
        return
    st.caption("Picked up from stock and open orders. To correct an assumed end, add it above.")
    shown = outages.assign(label=labels(outages), kind=outages["kind"].map(OUTAGE_WORDS))
    located = {"location": "Location"} if outages["location"].any() else {}
    columns: dict[str, Any] = {
        "label": product_column(outages, key="open_picked_up"),
        **located,
        "kind": "Why",
    }
    columns["end"] = _day_column("Assumed last day")
    st.dataframe(
        shown[list(columns)].head(MOST_SHOWN),
        hide_index=True,
        column_config=columns,
        alt="Outages that were picked up",
    )
