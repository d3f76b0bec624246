"""The order list: what to order and why, with quantities and counts to type over."""

from typing import Any

import pandas as pd
import streamlit as st

from eoq_core.inventory.drafts import with_drafts
from eoq_core.output.text.order_list import (
    label,
    narrowed,
    needing_action,
    order_headline,
    order_working,
    screen_rows,
)
from eoq_core.output.text.plan_notes import screen_notes
from eoq_core.output.text.reasons import with_reasons
from eoq_core.schema.notation import TABLE_DAY
from pages.parts.orders.arrivals import arrivals
from pages.parts.orders.filters import (
    MOST_SHOWN,
    code_column,
    height_of,
    location_filter,
    money_column,
    plan_of,
    search_box,
    supplier_filter,
    terms_of,
)
from pages.parts.orders.order_downloads import list_downloads
from pages.parts.orders.placing import placed_today, placing
from pages.parts.orders.questions import fee_proposal, row_actions, silent_products
from pages.parts.product.links import product_column, product_link
from pages.parts.shell.editing import cell_editor
from pages.parts.shell.frame import View, answer
from pages.parts.shell.row_buttons import style_rows
from pages.parts.shell.showing import lines
from pages.parts.shell.text import plain

_EXPLAINED = "_explained_row"
_EDITABLE = ("quantity", "on_hand")


def order_list(view: View) -> None:
    workspace = view.workspace
    headline, first = st.container(gap="xsmall"), st.container(gap="xsmall")
    filters = st.container(horizontal=True, vertical_alignment="center")
    with headline:
        terms = terms_of(view)
    with filters:
        text = search_box("Find a product by code or name", "find_order")
        location = location_filter(terms)
    with headline:
        plan = plan_of(view, location)
    with filters:
        supplier = supplier_filter(plan.table["supplier"])
    rows = narrowed(plan.counted, supplier=supplier)
    rows = with_drafts(rows, workspace.draft_quantities, plan.today)
    notes = screen_notes(plan, view.results.inputs.sales)
    with headline:
        style_rows()
        answer(order_headline(rows, workspace.settings.currency, plan.today))
        if notes:
            marked = (f":orange[:material/warning:] {plain(note)}" for note in notes)
            st.markdown("  \n".join(f":small[{note}]" for note in marked))
    with first:
        arrivals(view)
        fee_proposal(view, rows)
    urgent = needing_action(rows)
    with filters:
        everything = st.toggle("Show all products", key="all_rows", disabled=urgent.empty)
        list_downloads(view, plan, rows, notes)
    listed = narrowed(rows, text) if text.strip() or everything or urgent.empty else urgent

    if listed.empty:
        st.caption("No product has that in its code or name.")
    else:
        _table(view, listed)
    placing(view, rows)
    placed_today(view)
    silent_products(view, rows)


def _table(view: View, listed: pd.DataFrame) -> None:
    rows = listed.head(MOST_SHOWN)
    shown, currency = screen_rows(rows), view.workspace.settings.currency

    def explain() -> None:
        row = rows.iloc[st.session_state["explain"]["row"]]
        st.session_state[_EXPLAINED] = (row["product"], row["location"])

    def save(row: Any, column: str, typed: float | None) -> None:
        product, location = rows.loc[row, ["product", "location"]]
        if column == "quantity":
            view.workspace.set_draft(product, location, typed)
        else:
            view.workspace.set_terms({(product, location, "on_hand"): typed})
        st.session_state[_EXPLAINED] = (product, location)

    def units(heading: str, width: int, meaning: str | None = None) -> Any:
        return st.column_config.NumberColumn(heading, format="localized", width=width, help=meaning)

    columns: dict[str, Any] = {
        "name": product_column(rows, key="open_listed", width=200, pinned=True),
        "code": code_column(rows),
        "location": "Location",
        "quantity": units("Order", 70, "Units. Type over it, or clear it for the suggestion."),
        "value": money_column("Cost", currency, width=70),
        "margin_at_risk": money_column(
            "At risk", currency, width=80, help="The margin likely to be lost if you do not order."
        ),
        "order_by": st.column_config.DateColumn("Order by", format=TABLE_DAY, width=90),
        "on_hand": units("On hand", 85, "Units available today. Type over it to enter a count."),
        "days_of_cover": units("Days left", 72, "How long the stock on hand lasts."),
        "on_order": units("On order", 72),
        "point": st.column_config.TextColumn(
            "Reorder at",
            help="Order when on hand + on order falls to this. An arrow leads from the usual "
            "reorder point to the one raised for buyers who move here from substitutes.",
            alignment="right",
        ),
        "why": st.column_config.ButtonColumn(
            "Why", key="explain", on_click=explain, type="tertiary", alignment="left", width=180
        ),
    }
    cell_editor(
        shown,
        save,
        key="order_list",
        fresh=True,
        hide_index=True,
        column_config=columns,
        disabled=[name for name in shown if name not in (*_EDITABLE, "name", "why")],
        placeholder="",
        height=height_of(rows, 7),
        alt="The order list, with the most margin at risk first. Amounts are units.",
    )
    if len(listed) > MOST_SHOWN:
        st.caption(f"These are the first {MOST_SHOWN:,} of {len(listed):,}. Search for the others.")
    product, location = st.session_state.get(_EXPLAINED, (None, None))
    chosen = rows[(rows["product"] == product) & (rows["location"] == location)]
    _explanation(view, rows.head(1) if chosen.empty else chosen)


def _explanation(view: View, chosen: pd.DataFrame) -> None:
    row = with_reasons(chosen, view.results.today, arithmetic=False).iloc[0]
    with st.container(border=True, gap="xsmall"):
        supplier = f", from {plain(row['supplier'])}" if row["supplier"] else ""
        st.markdown(f"**{plain(label(row))}**{supplier}. {plain(row['reason'])}")
        with st.container(horizontal=True, vertical_alignment="center"):
            with st.popover("The arithmetic", icon=":material/function:", type="tertiary"):
                lines(order_working(row, view.results.today))
            product_link(row["product"], "Its sales and terms", row["location"])
            row_actions(view, row)
