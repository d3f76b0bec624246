"""What past stockouts cost."""

from typing import Any

import streamlit as st

from eoq_core.output.charts.losses import loss_chart
from eoq_core.output.text.range import losses_headline, losses_notes
from eoq_core.output.text.range_tables import for_download, loss_rows
from eoq_core.planning.losses import WEEKS
from pages.parts.orders.filters import MOST_SHOWN, height_of
from pages.parts.product.links import product_column
from pages.parts.range import listing
from pages.parts.shell.frame import View
from pages.parts.shell.navigation import Lacks
from pages.parts.shell.showing import chart, progress_bar

_SPANS = (4, WEEKS, 26, 52)


def losses(view: View) -> None:
    sales, currency = view.results.inputs.sales, view.workspace.settings.currency
    if sales is None or sales.totals.empty:
        raise Lacks("Past stockouts are found in sales with dates. Add a file of them.", "data")
    headline = st.container(gap="xsmall")
    choices = st.container(horizontal=True, vertical_alignment="center")
    with choices:
        weeks = listing.span_choice("The last", _SPANS, WEEKS, "weeks")
        location = listing.location_choice(sales.locations, "All locations", 170)
    with headline:
        with progress_bar() as progress:
            found = view.results.range.losses(None, weeks, location, progress)
        labels = view.results.substitutes.product_labels()
        listing.opening(losses_headline(found, currency, labels), losses_notes(found, currency))
    if found.products.empty:
        return
    with choices:
        by = listing.by_product_or_supplier(found.products["supplier"], "losses_by")
        table = found.products if by == "product" else found.suppliers
        listing.download("Past stockouts", for_download(table), f"stockouts-{found.days.last}")

    rows = table.head(MOST_SHOWN)
    shown = loss_rows(rows, labels)
    chart(loss_chart(rows, shown["name"], currency), "The costliest stockouts", key="losses")
    columns: dict[str, Any] = {
        "name": product_column(rows, key="open_missed", width=240)
        if by == "product"
        else "Supplier",
        **listing.missed_columns(shown, currency),
        "days_out": st.column_config.NumberColumn(
            "Days out", format="%,.0f", help="Added up over products and locations."
        ),
        "suspected": listing.share_column("Suspected", "The days that only a silence shows."),
    }
    with st.container(key="past_stockouts"):
        st.dataframe(
            shown.filter(columns),
            hide_index=True,
            column_config=columns,
            placeholder="",
            height=height_of(rows),
            alt="Past stockouts, the costliest first",
        )
