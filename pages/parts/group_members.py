"""A group's products, and the search and suggestions that add to them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from eoq_core.simulation.wording import money
from eoq_core.steps.groups import search_products
from eoq_core.steps.suggestions import POSSIBLE, strength, suggest_additions
from eoq_core.workspace import Workspace
from pages.parts.editing import on_edit, refusals
from pages.parts.text import plain

_MATCHES_SHOWN = 6
_SUGGESTIONS_SHOWN = 3
_MEMBERS_WITHOUT_SCROLLING = 8
_HERE = "members"


@dataclass(frozen=True)
class MemberList:
    workspace: Workspace
    catalogue: pd.DataFrame
    group: str | None
    """None for a group that is not saved yet."""
    products: Sequence[str]
    save: Callable[[Sequence[str]], object]

    def draw(self) -> None:
        is_long = len(self.products) > _MEMBERS_WITHOUT_SCROLLING
        with st.container(height=340 if is_long else "content", border=False, gap="xsmall"):
            for product in self.products:
                others = [each for each in self.products if each != product]
                with self._row(product, self._facts(product)):
                    self._button("Remove", product, partial(self.save, others))
        refusals(_HERE)
        text = st.text_input(
            "Add a product",
            type="search",
            placeholder="Search by code, name or category",
            live=True,
            key=f"search-{self.group}",
        )
        with st.container(gap="xsmall"):
            if text.strip() or not self.products:
                self._matches(text)
            else:
                self._suggestions()

    def _matches(self, text: str) -> None:
        found = search_products(self.catalogue.drop(list(self.products)), text, _MATCHES_SHOWN + 1)
        if not text.strip():
            st.caption("Your best sellers. Add one to see its likely substitutes.")
        elif found.empty:
            st.caption(plain(f'No other product matches "{text.strip()}".'))
        for product in found.index[:_MATCHES_SHOWN]:
            with self._row(product, self._facts(product)):
                self._add_button(product)
        if text.strip() and len(found) > _MATCHES_SHOWN:
            st.caption("More products match. Type more to narrow them down.")

    def _suggestions(self) -> None:
        if (sales := self.workspace.sales) is None:
            return
        rejected = self.workspace.rejected_suggestions
        with st.spinner("Looking for substitutes in your sales", show_time=True):
            found = suggest_additions(sales, self.products, rejected, _SUGGESTIONS_SHOWN)
        if self.group is not None:
            # A weak lead helps to start a group, but is noise beside one that people have made.
            found = found[found["score"] >= POSSIBLE]
        st.caption("Suggested for this group" if len(found) else "Nothing more to suggest.")
        for product, score, reason in found.itertuples(index=False):
            with self._row(product, f"{strength(score)} match. {reason}."):
                self._add_button(product)
                self._button("Reject", product, partial(self._reject, product))

    def _reject(self, product: str) -> None:
        self.workspace.reject_suggestion([self.products[0], product])

    def _add_button(self, product: str) -> None:
        def add() -> None:
            self.save([*self.products, product])
            if not self.products:
                # Clearing the search makes way for the first product's likely substitutes.
                st.session_state[f"search-{self.group}"] = ""

        self._button("Add", product, add)

    def _row(self, product: str, detail: str) -> DeltaGenerator:
        row = st.container(horizontal=True, vertical_alignment="center", wrap=False)
        name = self.catalogue.loc[product, "name"]
        code = f" :gray[{plain(product)}]" if name and name != product else ""
        title = f"**{plain(name or product)}**{code}"
        row.markdown(f"{title}  \n:small[{plain(detail)}]", width="stretch")
        return row

    def _facts(self, product: str) -> str:
        row = self.catalogue.loc[product]
        sold = f"{row['units']:,.0f} units sold" if row["units"] else "No sales on record"
        currency = self.workspace.settings.currency
        price = "" if pd.isna(row["price"]) else f"{money(row['price'], currency)} a unit"
        return " · ".join(filter(None, [row["category"], sold, price]))

    def _button(self, label: str, product: str, action: Callable[[], object]) -> None:
        st.button(
            label,
            key=f"{label.lower()}-{product}",
            type="secondary" if label == "Add" else "tertiary",
            on_click=on_edit(action, _HERE),
        )
