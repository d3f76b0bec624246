"""Entering an order that was placed elsewhere."""

from collections.abc import Callable

import pandas as pd
import streamlit as st

from eoq_core.errors import InputError
from eoq_core.inventory.terms import Terms
from eoq_core.output.text.order_list import best_sellers_first
from pages.parts.orders.rules import day_input
from pages.parts.shell.editing import on_edit, refusals
from pages.parts.shell.frame import View

# A longer list is slow to type in. Other products are entered by their code.
_MOST_OFFERED = 20_000


def _ask_place(names: pd.Series, locations: list[str], form: str) -> None:
    offered = names.head(_MOST_OFFERED).to_dict()
    st.selectbox(
        "Product",
        list(offered),
        None,
        lambda code: offered.get(code, code),
        key=f"{form}_product",
        placeholder="Type a name or code",
        accept_new_options=len(names) > _MOST_OFFERED,
        # Beside a location it would be squeezed until its list hid the codes.
        width=400 if len(locations) > 1 else "stretch",
    )
    if len(locations) > 1:
        blank = "Everywhere" if form == "outage" else "Choose one"
        st.selectbox(
            "Location", locations, None, key=f"{form}_location", placeholder=blank, width=150
        )


def add_order(view: View, terms: Terms) -> None:
    names, locations = best_sellers_first(terms.values), terms.locations
    with st.form("order"), st.container(horizontal=True, vertical_alignment="bottom"):
        _ask_place(names, locations, "order")
        st.number_input("Units", 0.0, None, None, 1.0, "%g", key="order_quantity", width=150)
        day_input("Due, if known", None, key="order_due")
        _submit("order", names, view.workspace.set_order, ("quantity", "due"))
    refusals("order")


def _submit(
    form: str, names: pd.Series, store: Callable[..., None], fields: tuple[str, ...]
) -> None:
    def add() -> None:
        state = st.session_state
        cells = {name: state[f"{form}_{name}"] for name in ("product", *fields)}
        cells["location"] = state.get(f"{form}_location", "")
        if cells["product"] is None:
            raise InputError(f"Choose the product of this {form}.")
        if cells["product"] not in names.index:
            raise InputError(f"No product has the code '{cells['product']}'. Check the code.")
        if form == "order" and cells["location"] is None:
            raise InputError("Choose the location that this order goes to.")
        if form == "order" and not cells["quantity"]:
            raise InputError("Enter the units still to arrive.")
        store(None, **cells | {"location": cells["location"] or ""})
        # A second press must not add it twice.
        state[f"{form}_product"] = None

    st.form_submit_button(f"Add {form}", on_click=on_edit(add, form, f"Added the {form}."))
