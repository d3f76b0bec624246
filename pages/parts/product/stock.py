"""A product's stock: entering a count, and how it will run from today."""

import pandas as pd
import streamlit as st

from eoq_core.errors import InputError
from eoq_core.output.charts.projection import projection_chart
from pages.parts.orders.counting import WHEN
from pages.parts.orders.rules import day_input
from pages.parts.shell.editing import key_about, on_edit, refusals
from pages.parts.shell.frame import View, section
from pages.parts.shell.showing import chart

_HERE = "count"


def count_entry(view: View, row: pd.Series) -> None:
    state, place, today = st.session_state, (row["product"], row["location"]), view.results.today
    # What is typed and not saved must not carry over to another product, or another day.
    form, units, day, closing = (
        key_about(f"count_{name}", (place, today)) for name in ("form", "units", "day", "closing")
    )

    def save() -> None:
        if state[units] is None or state[day] is None:
            raise InputError("Enter the units that you counted, and the day.")
        view.workspace.count_stock(*place, state[units], state[day], closing=state[closing])
        state[units] = None

    with st.popover("Enter a count", icon=":material/pin:"):
        with st.form(form, border=False):
            with st.container(horizontal=True):
                st.number_input("Units on the shelf", 0.0, None, None, 1.0, "%g", key=units)
                day_input("Counted on", today, key=day)
            usual = int(view.workspace.counts_after_sales(row["location"]))
            st.radio("Counted", list(WHEN), usual, WHEN.__getitem__, key=closing, horizontal=True)
            st.form_submit_button("Save the count", on_click=on_edit(save, _HERE, "Counted."))
        refusals(_HERE)


def coming_stock(view: View, row: pd.Series) -> None:
    section("Stock from today")
    if row["stock_assumed"]:
        st.caption("Enter a count to see how its stock will run.")
        return
    days = view.results.plans.projected_stock(row["product"], row["location"])
    alt = "Stock on hand on each coming day, with its orders and deliveries"
    chart(projection_chart(days, 260), alt, key="projection")
