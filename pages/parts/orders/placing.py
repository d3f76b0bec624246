"""Today's draft for each supplier, and the orders that it became."""

from functools import partial

import pandas as pd
import streamlit as st

from eoq_core.inventory.drafts import lines_to_place, odd_drafts, supplier_drafts
from eoq_core.output.text.deliveries import (
    NO_SUPPLIER,
    delivery_name,
    draft_line,
    drafts_line,
    odd_draft_line,
    place_all_text,
)
from eoq_core.schema.notation import count_text
from eoq_core.workspace.stock_records import purchase_orders, standing_orders
from eoq_core.workspace.storage.daily_records import PurchaseOrder
from pages.parts.orders.asking import ask
from pages.parts.orders.budget import fill_button, fill_note
from pages.parts.orders.order_downloads import order_downloads
from pages.parts.shell.editing import on_edit, refusals
from pages.parts.shell.frame import View
from pages.parts.shell.row_buttons import row, row_button
from pages.parts.shell.text import plain

_MOST_LISTED = 12
_HERE, _WAITING = "placing", "_placing"


class Placing:
    """The drafts of the rows that one run of the screen shows."""

    def __init__(self, view: View, rows: pd.DataFrame) -> None:
        self.view, self.rows, self.drafts = view, rows, supplier_drafts(rows)
        self._known = {order.number for order in purchase_orders(view.workspace)}

    def draw(self, supplier: str | None) -> None:
        """One line, whatever the number of suppliers, and under it the order to send."""
        refusals(_HERE)
        today = self.view.results.today
        placed = [order for order in standing_orders(self.view.workspace) if order.placed == today]
        placed = [order for order in placed if supplier in (None, order.supplier)]
        if len(self.drafts) == 1:
            self._draft(str(self.drafts.index[0]))
        elif len(self.drafts):
            self._all_drafts()
        # While there is more to order, the list needs the room.
        shown = placed[: 1 if len(self.drafts) else _MOST_LISTED]
        for order in reversed(shown):
            _to_send(self.view, order, others=len(placed) - len(shown) if order is shown[-1] else 0)

    def question(self) -> None:
        """Ask about the typed quantities of an order that is waiting, if there is one."""
        suppliers = st.session_state.get(_WAITING)
        if suppliers is None:
            return
        odd = odd_drafts(self._rows_of(suppliers))
        if odd.empty:
            del st.session_state[_WAITING]
            st.toast("Nothing was placed: the list has changed. Look at it again.")
            return
        answers = {"Place it as typed": partial(self._place, suppliers)}
        if (odd["allowed"] > odd["quantity"]).any():
            answers = {"Round up and place": partial(self._place, suppliers, odd), **answers}
        facts = [odd_draft_line(line) for _, line in odd.iterrows()]
        ask("Are these quantities meant?", facts, answers, _WAITING, _HERE)

    def _all_drafts(self) -> None:
        drafts = self.drafts
        ready = list(drafts.index[drafts["short_by"] == 0])
        with row("drafts"):
            mark = ":orange[:material/warning:] " if len(ready) < len(drafts) else ""
            st.markdown(mark + drafts_line(drafts), width="stretch")
            with st.popover("One at a time"), st.container(gap="xsmall", width=680):
                for supplier in drafts.index[:_MOST_LISTED]:
                    self._draft(str(supplier))
                if len(drafts) > _MOST_LISTED:
                    others = count_text(len(drafts) - _MOST_LISTED, "more supplier")
                    st.caption(f"For {others}, choose one above the list.")
            if len(ready) > 1:
                st.button(
                    place_all_text(len(ready), len(drafts)),
                    type="primary",
                    key="place_orders",
                    on_click=on_edit(partial(self._begin, ready), _HERE),
                )

    def _draft(self, supplier: str) -> None:
        view, draft, alone = self.view, self.drafts.loc[supplier], len(self.drafts) == 1
        name, short_by = supplier or NO_SUPPLIER, self.drafts["short_by"][supplier]
        mark = ":orange[:material/warning:] " if short_by else ""
        line = draft_line(draft, view.workspace.settings.currency)
        with row(f"draft_{supplier}"):
            st.markdown(f"{mark}**{plain(name)}**: {plain(line)}", width="stretch")
            fill_button(view, supplier, short_by)
            row_button(
                "Place it anyway" if short_by else "Place the order",
                name,
                type="primary" if alone else "secondary",
                key=f"place_for_{supplier}",
                on_click=on_edit(partial(self._begin, [supplier]), _HERE),
            )
        fill_note(view, supplier, short_by, self.rows)

    def _rows_of(self, suppliers: list[str]) -> pd.DataFrame:
        # One supplier's button and that for all can both be pressed before the list is redrawn.
        orders = purchase_orders(self.view.workspace)
        done = {order.supplier for order in orders if order.number not in self._known}
        return self.rows[self.rows["supplier"].isin(set(suppliers) - done)]

    def _begin(self, suppliers: list[str]) -> None:
        if len(odd_drafts(self._rows_of(suppliers))):
            st.session_state[_WAITING] = suppliers
        else:
            self._place(suppliers)

    def _place(self, suppliers: list[str], rounded: pd.DataFrame | None = None) -> None:
        rows = self._rows_of(suppliers)
        if rounded is not None:
            rows = rows.assign(
                quantity=rounded["allowed"].reindex(rows.index).fillna(rows["quantity"])
            )
        if len(lines := lines_to_place(rows)):
            self.view.workspace.place_orders(lines, self.view.results.today)


def _to_send(view: View, order: PurchaseOrder, others: int) -> None:
    with row(f"placed_{order.number}"):
        name = plain(delivery_name(vars(order)))
        rest = f", like {others:,} more under On its way" if others else ""
        words = f":green[:material/check_circle:] **{name}** was placed today{rest}. Send it as"
        st.markdown(words, width="stretch")
        order_downloads(view, order)
