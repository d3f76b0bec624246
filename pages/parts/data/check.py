"""The check that the Data screen ends on: figures and rows to hold against one's own system."""

import streamlit as st

from eoq_core import clock
from eoq_core.output.text import data_check
from eoq_core.output.text.data_check import Overview
from eoq_core.schema.names import told_apart
from eoq_core.schema.sales import product_names
from eoq_core.schema.tables import TABLES
from eoq_core.workspace import Workspace
from eoq_core.workspace.errors import Damaged
from eoq_core.workspace.snapshot import AddedData
from pages.parts.shell.frame import section
from pages.parts.shell.showing import table
from pages.parts.shell.text import plain

_OVERVIEWS = {
    "stock": data_check.of_stock,
    "products": data_check.of_products,
    "orders": data_check.of_orders,
    "receipts": data_check.of_receipts,
}


def buyers_check(workspace: Workspace) -> None:
    latest = {each.table: each for each in sorted(workspace.uploads, key=lambda each: each.when)}
    tables = [name for name in ("sales", *_OVERVIEWS) if name in latest]
    if not tables:
        return
    try:
        labels = told_apart(product_names(workspace.sales, workspace.products))
        section("Does this match your own system?")
        _warn_of_stops(workspace, labels)
        tabs = st.tabs([TABLES[name].title for name in tables], key="checked", on_change="rerun")
        for name, tab in zip(tables, tabs, strict=True):
            if tab.open:
                with tab:
                    _figures(_overview(workspace, name), latest[name], labels)
    except Damaged:  # The headline says so.
        return


def _warn_of_stops(workspace: Workspace, labels: dict[str, str]) -> None:
    if (products := workspace.products) is None:
        return
    if stopped := data_check.stopped_products(products, labels):
        st.info(plain(stopped), icon=":material/do_not_disturb_on:")
    if lapsed := data_check.lapsed_terms(products, workspace.settings.today or clock.today()):
        st.warning(plain(lapsed), icon=":material/event_busy:")


def _overview(workspace: Workspace, name: str) -> Overview | None:
    if name == "sales":
        sales = workspace.sales
        return data_check.of_sales(sales, workspace.settings.currency) if sales else None
    rows = getattr(workspace, name)
    if name == "orders" and rows is not None:
        rows = rows[rows["source"] == "file"]
    return None if rows is None or rows.empty else _OVERVIEWS[name](rows)


def _figures(overview: Overview | None, added: AddedData, labels: dict[str, str]) -> None:
    said, top = st.columns(2, gap="large")
    said.markdown(plain(overview.sentence) if overview else "It has no rows to use.")
    for check in added.account.checks:
        if check.agrees:
            said.markdown(f":green[:material/check:] {plain(check.finding)}")
    if overview and len(overview.top):
        with top:
            table(overview.table(labels), str(overview.top.name))
    if samples := added.account.samples:
        st.markdown(f"**Rows of {plain(added.account.files[0].name)}**")
        shown = data_check.sample_table(samples)
        table(shown, "Your rows, beside how each was read", words=list(shown))
