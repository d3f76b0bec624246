"""A product's sales and forecast, and a planner's corrections to them."""

from datetime import date

import streamlit as st

from eoq_core.inventory.terms import Terms
from eoq_core.output.charts.forecast import forecast_chart
from eoq_core.output.text.forecast import forecast_sentence, promotion_sentence
from eoq_core.output.text.product import days_left_out, sales_by_size
from pages.parts.product.term_form import term_input
from pages.parts.shell.editing import refusals, saved
from pages.parts.shell.frame import View, section
from pages.parts.shell.showing import chart
from pages.parts.shell.text import plain

_HERE = "demand"


def sales_and_forecast(view: View, terms: Terms) -> None:
    """`terms` are one row's."""
    section("Sales and forecast")
    product, location = terms.values.loc[0, ["product", "location"]]
    forecast = view.results.forecasts.forecast_view(product, location)
    if forecast is not None:
        own_figure = terms.sources.at[0, "demand"] in ("file", "edited")
        stated = terms.values["demand"].iloc[0] if own_figure else None
        st.markdown(plain(f"{forecast_sentence(forecast)} {promotion_sentence(forecast)}"))
        alt = "Past sales, stockouts and promotions, and the forecast with its likely range"
        chart(forecast_chart(forecast, stated), alt, key="forecast")
    demand, spread, unusual = st.columns([1, 1, 2], vertical_alignment="bottom")
    with demand:
        term_input(view.workspace, terms, "demand", _HERE)
    with spread:
        term_input(view.workspace, terms, "demand_sd", _HERE)
    with unusual:
        _leave_out(view, product, location)
    refusals(_HERE)


def _leave_out(view: View, product: str, location: str) -> None:
    inputs = view.results.inputs
    sales = sales_by_size(inputs.sales, product, location)
    if not sales:
        return
    before = [
        day for day in days_left_out(inputs.left_out_sales, product, location) if day in sales
    ]

    def save(chosen: list[date]) -> None:
        for day in {*chosen} ^ {*before}:
            view.workspace.leave_out_sale(product, location, day, left_out=day in chosen)

    saved(
        st.multiselect,
        "Leave an unusual sale out of the forecast",
        before,
        save,
        options=list(sales),
        format_func=sales.__getitem__,
        placeholder="The largest come first",
        select_all=False,
        key="left_out",
        where=_HERE,
    )
