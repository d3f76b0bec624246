"""The order list: what to order, why, and marking it as placed."""

from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from eoq_core.inventory.terms import Terms
from eoq_core.output.charts.style import POLICY_STYLES
from eoq_core.output.text.order_list import (
    label,
    narrowed,
    order_headline,
    order_working,
    position_chart,
    screen_rows,
)
from eoq_core.output.text.plan_notes import old_sales_notes, plan_notes
from eoq_core.output.text.reasons import with_reasons
from eoq_core.planning.orders import (
    as_open_orders,
    without_guesses,
)
from eoq_core.simulation.policies import ORDER_POLICIES
from pages.parts.orders.order_downloads import downloads
from pages.parts.product.terms import terms_editor
from pages.parts.shell.editing import on_edit
from pages.parts.shell.frame import View, answer
from pages.parts.shell.navigation import link
from pages.parts.shell.showing import chart, folded, lines, progress_bar
from pages.parts.shell.text import plain

MOST_SHOWN = 1_000
_MOST_PLANNED_AT_ONCE = 50_000


def order_list(view: View) -> None:
    policy = _policy_choice(view)
    headline = st.container(gap="xsmall")
    filters = st.container(horizontal=True, vertical_alignment="center")
    with headline, progress_bar() as progress:
        terms = view.results.catalogue_terms(progress)
    with filters:
        text = search_box("Find a product by code or name", "find_order")
        location = location_filter(terms)
    with headline, progress_bar() as progress:
        plan = view.results.plan(policy, progress, location)
    notes = [*plan_notes(plan), *old_sales_notes(view.results.inputs.sales, plan.today)]
    with filters:
        supplier = _supplier_filter(plan.table["supplier"])
        if notes:
            link("data", "Add or correct data")
    rows = without_guesses(with_reasons(narrowed(plan.table, text, supplier), plan.today))
    with headline:
        answer(order_headline(rows) if len(rows) else "No product matches these filters.")
        if notes:
            marked = (f":orange[:material/warning:] {plain(note)}" for note in notes)
            st.markdown("  \n".join(f":small[{note}]" for note in marked))
    if rows.empty:
        return

    ticked = _table(rows.head(MOST_SHOWN))
    hint = "Amounts are units. Tick a row for its full reason, or to place only that order."
    if len(rows) > MOST_SHOWN:
        hint += f" These are the first {MOST_SHOWN:,} of {len(rows):,}: search for the others."
    with st.container(horizontal=True):
        _placing(view, ticked if len(ticked) else rows, "ticked " if len(ticked) else "")
        downloads(view, plan, rows, notes)
    st.caption(hint)
    _detail(view, ticked.iloc[-1] if len(ticked) else rows.iloc[0], policy)


def _policy_choice(view: View) -> str:
    return view.corner.selectbox(
        "Policy",
        ORDER_POLICIES[::-1],
        format_func=lambda name: POLICY_STYLES[name].label,
        help=" ".join(
            f"{POLICY_STYLES[name].label} {POLICY_STYLES[name].meaning}." for name in ORDER_POLICIES
        ),
        key="order_policy",
        persist_state="session",
        width=150,
    )


def search_box(label: str, key: str) -> str:
    return st.text_input(
        label, type="search", placeholder=label, label_visibility="collapsed", key=key
    )


def location_filter(terms: Terms) -> str | None:
    """The chosen location, or None for all. A large chain is planned one location at a time."""
    if len(terms.locations) < 2:
        return None
    large = len(terms.stated) > _MOST_PLANNED_AT_ONCE
    return st.selectbox(
        "Location",
        terms.locations,
        0 if large else None,
        lambda location: location or "None given",
        placeholder="All locations",
        label_visibility="collapsed",
        key=f"only_location_{large}",
        persist_state="session",
        width=170,
    )


def code_column(rows: pd.DataFrame) -> Any:
    """Wide enough for the longest code. The grid by itself measures only the first rows."""
    longest = int(rows["product"].str.len().max())
    return st.column_config.TextColumn("Code", width=min(max(20 + 8 * longest, 55), 200))


def _supplier_filter(suppliers: pd.Series) -> str | None:
    names = sorted(suppliers.unique())
    if len(names) < 2:
        return None
    return st.selectbox(
        "Supplier",
        names,
        None,
        lambda name: name or "None given",
        placeholder="All suppliers",
        label_visibility="collapsed",
        key="only_supplier",
        width=200,
    )


def _table(rows: pd.DataFrame) -> pd.DataFrame:
    """Draw the rows, and give those that are ticked."""
    shown = screen_rows(rows)
    units = partial(st.column_config.NumberColumn, format="localized")
    # The name gives way, so that no code or figure is cut off on a laptop.
    crowded = "location" in shown and len(shown.columns) > 8
    columns: dict[str, Any] = {
        "code": code_column(rows),
        "name": st.column_config.TextColumn("Product", width=170 if crowded else 235),
        "location": "Location",
        "order_now": units("Order now", help="In whole packs, and at least the minimum order."),
        "expedite": units("Expedite", help="Units that will be missing before the next delivery."),
        "order_by": st.column_config.DateColumn("Order by", format="D MMM YYYY"),
        "on_hand": units("On hand"),
        "on_order": units("On order"),
        "point": st.column_config.TextColumn(
            "Reorder at",
            help="Order when on hand + on order falls to this. An arrow leads from the usual "
            "reorder point to the one raised for buyers who move here from substitutes.",
            alignment="right",
        ),
        "why": st.column_config.TextColumn("Why", width=105),
    }
    # A tick is a row number, so it must not outlive the order that the rows are in.
    content = pd.util.hash_pandas_object(rows[["product", "location", "order_now"]]).sum()
    event = st.dataframe(
        shown,
        key=f"order_list-{content}",
        on_select="rerun",
        selection_mode="multi-row",
        hide_index=True,
        column_config=columns,
        placeholder="",
        height=min(len(rows), 9) * 35 + 37,
        alt="The order list, most urgent first. Amounts are units.",
    )
    return rows.iloc[event.selection.rows]


def _placing(view: View, rows: pd.DataFrame, which: str) -> None:
    orders = as_open_orders(rows)
    count = f"{len(orders):,} {which}order{'' if len(orders) == 1 else 's'}"
    st.button(
        f"Mark {count} as placed" if len(orders) else "No order to place",
        type="primary",
        icon=":material/done_all:",
        disabled=orders.empty,
        help="They become open orders, and are not suggested again. Tick rows to mark only those.",
        on_click=on_edit(
            lambda: view.workspace.place_orders(orders), done=f"{count} moved to the open orders."
        ),
        key="place_orders",
    )


def _detail(view: View, row: pd.Series, policy: str) -> None:
    with st.container(border=True):
        supplier = f", from {plain(row['supplier'])}" if row["supplier"] else ""
        st.markdown(f"**{plain(label(row))}**{supplier}  \n{plain(row['reason'])}")
        if row["stock_assumed"]:
            lines(order_working(row))
        else:
            picture, working = st.columns(2, vertical_alignment="center")
            with picture:
                chart(position_chart(row, policy), row["reason"], key="position")
            with working:
                lines(order_working(row))
        with folded("Change this product's stock or terms", "tune", key="order_terms") as section:
            if section.open:
                terms = view.results.catalogue_terms().select([row["product"]], row["location"])
                terms_editor(view.workspace, terms)
