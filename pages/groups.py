"""Step 1: which products stand in for each other."""

import streamlit as st

from eoq_core.steps.step1_groups.groups import describe_groups, full_catalogue, groups_table
from pages.parts.groups import group_checks, group_editor, group_suggestions
from pages.parts.shell.frame import answer, screen
from pages.parts.shell.navigation import Lacks
from pages.parts.shell.row_buttons import style_rows

with screen("groups") as view:
    workspace = view.workspace
    groups = workspace.groups
    products = [*(workspace.known_products or ()), *groups_table(groups)["product"]]
    if not products:
        raise Lacks("Groups are made from the products you sell. Add a sales file first.", "data")
    catalogue = full_catalogue(workspace.sales, products)
    chosen = view.choose_group() if groups and not group_editor.is_drafting(workspace) else None
    style_rows()

    if groups:
        answer(describe_groups(groups, catalogue))
    else:
        answer("Make your first group: products that shoppers buy instead of each other.")

    editor, suggestions = st.columns([6, 5], gap="large")
    with editor:
        group_editor.toolbar(workspace)
        if chosen is None:
            group_editor.new_group(workspace, catalogue)
        else:
            group_editor.stored_group(workspace, view.results, chosen, catalogue)
    with suggestions:
        with st.container():
            if chosen is not None:
                group_checks.groups_to_look_at(workspace, view.results, chosen)
        group_suggestions.suggested_groups(workspace, catalogue)
    group_editor.unsaved_warning(workspace)
