"""What a workspace holds: its sales over time, and the account of each file that was added."""

from functools import partial

import pandas as pd
import streamlit as st

from eoq_core.intake.account import Account
from eoq_core.intake.options import without_flags
from eoq_core.intake.outliers import find_outliers
from eoq_core.output.sales_overview import describe_sales, outlier_table, sales_figure
from eoq_core.output.spreadsheets import csv_bytes
from eoq_core.tables import TABLES
from eoq_core.workspace import Workspace, cache
from eoq_core.workspace.errors import Damaged
from eoq_core.workspace.snapshot import AddedData
from pages.parts import upload
from pages.parts.asking import confirm
from pages.parts.showing import chart, folded, lines, table
from pages.parts.text import plain

_FILES_SHOWN = 10
_OUTLIERS_LISTED = 200
_PARTS_DESCRIBED = 5


def headline(workspace: Workspace | None) -> str:
    try:
        sales = workspace and workspace.sales
    except Damaged:
        return "Some stored sales cannot be read. Remove their file below, and add it again."
    if sales:
        return describe_sales(sales)
    if workspace is not None and workspace.uploads:
        return "There are no sales here, so demand comes from the products table."
    return "Start with your sales: drop in the file from your till, web shop or ERP."


def sales_over_time(workspace: Workspace) -> None:
    try:
        sales = workspace.sales
    except Damaged:
        return
    if sales is None or sales.traffic.empty:
        return
    outliers = cache.shared(
        workspace.store.folder, "outliers", workspace.version("sales"), lambda: find_outliers(sales)
    )
    chart(
        sales_figure(sales, outliers), f"Units sold in each {sales.period}", key="sales_over_time"
    )
    if len(outliers):
        label = f"Unusual sales: {len(outliers):,}, marked ◇. They count as demand"
        with st.expander(label, icon=":material/flag:"):
            st.caption(
                "If one is a slip, correct the export, remove the old file below and add the new one."
            )
            listed = outlier_table(sales, outliers.head(_OUTLIERS_LISTED))
            table(listed, "Unusual sales", words=["Product", "Location"])


def added_files(workspace: Workspace) -> None:
    fresh = upload.desk().just_added
    added = sorted(reversed(workspace.uploads), key=lambda each: each.id not in fresh)
    if not added:
        return
    st.markdown("**Files**")
    if len(added) > _FILES_SHOWN and not st.toggle(f"Show all {len(added):,} files"):
        added = added[:_FILES_SHOWN]
    for each in added:
        counts = each.account
        label = f"**{TABLES[each.table].title}** from {plain(each.name)}: {counts.used:,} of {counts.read:,} {counts.unit} used"
        is_fresh = each.id in fresh
        with (
            section := folded(
                label, "description", key=f"file-{each.id}-{is_fresh}", expanded=is_fresh
            )
        ):
            if section.open:
                _file(workspace, each, fresh.get(each.id, counts.notes))


def _file(workspace: Workspace, added: AddedData, notes: list[str]) -> None:
    account = added.account
    counts, understood = st.columns([2, 3], gap="large")
    with counts:
        table(_counts(account), f"What became of the {account.unit} of this file")
    with understood:
        lines(
            [file.summary() for file in account.files[:_PARTS_DESCRIBED]]
            + list(map(without_flags, notes))
        )
    with st.container(horizontal=True, vertical_alignment="center"):
        upload.correct(added)
        if account.set_aside and account.files:
            st.download_button(
                "Download what was set aside",
                lambda: csv_bytes(workspace.account(added).rows),
                f"{added.table}-set-aside.csv",
                "text/csv",
                key=f"aside-{added.id}",
                on_click="ignore",
                icon=":material/download:",
            )
        if st.button("Remove", key=f"remove-{added.id}", icon=":material/delete:"):
            consequence = f"What came from {added.name} leaves this workspace. The Workspace screen can undo it."
            confirm(
                "Remove this file?",
                consequence,
                "Remove",
                partial(workspace.remove_upload, added.id),
            )
        st.caption(
            plain(
                f"Added {added.when.astimezone():%d %b %Y, %H:%M}"
                + (f" by {added.who}" if added.who else "")
            )
        )


def _counts(account: Account) -> pd.DataFrame:
    aside = {f"Set aside: {reason}": count for reason, count in account.set_aside.items()}
    counts = {"Used": account.used, **(aside or {"Set aside": 0}), "Read in all": account.read}
    return pd.DataFrame(
        {
            "What became of them": list(counts),
            account.unit.capitalize(): [f"{n:,}" for n in counts.values()],
        }
    )
