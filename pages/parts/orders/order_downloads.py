"""Files to download: a numbered order or the whole list."""

from collections.abc import Callable

import pandas as pd
import streamlit as st

from eoq_core.inventory.drafts import as_drafted
from eoq_core.output.exports.order_sheets import order_workbook, todays_orders, whole_list
from eoq_core.output.exports.purchase_orders import order_in_excel, order_page, order_table
from eoq_core.output.exports.spreadsheets import csv_bytes
from eoq_core.output.text.reasons import with_reasons
from eoq_core.planning.orders import OrderPlan
from eoq_core.workspace.edits.purchase_edits import order_name
from eoq_core.workspace.storage.daily_records import PurchaseOrder
from pages.parts.shell.frame import View


def order_downloads(view: View, order: PurchaseOrder, place: str = "") -> None:
    """`place` tells the buttons from others for the same order."""
    name, names = order_name(order.number), view.results.inputs.known_products
    currency = view.workspace.settings.currency
    files = {
        ("Excel", "xlsx"): lambda: order_in_excel(order, names),
        ("CSV", "csv"): lambda: csv_bytes(order_table(order, names)),
        ("Page to print", "html"): lambda: order_page(order, names, currency),
    }
    with st.container(horizontal=True, width="content", gap="xsmall", key=f"row_{name}{place}"):
        for (label, extension), make in files.items():
            file_button(f"{label} *{name}*", make, f"{name}.{extension}", place=place)


def list_downloads(view: View, plan: OrderPlan, rows: pd.DataFrame, notes: list[str]) -> None:
    """The `rows` that the filters leave. A file is made when its button is pressed."""

    def drafted() -> pd.DataFrame:
        return as_drafted(with_reasons(rows, plan.today))

    with st.popover("Download", icon=":material/download:"):
        name, nothing = f"orders-{plan.today}", not rows["quantity"].any()
        with st.container(horizontal=True):
            file_button("Excel", lambda: order_workbook(drafted(), notes), f"{name}.xlsx")
            file_button(
                "CSV of today",
                lambda: csv_bytes(todays_orders(as_drafted(rows))),
                f"{name}.csv",
                disabled=nothing,
            )
            file_button(
                "CSV of all",
                lambda: csv_bytes(whole_list(drafted())),
                f"whole-list-{plan.today}.csv",
            )


def file_button(
    label: str, make: Callable[[], bytes], name: str, *, disabled: bool = False, place: str = ""
) -> None:
    st.download_button(
        label,
        make,
        name,
        key=name + place,
        on_click="ignore",
        icon=":material/download:",
        disabled=disabled,
    )
