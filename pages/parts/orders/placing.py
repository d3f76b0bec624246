"""Today's draft for each supplier, and the orders that it became."""

from functools import partial

import pandas as pd
import streamlit as st

from eoq_core.inventory.drafts import lines_to_place, supplier_drafts
from eoq_core.output.text.deliveries import NO_SUPPLIER, delivery_name, draft_line, place_all_text
from eoq_core.schema.notation import count_text
from eoq_core.workspace.stock_records import purchase_orders
from pages.parts.orders.order_downloads import order_downloads
from pages.parts.shell.editing import on_edit, refusals
from pages.parts.shell.frame import View
from pages.parts.shell.row_buttons import row, row_button
from pages.parts.shell.text import plain

_MOST_LISTED = 12
_HERE = "placing"


def placing(view: View, rows: pd.DataFrame) -> None:
    drafts, currency = supplier_drafts(rows), view.workspace.settings.currency

    known = {order.number for order in purchase_orders(view.workspace)}

    def place(suppliers: list[str]) -> None:
        # A second click can arrive before the list has been drawn again.
        since = [order for order in purchase_orders(view.workspace) if order.number not in known]
        waiting = set(suppliers) - {order.supplier for order in since}
        if waiting:
            chosen = rows[rows["supplier"].isin(waiting)]
            view.workspace.place_orders(lines_to_place(chosen))

    refusals(_HERE)
    with st.container(gap="xsmall"):
        for position, (supplier, draft) in enumerate(drafts.head(_MOST_LISTED).iterrows()):
            name, alone = str(supplier) or NO_SUPPLIER, len(drafts) == 1
            mark = ":orange[:material/warning:] " if draft["short_by"] else ""
            with row(f"draft_{position}"):
                words = f"{mark}**{plain(name)}**: {plain(draft_line(draft, currency))}"
                st.markdown(words, width="stretch")
                row_button(
                    "Place it anyway" if draft["short_by"] else "Place the order",
                    name,
                    type="primary" if alone else "secondary",
                    key="place_orders" if alone else f"place_{supplier}",
                    on_click=on_edit(partial(place, [str(supplier)]), _HERE),
                )
        if len(drafts) > _MOST_LISTED:
            others = count_text(len(drafts) - _MOST_LISTED, "more supplier")
            st.caption(f"There are drafts for {others}. Choose a supplier above to see one.")
        ready = list(drafts.index[drafts["short_by"] == 0])
        if len(ready) > 1:
            with st.container(horizontal_alignment="right"):
                st.button(
                    place_all_text(len(ready), len(drafts)),
                    type="primary",
                    key="place_orders",
                    on_click=on_edit(partial(place, ready), _HERE),
                )


def placed_today(view: View) -> None:
    """So that each can be sent at once."""
    today = view.results.today
    orders = [order for order in purchase_orders(view.workspace) if order.placed == today]
    with st.container(gap="xsmall"):
        for order in reversed(orders[:_MOST_LISTED]):
            with row(f"placed_{order.number}"):
                name = plain(delivery_name(vars(order)))
                words = f":green[:material/check_circle:] **{name}** was placed today. Send it as"
                st.markdown(words, width="stretch")
                order_downloads(view, order)
        if len(orders) > _MOST_LISTED:
            st.caption("Today's other orders are under On its way.")
