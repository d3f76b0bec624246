"""A product's stock: entering a count, and how it will run from today."""

import pandas as pd
import streamlit as st

from eoq_core.errors import InputError
from eoq_core.output.charts.projection import projection_chart
from pages.parts.orders.counting import WHEN
from pages.parts.orders.rules import day_input
from pages.parts.shell.editing import on_edit, refusals
from pages.parts.shell.frame import View, section
from pages.parts.shell.showing import chart

_HERE = "count"


def count_entry(view: View, row: pd.Series) -> None:
    state = st.session_state

    def save() -> None:
        if state["count_units"] is None or state["count_day"] is None:
            raise InputError("Enter the units that you counted, and the day.")
        place = (row["product"], row["location"])
        view.workspace.count_stock(
            *place, state["count_units"], state["count_day"], closing=state["count_closing"]
        )
        state["count_units"] = None

    with st.popover("Enter a count", icon=":material/pin:"):
        with st.form("count", border=False):
            with st.container(horizontal=True):
                st.number_input("Units on the shelf", 0.0, None, None, 1.0, "%g", key="count_units")
                day_input("Counted on", view.results.today, key="count_day")
            st.radio(
                "Counted",
                list(WHEN),
                int(view.workspace.counts_after_sales(row["location"])),
                format_func=WHEN.__getitem__,
                key="count_closing",
                horizontal=True,
            )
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
