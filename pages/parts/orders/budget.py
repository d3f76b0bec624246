"""A budget for today's orders, and filling a supplier's minimum. Both last for the visit."""

from typing import Any

import pandas as pd
import streamlit as st

from eoq_core.errors import InputError
from eoq_core.inventory.drafts import with_drafts
from eoq_core.output.text.deliveries import NO_SUPPLIER
from eoq_core.output.text.spending import budget_notes, filled_text, unfilled_text
from eoq_core.planning.orders import OrderPlan
from eoq_core.planning.spending import value_placed
from eoq_core.workspace.stock_records import standing_orders
from pages.parts.shell.frame import View
from pages.parts.shell.row_buttons import row_button
from pages.parts.shell.showing import progress_bar
from pages.parts.shell.text import plain


def budget_box(view: View) -> None:
    currency = view.workspace.settings.currency
    st.number_input(
        "Budget for today",
        value=None,
        step=100.0,
        format="%.2f",
        placeholder=f"Budget ({currency})" if currency else "Budget",
        label_visibility="collapsed",
        key=_key(view, "budget"),
        persist_state="session",
        width=150,
    )


def spending_plan(view: View, location: str | None) -> tuple[OrderPlan, list[str]]:
    """The plan within the budget and with the chosen minimums filled, and what the budget did."""
    workspace, plans = view.workspace, view.results.plans
    budget, filling = st.session_state.get(_key(view, "budget")), tuple(sorted(_filling(view)))
    typed = workspace.draft_quantities
    asked: dict[str, Any] = {"fill_minimum": filling, "typed": typed} if filling else {}
    with progress_bar() as progress:
        if budget is None:
            return plans.plan(None, progress, location, **asked), []
        today = [each for each in standing_orders(workspace) if each.placed == view.results.today]
        items = pd.DataFrame([vars(item) for order in today for item in order.items])
        placed = value_placed(items, plans.catalogue(location, progress))
        try:
            within: dict[str, Any] = asked | {"budget": budget, "typed": typed, "placed": placed}
            plan = plans.plan(None, progress, location, **within)
        except InputError as refusal:
            return plans.plan(None, progress, location, **asked), [str(refusal)]
    rows = with_drafts(plan.counted, typed, plan.today)
    return plan, budget_notes(rows, budget, workspace.settings.currency, placed)


def fill_button(view: View, supplier: str, short_by: float) -> None:
    """In a supplier's row: the way to fill its minimum, or to take that back."""
    filling, name = _filling(view), supplier or NO_SUPPLIER
    if supplier in filling:
        row_button(
            "Undo the fill",
            name,
            key=f"unfill_{supplier}",
            on_click=lambda: filling.discard(supplier),
        )
    elif short_by:
        row_button(
            "Fill the minimum",
            name,
            type="secondary",
            key=f"fill_{supplier}",
            help="Bring forward the lines that are due next.",
            on_click=lambda: filling.add(supplier),
        )


def fill_note(view: View, supplier: str, short_by: float, rows: pd.DataFrame) -> None:
    """Under a supplier's row: what filling its minimum added."""
    if supplier in _filling(view) and "topped_up" in rows:
        currency = view.workspace.settings.currency
        if added := filled_text(rows[rows["supplier"] == supplier], currency):
            st.caption(plain(f"Filled with {added}."))
        elif short_by:
            st.caption(plain(f"It cannot be filled: {unfilled_text(short_by, currency)}"))


def _filling(view: View) -> set[str]:
    filling: set[str] = st.session_state.setdefault(_key(view, "filling"), set())
    return filling


def _key(view: View, what: str) -> str:
    """Neither carries over to another workspace, or to another day."""
    return f"{what}_{view.workspace.name}_{view.results.today}"
