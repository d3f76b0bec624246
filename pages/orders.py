"""Orders: what to order today, what is on its way, and from whom."""

import streamlit as st

from pages.parts.orders.advanced import advanced
from pages.parts.orders.arrivals import ON_ITS_WAY
from pages.parts.orders.open_orders import open_orders
from pages.parts.orders.order_list import order_list
from pages.parts.orders.rules import ordering_rules, today_choice
from pages.parts.orders.suppliers import suppliers
from pages.parts.shell.frame import screen
from pages.parts.shell.navigation import Lacks

SECTIONS = {
    "Order list": order_list,
    ON_ITS_WAY: open_orders,
    "Suppliers": suppliers,
    "Advanced": advanced,
}

with screen("orders") as view:
    workspace = view.workspace
    if workspace.sales is None and workspace.products is None:
        raise Lacks("An order list needs your sales or a products table. Add one first.", "data")
    with view.corner, st.spinner("Opening the data"):
        today_choice(view)
        ordering_rules(view)
    tabs = st.tabs(list(SECTIONS), key="orders_section", on_change="rerun")
    for tab, section in zip(tabs, SECTIONS.values(), strict=True):
        if tab.open:
            with tab:
                section(view)
