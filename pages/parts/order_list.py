"""The order list: what to order, why, and marking it as placed."""

from typing import Any

import pandas as pd
import streamlit as st

from eoq_core.output.order_list import (
    label,
    labels,
    narrowed,
    order_headline,
    order_working,
    position_chart,
    short_reasons,
)
from eoq_core.output.style import POLICY_STYLES
from eoq_core.planning.orders import ORDER_POLICIES, as_open_orders, old_sales_notes
from eoq_core.steps.terms import Terms
from pages.parts.editing import on_edit
from pages.parts.frame import View, answer
from pages.parts.navigation import link
from pages.parts.order_downloads import downloads
from pages.parts.showing import chart, folded, lines, progress_bar
from pages.parts.terms import terms_editor
from pages.parts.text import plain

MOST_SHOWN = 1_000
_MOST_PLANNED_AT_ONCE = 50_000


def order_list(view: View) -> None:
    headline = st.container()
    filters = st.container(horizontal=True, vertical_alignment="bottom")
    with filters:
        text = st.text_input("Find a product", type="search", placeholder="Code or name")
        choices = st.container(horizontal=True, width="content")
        policy = st.selectbox(
            "Policy",
            ORDER_POLICIES[::-1],
            format_func=lambda name: POLICY_STYLES[name].label,
            help=" ".join(
                f"{POLICY_STYLES[name].label} {POLICY_STYLES[name].meaning}."
                for name in ORDER_POLICIES
            ),
            key="order_policy",
            persist_state="session",
            width=150,
        )
    with headline, progress_bar() as progress:
        terms = view.results.catalogue_terms(progress)
    with choices:
        location = location_filter(terms)
    with headline, progress_bar() as progress:
        plan = view.results.plan(policy, progress, location)
    with choices:
        supplier = _supplier_filter(plan.table["supplier"])
    rows = narrowed(plan.table, text, supplier)
    with headline:
        answer(order_headline(rows) if len(rows) else "No product matches these filters.")
        if notes := [*plan.notes, *old_sales_notes(view.results.inputs.sales, plan.today)]:
            st.warning("  \n".join(map(plain, notes)), icon=":material/warning:")
            link("data", "Add or correct data")
    if rows.empty:
        return

    ticked = _table(rows.head(MOST_SHOWN))
    hint = (
        "Amounts are units. Tick a row to see its full reason below, or to place only that order."
    )
    if len(rows) > MOST_SHOWN:
        hint += f" These are the {MOST_SHOWN:,} most urgent of {len(rows):,}; downloads have all."
    st.caption(hint)
    with st.container(horizontal=True):
        _placing(view, ticked if len(ticked) else rows, "ticked " if len(ticked) else "")
        downloads(view, plan, rows)
    _detail(view, ticked.iloc[-1] if len(ticked) else rows.iloc[0], policy)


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
        placeholder="All",
        help="For every location in one file, run `eoq plan --workspace`." if large else None,
        key=f"only_location_{large}",
        persist_state="session",
        width=170,
    )


def _supplier_filter(suppliers: pd.Series) -> str | None:
    names = sorted(suppliers.unique())
    if len(names) < 2:
        return None
    return st.selectbox(
        "Supplier",
        names,
        None,
        lambda name: name or "None given",
        placeholder="All",
        key="only_supplier",
        width=230,
    )


def _table(rows: pd.DataFrame) -> pd.DataFrame:
    """Draw the rows, and give those that are ticked."""

    def units(heading: str, meaning: str) -> Any:
        return st.column_config.NumberColumn(heading, help=meaning, format="localized")

    located = (rows["location"] != "").any()
    columns = {
        "label": st.column_config.TextColumn("Product", width=None if located else 240),
        "location": "Location",
        "order_now": units("Order now", "Units, in whole packs and at least the minimum order."),
        "order_by": st.column_config.DateColumn("Order by", format="D MMM YYYY"),
        "position": units("Position", "Units on hand + on order."),
        "reorder_point": units("Usual point", "The usual reorder point, in units."),
        "new_reorder_point": units("New point", "With the buyers who move here from substitutes."),
        "why": "Why",
    }
    shown = rows.assign(
        label=labels(rows),
        why=short_reasons(rows),
        order_now=rows["order_now"].where(rows["order_now"] > 0),
    )
    shown = shown[list(columns)].round({"reorder_point": 1, "new_reorder_point": 1})
    # A tick is a row number, so it must not outlive the order that the rows are in.
    content = pd.util.hash_pandas_object(rows[["product", "location", "order_now"]]).sum()
    event = st.dataframe(
        shown if located else shown.drop(columns="location"),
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
        picture, working = st.columns(2, vertical_alignment="center")
        with picture:
            chart(position_chart(row, policy), row["reason"], key="position")
        with working:
            lines(order_working(row))
        with folded("Change this product's terms", "tune", key="order_terms") as section:
            if section.open:
                terms = view.results.catalogue_terms().select([row["product"]], row["location"])
                terms_editor(view.workspace, terms)
