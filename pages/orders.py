"""What to order today, and which outages would hurt most."""

import streamlit as st

from pages.parts.orders.order_list import order_list
from pages.parts.orders.risk_ranking import risk_ranking
from pages.parts.orders.supply_editor import supply_editor, today_choice
from pages.parts.shell.frame import screen
from pages.parts.shell.navigation import Lacks

SECTIONS = {
    "Order list": order_list,
    "Open orders and outages": supply_editor,
    "Which outages would hurt most": risk_ranking,
}

with screen("orders") as view:
    workspace = view.workspace
    if workspace.sales is None and workspace.products is None:
        raise Lacks("An order list needs your sales or a products table. Add one first.", "data")
    with view.corner, st.spinner("Opening the data"):
        today_choice(view)
    tabs = st.tabs(list(SECTIONS), key="orders_section", on_change="rerun")
    for tab, section in zip(tabs, SECTIONS.values(), strict=True):
        if tab.open:
            with tab:
                section(view)
