"""Files to download: a numbered order, the whole list, and reorder rules for Odoo and ERPNext."""

from collections.abc import Callable
from functools import partial

import pandas as pd
import streamlit as st

from eoq_core.inventory.drafts import as_drafted
from eoq_core.output.exports.order_sheets import order_workbook, todays_orders, whole_list
from eoq_core.output.exports.purchase_orders import order_in_excel, order_page, order_table
from eoq_core.output.exports.reorder_rules import RuleFiles, erpnext_rules, odoo_rules, raised
from eoq_core.output.exports.spreadsheets import csv_bytes, exact_extension
from eoq_core.output.text.reasons import with_reasons
from eoq_core.planning.orders import OrderPlan
from eoq_core.schema.sales import NO_LOCATION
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
            _button(f"{label} *{name}*", make, f"{name}.{extension}", place=place)


def list_downloads(view: View, plan: OrderPlan, rows: pd.DataFrame, notes: list[str]) -> None:
    """The `rows` that the filters leave. A file is made when its button is pressed."""

    def drafted() -> pd.DataFrame:
        return as_drafted(with_reasons(rows, plan.today))

    with st.popover("Download", icon=":material/download:"):
        name, nothing = f"orders-{plan.today}", not rows["quantity"].any()
        st.markdown("**The order list**")
        with st.container(horizontal=True):
            _button("Excel", lambda: order_workbook(drafted(), notes), f"{name}.xlsx")
            _button(
                "CSV of today",
                lambda: csv_bytes(todays_orders(as_drafted(rows))),
                f"{name}.csv",
                disabled=nothing,
            )
            _button(
                "CSV of all",
                lambda: csv_bytes(whole_list(drafted())),
                f"whole-list-{plan.today}.csv",
            )
        st.markdown("**Odoo and ERPNext rules**")
        _rules(view, rows)


def _rules(view: View, rows: pd.DataFrame) -> None:
    terms = view.results.inventory.catalogue_terms()
    changed = raised(rows)
    only_raised = f"Only rows with a raised reorder point ({len(changed):,})"
    if len(changed) and st.checkbox(only_raised, True, key="only_raised"):
        rows = changed
    st.caption(
        "Download both files now, and import the second when the outage is over. It sets the usual "
        "levels worked out here, so export your own first if they differ."
    )
    if (rows["assumed"] != "").any():
        st.caption("Some of these rules rest on assumed terms.")
    st.markdown("**Odoo**: Inventory, Operations, Replenishment, then Import records.")
    _pair("odoo", exact_extension(rows["product"], terms.locations), partial(odoo_rules, rows))
    st.markdown("**ERPNext**: Data Import, Item, Update Existing Records.")
    warehouse = ""
    unnamed = (rows["location"] == NO_LOCATION).any()
    if unnamed:
        warehouse = st.text_input(
            "Warehouse, as ERPNext names it",
            placeholder="Type it, such as Stores - AB, and press Enter",
        )
    waiting = bool(unnamed and not warehouse.strip())
    _pair(
        "erpnext",
        exact_extension(rows["product"], terms.locations, [warehouse.strip()]),
        lambda extension: erpnext_rules(
            rows, view.results.plans.usual_levels(), warehouse, extension
        ),
        disabled=waiting,
    )
    st.caption("It replaces an item's whole reorder table with a row for each location known here.")


def _pair(
    system: str, extension: str, make: Callable[[str], RuleFiles], *, disabled: bool = False
) -> None:
    button = partial(_button, disabled=disabled)
    with st.container(horizontal=True):
        button("New levels", lambda: make(extension).new, f"{system}-new-levels.{extension}")
        button(
            "Restore usual levels",
            lambda: make(extension).restore,
            f"{system}-restore-levels.{extension}",
        )


def _button(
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
