"""The events on record, to change or remove, and the outages that the order list picks up."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from eoq_core.output.text.calendar import matching_events, picked_up_rows
from eoq_core.schema.notation import TABLE_DAY
from eoq_core.workspace import Workspace
from pages.parts.orders.filters import (
    MOST_SHOWN,
    height_of,
    location_filter,
    plan_of,
    search_box,
    terms_of,
)
from pages.parts.product.links import product_column
from pages.parts.shell.editing import button_column, cell_editor
from pages.parts.shell.frame import View
from pages.parts.shell.showing import folded

_MOST_UNSEARCHED = 10
_HERE = "events"
_day_column = partial(st.column_config.DateColumn, format=TABLE_DAY, width=110)


def event_list(workspace: Workspace, listed: pd.DataFrame) -> None:
    if len(listed) > _MOST_UNSEARCHED:
        listed = matching_events(listed, search_box("Find an event", "find_event"))
    if listed.empty:
        return
    rows = listed.head(MOST_SHOWN).set_index("id")

    columns: dict[str, Any] = {
        "what": "Event",
        "subject": "Applies to",
        **({"location": "Location"} if rows["location"].any() else {}),
        "start": _day_column("First day", required=True),
        "end": _day_column("Last day"),
        "details": "Details",
        "lift": st.column_config.NumberColumn(
            "Your own lift", format="%g ×", min_value=0, help="Clear it to go by the estimate."
        ),
        "name": st.column_config.TextColumn("Name"),
        "remove": button_column(
            "",
            rows,
            lambda row: workspace.remove_event(str(row.name)),
            key="remove_event",
            where=_HERE,
            done="Removed. You can undo this under Workspace.",
        ),
    }
    cell_editor(
        rows.assign(remove="Remove")[list(columns)],
        lambda row, column, value: workspace.set_event(row, **{column: value}),
        key=_HERE,
        column_config=columns,
        disabled=["what", "subject", "location", "details"],
        placeholder="",
        height=height_of(rows),
        alt="The events on record: those going on and coming, and then past ones",
    )
    if len(listed) > MOST_SHOWN:
        st.caption(f"These are {MOST_SHOWN:,} of {len(listed):,}. Search for the others.")


def picked_up(view: View, labels: Mapping[str, str]) -> None:
    with folded("Late orders and empty shelves", "local_shipping", key="picked_up") as fold:
        if not fold.open:
            return
        rows = picked_up_rows(plan_of(view, location_filter(terms_of(view))), labels).head(
            MOST_SHOWN
        )
        if rows.empty:
            st.write("No order is overdue, and no shelf is waiting for a delivery.")
            return
        st.caption("The order list counts these by itself. If you know a better date, add a delay.")
        columns: dict[str, Any] = {
            "label": product_column(rows, key="open_picked_up"),
            **({"location": "Location"} if rows["location"].any() else {}),
            "why": "Why",
            "end": _day_column("Assumed last day", width=150),
        }
        st.dataframe(
            rows[list(columns)],
            hide_index=True,
            column_config=columns,
            height=height_of(rows),
            alt="Outages that were picked up from stock and open orders",
        )
