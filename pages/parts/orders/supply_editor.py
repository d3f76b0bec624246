"""What the order list starts from: today's date, open orders and known outages."""

from collections.abc import Callable
from datetime import date
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from eoq_core.errors import InputError
from eoq_core.output.text.order_list import (
    OUTAGE_WORDS,
    best_sellers_first,
    labels,
    narrowed,
    supply_headline,
)
from pages.parts.orders.order_list import MOST_SHOWN, location_filter, search_box
from pages.parts.shell.editing import attempt, cell_editor, on_edit, refusals, saved
from pages.parts.shell.frame import View, answer
from pages.parts.shell.showing import progress_bar

_KINDS = ("delay", "recall")
# A longer list is slow to type in. Other products are entered by their code.
_MOST_OFFERED = 20_000
_MOST_UNSEARCHED = 10
_day_input = partial(
    st.date_input,
    min_value=date(1990, 1, 1),
    max_value=date(2100, 1, 1),
    format="YYYY-MM-DD",
    width=150,
)
_day_column = partial(st.column_config.DateColumn, format="D MMM YYYY")


def today_choice(view: View) -> None:
    def set_today(day: date | None) -> None:
        view.workspace.set_settings(today=day)

    saved(
        _day_input,
        "Today is",
        view.results.today,
        set_today,
        help="Order dates count from this day, and stock figures are taken to describe it.",
    )
    if view.workspace.settings.today and not view.workspace.example:
        with st.container(width="content", height="stretch", vertical_alignment="bottom"):
            st.button("Follow the calendar", on_click=on_edit(partial(set_today, None)))


def supply_editor(view: View) -> None:
    workspace, inputs = view.workspace, view.results.inputs
    headline = st.container()
    with headline, progress_bar() as progress:
        terms = view.results.catalogue_terms(progress)
    filters = st.container(horizontal=True)
    with filters:
        location = location_filter(terms)
    with headline:
        with progress_bar() as progress:
            policy = st.session_state.get("order_policy", "lookahead")
            plan = view.results.plan(policy, progress, location)
        answer(supply_headline(plan))
    offered = best_sellers_first(terms.values)
    names = terms.values.drop_duplicates("product").set_index("product")["name"]
    picked_up = plan.outages[~plan.outages["kind"].isin(_KINDS)]
    text, listed = "", (inputs.orders, inputs.outages, picked_up)
    if any(rows is not None and len(rows) > _MOST_UNSEARCHED for rows in listed):
        with filters:
            text = search_box("Find among the outages and open orders below", "find")

    def matching(rows: pd.DataFrame | None) -> pd.DataFrame | None:
        if rows is None:
            return None
        return narrowed(
            rows.assign(name=rows["product"].map(names).fillna("")),
            text,
            location=location,
        )

    st.subheader("Outages", anchor=False)
    _add_outage(view, offered, terms.locations)
    editable = {
        "kind": st.column_config.SelectboxColumn("Kind", options=_KINDS, required=True),
        "start": _day_column("First day without deliveries", required=True),
        "end": _day_column("Last day (blank if unknown)"),
    }
    outages = matching(inputs.outages)
    _grid("outages", outages, editable, workspace.set_outage, workspace.remove_outage)
    _picked_up(matching(picked_up))

    st.subheader("Open orders", anchor=False)
    _add_order(view, offered, terms.locations)
    editable = {
        "quantity": st.column_config.NumberColumn("Units", min_value=0, required=True),
        "due": _day_column("Due"),
    }
    orders = matching(inputs.orders)
    _grid("orders", orders, editable, workspace.set_order, workspace.remove_order)
    st.caption("Remove an order once its goods are in the stock figures, or it will count twice.")


def _grid(
    key: str,
    stored: pd.DataFrame | None,
    editable: dict[str, Any],
    change: Callable[..., None],
    remove: Callable[[str], None],
) -> None:
    """A stored table whose rows can be changed and removed."""
    if stored is None or stored.empty:
        return
    rows = stored.head(MOST_SHOWN).set_index("id")
    click = f"remove_{key}"

    def remove_clicked() -> None:
        row = rows.index[st.session_state[click]["row"]]
        attempt(partial(remove, row), key, "Removed. You can undo this under Workspace.")

    columns = {
        "label": st.column_config.TextColumn("Product", disabled=True),
        **({"location": "Location"} if rows["location"].any() else {}),
        **editable,
        "remove": st.column_config.ButtonColumn("", key=click, on_click=remove_clicked, width=90),
    }
    cell_editor(
        rows.assign(label=labels(rows), remove="Remove")[list(columns)],
        lambda row, column, value: change(row, **{column: value}),
        key=key,
        fresh=True,
        hide_index=True,
        column_config=columns,
        placeholder="",
        alt=f"The {key} on record",
    )
    if len(stored) > MOST_SHOWN:
        st.caption(f"{MOST_SHOWN:,} of {len(stored):,}. Search for the others.")


def _picked_up(outages: pd.DataFrame | None) -> None:
    if outages is None or outages.empty:
        return
    st.caption("Picked up from stock and open orders. To correct an assumed end, add it above.")
    shown = outages.assign(label=labels(outages), kind=outages["kind"].map(OUTAGE_WORDS))
    located = {"location": "Location"} if outages["location"].any() else {}
    columns: dict[str, Any] = {"label": "Product", **located, "kind": "Why"}
    columns["end"] = _day_column("Assumed last day")
    st.dataframe(
        shown[list(columns)].head(MOST_SHOWN),
        hide_index=True,
        column_config=columns,
        alt="Outages that were picked up",
    )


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


def _add_outage(view: View, names: pd.Series, locations: list[str]) -> None:
    with st.form("outage"), st.container(horizontal=True, vertical_alignment="bottom"):
        _ask_place(names, locations, "outage")
        st.selectbox("Kind", _KINDS, key="outage_kind", width=110)
        _day_input("From", view.results.today, key="outage_start")
        _day_input("Until, if known", None, key="outage_end")
        _submit("outage", names, view.workspace.set_outage, ("kind", "start", "end"))
    refusals("outage")


def _add_order(view: View, names: pd.Series, locations: list[str]) -> None:
    with st.form("order"), st.container(horizontal=True, vertical_alignment="bottom"):
        _ask_place(names, locations, "order")
        st.number_input("Units", 0.0, None, None, 1.0, "%g", key="order_quantity", width=150)
        _day_input("Due, if known", None, key="order_due")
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
