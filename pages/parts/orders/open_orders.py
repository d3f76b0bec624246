"""Orders on their way: receiving them, moving and cancelling them, and downloading them again."""

from datetime import date
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from eoq_core.inventory.deliveries import awaited_deliveries
from eoq_core.output.exports.purchase_orders import order_table, printed
from eoq_core.output.text.deliveries import deliveries_headline, delivery_name, delivery_state
from eoq_core.output.text.order_list import codes_and_names, narrowed
from eoq_core.schema.notation import TABLE_DAY, day_text
from eoq_core.workspace.stock_records import purchase_orders
from pages.parts.orders.arrivals import OPENED_LINE, awaited, receive, receive_whole
from pages.parts.orders.entry_forms import add_order
from pages.parts.orders.filters import MOST_SHOWN, height_of, money_column, search_box, terms_of
from pages.parts.orders.order_downloads import order_downloads
from pages.parts.orders.rules import day_input
from pages.parts.product.links import product_column
from pages.parts.shell.editing import attempt, cell_editor, on_edit, refusals, saved
from pages.parts.shell.frame import View, answer
from pages.parts.shell.row_buttons import style_rows
from pages.parts.shell.showing import folded, table
from pages.parts.shell.text import plain

_MOST_UNSEARCHED = 10
_HERE = "delivery"
_day_column = partial(st.column_config.DateColumn, format=TABLE_DAY)
_units_column = partial(st.column_config.NumberColumn, format="localized")


def open_orders(view: View) -> None:
    terms, lines = terms_of(view), awaited(view)
    deliveries = awaited_deliveries(lines, view.results.today)
    style_rows()
    answer(deliveries_headline(deliveries, view.workspace.settings.currency))
    found = lines
    if len(lines) > _MOST_UNSEARCHED:
        found = narrowed(lines, search_box("Find a product among the open orders", "find"))
    listed = deliveries[deliveries.index.isin(found["delivery"])].head(MOST_SHOWN)
    if len(listed) > 1:
        _deliveries(view, listed, lines)
    refusals(_HERE)
    if len(listed):
        opened = found.loc[found["id"] == st.session_state.get(OPENED_LINE), "delivery"]
        chosen = opened.iloc[0] if len(opened) else listed.index[0]
        own = lines[lines["delivery"] == chosen]
        _delivery(view, deliveries.loc[chosen], own, found[found["delivery"] == chosen])
    with folded("Add an order that was placed elsewhere", "add", key="add_order") as section:
        if section.open:
            add_order(view, terms)
    _earlier_orders(view)


def _deliveries(view: View, deliveries: pd.DataFrame, lines: pd.DataFrame) -> None:
    def lines_at(key: str) -> pd.DataFrame:
        return lines[lines["delivery"] == deliveries.index[st.session_state[key]["row"]]]

    def open_clicked() -> None:
        st.session_state[OPENED_LINE] = lines_at("open_delivery")["id"].iloc[0]

    def receive_clicked() -> None:
        attempt(partial(receive_whole, view, lines_at("receive_delivery")), _HERE, "Received.")

    records = deliveries.to_dict("records")
    columns = {
        "name": st.column_config.ButtonColumn(
            "Order", key="open_delivery", on_click=open_clicked, type="tertiary", alignment="left"
        ),
        "due": _day_column("Due"),
        "state": "State",
        "lines": "Products",
        "value": money_column("Still to come", view.workspace.settings.currency),
        "receive": st.column_config.ButtonColumn(
            "", key="receive_delivery", on_click=receive_clicked, width=110
        ),
    }
    shown = deliveries.assign(
        name=[delivery_name(each) for each in records],
        state=[delivery_state(each).capitalize() for each in records],
        receive="Receive all",
    )
    with st.container(key="deliveries"):
        st.dataframe(
            shown[list(columns)],
            hide_index=True,
            column_config=columns,
            placeholder="",
            height=height_of(shown, 6),
            alt="The orders on their way, the earliest due first. Choose one to see its products.",
        )


