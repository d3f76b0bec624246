"""Range: what stockouts cost, which would hurt most, what could go, and what is overstocked."""

import streamlit as st

from pages.parts.range.delisting import delisting
from pages.parts.range.losses import losses
from pages.parts.range.overstock import overstock
from pages.parts.range.risk_ranking import risk_ranking
from pages.parts.shell.frame import screen
from pages.parts.shell.navigation import Lacks

SECTIONS = {
    "Past stockouts": losses,
    "Which outages would hurt most": risk_ranking,
    "What could go": delisting,
    "Overstock": overstock,
}

with screen("range") as view:
    workspace = view.workspace
    if workspace.sales is None and workspace.products is None:
        raise Lacks("This screen needs your sales or a products table. Add one first.", "data")
    first = list(SECTIONS)[workspace.sales is None]
    tabs = st.tabs(list(SECTIONS), default=first, key="range_section", on_change="rerun")
    for tab, section in zip(tabs, SECTIONS.values(), strict=True):
        if tab.open:
            with tab:
                section(view)
