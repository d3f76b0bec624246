"""The order list as files: for a spreadsheet, and as reorder rules for Odoo and ERPNext."""

from collections.abc import Callable
from functools import partial

import pandas as pd
import streamlit as st

from eoq_core.output.exports.order_sheets import order_workbook, todays_orders, whole_list
from eoq_core.output.exports.reorder_rules import RuleFiles, erpnext_rules, odoo_rules, raised
from eoq_core.output.exports.spreadsheets import csv_bytes, exact_extension
from eoq_core.planning.orders import OrderPlan
from eoq_core.schema.sales import NO_LOCATION
from pages.parts.shell.frame import View


def downloads(view: View, plan: OrderPlan, rows: pd.DataFrame, notes: list[str]) -> None:
    """Buttons for the `rows` that the filters leave. A file is made when its button is pressed."""
    name = f"orders-{plan.today}"
    _button("Excel", lambda: order_workbook(rows, notes), f"{name}.xlsx")
    nothing = not rows["order_now"].any()
    _button("CSV of today", lambda: csv_bytes(todays_orders(rows)), f"{name}.csv", disabled=nothing)
    _button("CSV of all", lambda: csv_bytes(whole_list(rows)), f"whole-list-{plan.today}.csv")
    with st.popover("Odoo and ERPNext rules", icon=":material/sync_alt:"):
        _rules(view, rows)


def _rules(view: View, rows: pd.DataFrame) -> None:
    terms = view.results.catalogue_terms()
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
        lambda extension: erpnext_rules(rows, view.results.usual_levels(), warehouse, extension),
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


def _button(label: str, make: Callable[[], bytes], name: str, *, disabled: bool = False) -> None:
    st.download_button(
        label,
        make,
        name,
        key=name,
        on_click="ignore",
        icon=":material/download:",
        disabled=disabled,
    )
