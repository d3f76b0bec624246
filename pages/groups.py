"""Step 1: which products stand in for each other."""

import streamlit as st

from eoq_core.output.text.groups import groups_answer, proposals_answer
from pages.parts.groups import group_editor, group_list, proposal_list, toolbar
from pages.parts.groups.product_range import PROPOSED, UNGROUPED, YOURS, product_range, shown_list
from pages.parts.shell.frame import answer, screen
from pages.parts.shell.navigation import Lacks
from pages.parts.shell.row_buttons import style_rows
from pages.parts.shell.showing import progress_bar

with screen("groups") as view:
    workspace = view.workspace
    with st.spinner("Opening your sales", show_time=True):
        products = product_range(workspace, view.results)
    if not products.names and not products.groups:
        raise Lacks("Groups are made from the products you sell. Add a sales file first.", "data")
    style_rows()
    if products.groups:
        answer(groups_answer(products.groups, len(products.catalogue), products.sold))
    else:
        with progress_bar() as progress:
            proposed = view.results.substitutes.proposals(progress)
        answer(proposals_answer(proposed, products.sold))

    with st.container(horizontal=True, vertical_alignment="center"):
        shown = shown_list(products)
        toolbar.actions(products)

    if shown == PROPOSED:
        proposal_list.proposals(products)
    elif shown == UNGROUPED:
        group_list.ungrouped(products)
    elif shown == YOURS:
        table, editor = st.columns([6, 5], gap="medium")
        is_drafting = group_editor.is_drafting(workspace) or not products.groups
        chosen = None if is_drafting else view.choose_group()
        with table:
            group_list.all_groups(products)
        with editor:
            # Before the editor's many rows, behind which a spinner would reach the browser late.
            with st.spinner("Reading what shoppers buy", show_time=True):
                view.results.substitutes.similarity()
            if chosen is None:
                group_editor.new_group(products)
            else:
                group_editor.stored_group(products, chosen)
    group_editor.unsaved_warning(workspace)
