"""What can be done from any list of step 1: a new group, a spreadsheet in or out, and undo."""

from functools import partial

import streamlit as st

from eoq_core.output.text.groups import named_rows
from eoq_core.workspace.storage.records import Rejection, StoredGroup
from pages.parts.groups.group_editor import begin_group
from pages.parts.groups.product_range import ProductRange
from pages.parts.groups.spreadsheet import ask_for_groups, download
from pages.parts.shell.undoing import undo_button


def actions(products: ProductRange) -> None:
    workspace = products.workspace
    st.button("New group", icon=":material/add:", on_click=begin_group, args=(workspace, ()))
    if st.button("Import groups", icon=":material/upload:"):
        ask_for_groups(products)
    if products.groups:
        rows = partial(named_rows, products.groups, products.names)
        download(workspace, "Download", "groups", rows)
    undo_button(workspace, {StoredGroup.KIND, Rejection.KIND})
