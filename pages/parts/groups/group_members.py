"""A group's products, and the search and suggestions that add to them."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from eoq_core.output.text.wording import money
from eoq_core.schema.names import listing
from eoq_core.steps.step1_groups.groups import groups_by_product, search_products
from eoq_core.steps.step1_groups.suggestions import suggest_additions
from eoq_core.workspace import Workspace
from pages.parts.shell.editing import on_edit, refusals
from pages.parts.shell.row_buttons import row, row_button
from pages.parts.shell.text import plain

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
    misfits: Collection[str] = ()

    def draw(self) -> None:
        is_long = len(self.products) > _MEMBERS_WITHOUT_SCROLLING
        with st.container(height=340 if is_long else "content", border=False, gap="xsmall"):
            # In a list that scrolls, a flag further down would go unseen.
            for product in sorted(self.products, key=lambda p: is_long and p not in self.misfits):
                others = [each for each in self.products if each != product]
                with self._row(product, self._facts(product)):
                    done = f"Removed {self._name(product)} from {self.group or 'the new group'}."
                    self._button("Remove", product, partial(self.save, others), done)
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
        st.caption(
            "Suggested for this group"
            if len(found)
            else "The sales suggest no other likely substitute. Search for any that you know."
        )
        for product, _, reason in found.itertuples(index=False):
            with self._row(product, f"{reason}."):
                self._add_button(product)
                done = f"{self._name(product)} will not be suggested for this group again."
                self._button("Reject", product, partial(self._reject, product), done)

    def _reject(self, product: str) -> None:
        self.workspace.reject_suggestion([self.products[0], product])

    def _add_button(self, product: str) -> None:
        def add() -> None:
            self.save([*self.products, product])
            if not self.products:
                # Clearing the search makes way for the first product's likely substitutes.
                st.session_state[f"search-{self.group}"] = ""

        done = self.group and f"Added {self._name(product)} to {self.group}."
        self._button("Add", product, add, done)

    def _row(self, product: str, detail: str) -> DeltaGenerator:
        name = self._name(product)
        code = f" :gray[{plain(product)}]" if name != product else ""
        lines = [f"**{plain(name)}**{code}", f":small[{plain(detail)}]"]
        if others := [each for each in self._groups.get(product, ()) if each != self.group]:
            opening = "Also in" if product in self.products else "Already in"
            noun = "group" if len(others) == 1 else "groups"
            lines.append(f":small[{opening} the {noun} {plain(listing(others))}]")
        if product in self.misfits:
            lines.append(":orange-badge[:material/warning: No link with the rest: see step 2]")
        place = row(f"product_{product}")
        place.markdown("  \n".join(lines), width="stretch")
        return place

    @cached_property
    def _groups(self) -> dict[str, list[str]]:
        return groups_by_product(self.workspace.groups)

    def _name(self, product: str) -> str:
        return str(self.catalogue.loc[product, "name"] or product)

    def _facts(self, product: str) -> str:
        item = self.catalogue.loc[product]
        sold = f"{item['units']:,.0f} units sold" if item["units"] else "No sales on record"
        currency = self.workspace.settings.currency
        price = "" if pd.isna(item["price"]) else f"{money(item['price'], currency)} a unit"
        return " · ".join(filter(None, [item["category"], sold, price]))

    def _button(
        self, verb: str, product: str, action: Callable[[], object], done: str | None
    ) -> None:
        row_button(
            verb,
            self._name(product),
            key=f"{verb.lower()}-{product}",
            type="secondary" if verb == "Add" else "tertiary",
            on_click=on_edit(action, _HERE, done),
        )
