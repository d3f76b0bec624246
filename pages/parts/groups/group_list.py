"""The table of all groups, with the members that may not belong, and the products in no group."""

from functools import partial

import streamlit as st

from eoq_core.output.text.groups import groups_overview, share_heading, ungrouped_overview
from pages.parts.groups.group_editor import begin_group, open_group
from pages.parts.groups.product_range import ProductRange, opening_table
from pages.parts.shell.showing import progress_bar

_CHECKED_UNASKED = 30  # About a second, once.
_ASKED = "_groups_checked"


def all_groups(products: ProductRange) -> None:
    if not products.groups:
        st.write("You have no groups yet. Make one here, accept a proposal, or import a file.")
        return
    place = st.container()
    doubts = _doubts(products)
    table = groups_overview(products.groups, products.sold, doubts, products.labels)
    headings = {
        "group": "Group",
        "products": st.column_config.NumberColumn("Products"),
        "share": share_column(products) if products.sold.any() else None,
        "doubt": st.column_config.TextColumn("May not belong"),
    }
    show = partial(open_group, products.workspace)
    with place:
        opening_table(table, list(table["group"]), show, headings, key="groups", alt="Your groups")


def ungrouped(products: ProductRange) -> None:
    table = ungrouped_overview(products.groups, products.sold, products.labels)
    if table.empty:
        st.write("Every product that has sold is in a group.")
        return
    st.write("These best sellers are in no group. Click one to start a group with it.")
    with st.container(width=640):
        opening_table(
            table,
            list(table.index),
            lambda product: begin_group(products.workspace, [product]),
            {"name": "Product", "share": share_column(products)},
            key="ungrouped",
            alt="The best sellers that are in no group",
        )


def share_column(products: ProductRange) -> object:
    return st.column_config.NumberColumn(share_heading(products.sold), format="%.1f%%")


def _doubts(products: ProductRange) -> dict[str, list[str]]:
    workspace, groups = products.workspace, products.groups
    if products.results.inputs.sales is None:
        return {}
    # After an edit only that group is worked out again, but after these all of them are.
    basis = (workspace.name, workspace.version("sales", "stock", "products"), workspace.settings)
    if len(groups) > _CHECKED_UNASKED and st.session_state.get(_ASKED) != basis:
        st.button(
            f"Check all {len(groups):,} groups for products that do not belong",
            icon=":material/rule:",
            on_click=partial(st.session_state.update, {_ASKED: basis}),
        )
        return {}
    with progress_bar() as progress:
        doubts = products.results.substitutes.doubts(progress)
    if not doubts:
        st.caption("The sales give no reason to doubt a product of any group.")
    return doubts
