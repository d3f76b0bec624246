"""Step 1: which products stand in for each other."""

import streamlit as st

from eoq_core.steps.groups import describe_groups, full_catalogue, groups_table
from pages.parts import group_editor, group_suggestions
from pages.parts.frame import answer, screen
from pages.parts.navigation import Lacks

with screen("groups") as view:
    workspace = view.workspace
    groups = workspace.groups
    products = [*(workspace.known_products or ()), *groups_table(groups)["product"]]
    if not products:
        raise Lacks("Groups are made from the products you sell. Add a sales file first.", "data")
    catalogue = full_catalogue(workspace.sales, products)
    chosen = view.choose_group() if groups else None

    if groups:
        answer(describe_groups(groups, catalogue))
    else:
        answer("Make your first group: products that shoppers buy instead of each other.")

    editor, suggestions = st.columns([6, 5], gap="large")
    with editor:
        group_editor.toolbar(workspace)
        if chosen is None or group_editor.is_drafting(workspace):
            group_editor.new_group(workspace, catalogue)
        else:
            group_editor.stored_group(workspace, chosen, catalogue)
    with suggestions:
        group_suggestions.suggested_groups(workspace, catalogue)
