"""What should have come by today. It is settled first, since it changes what to order."""

from functools import partial

import pandas as pd
import streamlit as st

from eoq_core.inventory.deliveries import awaited_deliveries, awaited_lines, due_lines
from eoq_core.output.text.deliveries import came_question, delivery_line, delivery_name
from eoq_core.output.text.order_list import label
from eoq_core.workspace.stock_records import book_of
from pages.parts.shell.editing import on_edit, refusals
from pages.parts.shell.frame import View
from pages.parts.shell.row_buttons import row, row_button
from pages.parts.shell.text import plain

ON_ITS_WAY = "On its way"
OPENED_LINE = "_opened_line"
_MOST_LISTED = 3
_HERE = "arrivals"


def awaited(view: View) -> pd.DataFrame:
    return awaited_lines(book_of(view.workspace), view.results.inventory.catalogue_terms().values)


def receive(view: View, units: dict[str, float]) -> None:
    """Units that a count already includes must not be added to it again."""
    # A second click can arrive before the screen has been drawn again.
    shown, now = _open_units(view.results.inputs.orders), book_of(view.workspace).open_lines
    unchanged = dict(shown.items() & _open_units(now).items())
    units = {line_id: each for line_id, each in units.items() if line_id in unchanged}
    in_counts = view.results.inventory.unbooked_deliveries()
    days = {
        line["id"]: line["counted"].date()
        for line in in_counts.to_dict("records")
        if line["id"] in units
    }
    view.workspace.receive(units, counted_on=days)


def receive_whole(view: View, lines: pd.DataFrame) -> None:
    receive(view, _open_units(lines))


def _open_units(lines: pd.DataFrame | None) -> dict[str, float]:
    return {} if lines is None else dict(zip(lines["id"], lines["quantity"], strict=True))


def arrivals(view: View) -> None:
    refusals(_HERE)
    lines = awaited(view)
    asked = came_questions(view, lines)
    due = due_lines(lines[~lines["id"].isin(asked)], view.results.today)
    deliveries = awaited_deliveries(due, view.results.today)
    for number, delivery in deliveries.head(_MOST_LISTED).iterrows():
        own, name = due[due["delivery"] == number], delivery_name(delivery)
        icon = ":orange[:material/schedule:]" if delivery["days_late"] else ":material/inventory:"
        with row(f"due_{number}"):
            words = f"{icon} **{plain(name)}**: {plain(delivery_line(delivery, own))}"
            st.markdown(words, width="stretch")
            received = on_edit(partial(receive_whole, view, own), _HERE, f"Received: {name}.")
            first = own["id"].iloc[0]
            row_button("Receive", name, type="secondary", key=f"got_{first}", on_click=received)
            row_button(
                "In part, or later", name, key=f"open_{first}", on_click=_open, args=(first,)
            )
    if len(deliveries) > _MOST_LISTED:
        st.caption(f"{len(deliveries) - _MOST_LISTED:,} more are due. See {ON_ITS_WAY}.")


def came_questions(view: View, lines: pd.DataFrame) -> list[str]:
    """Ask about the deliveries that a count seems to include, and give the ids of their lines."""
    found = view.results.inventory.unbooked_deliveries()
    found = found.assign(name=found["id"].map(lines.set_index("id")["name"]))
    for _, line in found.head(_MOST_LISTED).iterrows():
        came = partial(receive, view, {line["id"]: line["units"]})
        denied = partial(view.workspace.deny_delivery, line["id"], line["surplus"])
        with row(f"came_{line['id']}"):
            question = plain(came_question(line, view.results.today))
            st.markdown(f":orange[:material/help:] {question}", width="stretch")
            row_button(
                "Yes, it came",
                label(line),
                type="secondary",
                key=f"came_{line['id']}",
                on_click=on_edit(came, _HERE),
            )
            row_button("No", label(line), key=f"no_{line['id']}", on_click=on_edit(denied, _HERE))
    if len(found) > _MOST_LISTED:
        everything = dict(zip(found["id"], found["units"], strict=True))
        st.button(
            f"Counts show {len(found):,} such deliveries. Receive them all",
            on_click=on_edit(partial(receive, view, everything), _HERE),
        )
    return list(found["id"])


def _open(line_id: str) -> None:
    st.session_state[OPENED_LINE] = line_id
    st.session_state["orders_section"] = ON_ITS_WAY