def _delivery(view: View, delivery: pd.Series, lines: pd.DataFrame, found: pd.DataFrame) -> None:
    workspace, ids = view.workspace, list(lines["id"])

    def move(day: date | None) -> None:
        workspace.move_lines(ids, day)
        st.session_state[OPENED_LINE] = ids[0]

    with st.container(border=True):
        st.markdown(f"**{plain(delivery_name(delivery))}**: {delivery_state(delivery)}")
        _lines(view, found.head(MOST_SHOWN))
        with st.container(horizontal=True, vertical_alignment="bottom"):
            st.button(
                "Receive all",
                type="primary",
                on_click=on_edit(partial(receive_whole, view, lines), _HERE, "Received."),
            )
            due = None if pd.isna(delivery["due"]) else delivery["due"].date()
            saved(partial(day_input, value=None), "Due on", due, move, where=_HERE)
            st.button(
                "Cancel the rest" if delivery["arrived"] else "Cancel the order",
                on_click=on_edit(
                    partial(workspace.cancel_lines, ids),
                    _HERE,
                    "Cancelled. You can undo this under Workspace.",
                ),
            )
            st.space("stretch")
            for order in purchase_orders(workspace):
                if order.number == delivery["number"]:
                    order_downloads(view, order)


def _lines(view: View, lines: pd.DataFrame) -> None:
    workspace = view.workspace

    def save(line_id: str, column: str, typed: Any) -> None:
        st.session_state[OPENED_LINE] = next((each for each in ids if each != line_id), line_id)
        if column == "now":
            receive(view, {line_id: typed})
        elif column == "due":
            workspace.move_lines([line_id], typed and pd.Timestamp(typed).date())
        else:
            workspace.set_open_units(line_id, typed)

    def receive_clicked() -> None:
        line = lines.iloc[st.session_state["receive_line"]["row"]]
        attempt(partial(save, line["id"], "now", line["quantity"]), _HERE)

    ids = list(lines["id"])
    shown = codes_and_names(lines).assign(
        **({"location": lines["location"]} if lines["location"].any() else {}),
        **({"arrived": lines["arrived"]} if lines["arrived"].notna().any() else {}),
        quantity=lines["quantity"],
        due=lines["due"],
        now=float("nan"),
        receive="Receive",
    )
    columns = {
        "name": product_column(lines, key="open_awaited", width=260),
        "code": "Code",
        "location": "Location",
        "arrived": _units_column("Received"),
        "quantity": _units_column("Still to come", help="Units. Enter 0 to cancel this product."),
        "due": _day_column("Due"),
        "now": _units_column("Arrived today", help="Type the units that came, if only part did."),
        "receive": st.column_config.ButtonColumn(
            "", key="receive_line", on_click=receive_clicked, width=90
        ),
    }
    cell_editor(
        shown.set_axis(ids),
        save,
        key="order_lines",
        fresh=True,
        hide_index=True,
        column_config=columns,
        disabled=["code", "location", "arrived"],
        placeholder="",
        height=height_of(shown, 8),
        alt="The products of this order that are still to come",
    )


def _earlier_orders(view: View) -> None:
    orders = {order.number: order for order in purchase_orders(view.workspace)}
    if not orders:
        return
    with folded("Every order placed", "history", key="earlier_orders") as section:
        if not section.open:
            return

        def title(number: int) -> str:
            return f"{delivery_name(vars(orders[number]))}, {day_text(orders[number].placed)}"

        with st.container(horizontal=True, vertical_alignment="bottom"):
            order = orders[st.selectbox("Order", list(orders), format_func=title)]
            order_downloads(view, order, "earlier")
        items = order_table(order, view.results.inputs.known_products)
        items = items.drop(columns=["Order", "Placed", "Supplier"], errors="ignore")
        table(printed(items), "The order as it was placed", words=["Code", "Name"])
