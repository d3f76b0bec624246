"""A group's products, and the search and suggestions that add to them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from eoq_core.output.text.groups import similarity_text
from eoq_core.schema.names import listing
from eoq_core.steps.step1_groups.groups import MAX_GROUP_SIZE, groups_by_product
from eoq_core.steps.step1_groups.search import search_products
from eoq_core.steps.step1_groups.suggestions import suggest_additions
from pages.parts.groups.product_range import ProductRange
from pages.parts.product.links import open_product
from pages.parts.shell.editing import on_edit, refusals
from pages.parts.shell.row_buttons import row, row_button
from pages.parts.shell.text import plain

_MATCHES_SHOWN = 6
_SUGGESTIONS_SHOWN = 3
_MEMBERS_WITHOUT_SCROLLING = 6
_HERE = "members"


@dataclass(frozen=True)
class MemberList:
    range: ProductRange
    group: str | None
    """None for a group that is not saved yet."""
    products: Sequence[str]
    save: Callable[[Sequence[str]], object]

    def draw(self) -> None:
        is_long = len(self.products) > _MEMBERS_WITHOUT_SCROLLING
        with st.container(height=300 if is_long else "content", border=False, gap="xsmall"):
            for product in self.products:
                others = [each for each in self.products if each != product]
                with self._row(product, self._facts(product)):
                    done = (
                        f"Removed {self.range.label(product)} from {self.group or 'the new group'}."
                    )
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
        found = search_products(self.range.catalogue.drop(list(self.products)), text, None)
        if not text.strip():
            st.caption("Your best sellers. Add one to see its likely substitutes.")
        elif found.empty:
            st.caption(plain(f'No other product matches "{text.strip()}".'))
        elif len(found) + len(self.products) > MAX_GROUP_SIZE:
            st.caption(f"{len(found):,} products match. Type more to narrow them down.")
        elif len(found) > 1:
            add_all = partial(self.save, [*self.products, *found.index])
            st.button(f"Add all {len(found)} matches", on_click=on_edit(add_all, _HERE))
        for product in found.index[:_MATCHES_SHOWN]:
            with self._row(product, self._facts(product)):
                self._add_button(product)
        if text.strip() and _MATCHES_SHOWN < len(found) <= MAX_GROUP_SIZE:
            rest = map(self.range.label, found.index[_MATCHES_SHOWN:])
            st.caption(plain(f"Also: {' · '.join(rest)}"))

    def _suggestions(self) -> None:
        if (sales := self.range.results.inputs.sales) is None:
            return
        rejected = self.range.workspace.rejected_suggestions
        found = suggest_additions(sales, self.products, rejected, _SUGGESTIONS_SHOWN)
        st.caption(
            "Suggested for this group"
            if len(found)
            else "The sales suggest no other likely substitute. Search for any that you know."
        )
        for product, _, signs in found.itertuples(index=False):
            with self._row(product, f"{self.range.facts(product)} · {similarity_text(signs)}"):
                self._add_button(product)
                done = f"{self.range.label(product)} will not be suggested for this group again."
                self._button("Reject", product, partial(self._reject, product), done)

    def _reject(self, product: str) -> None:
        self.range.workspace.reject_suggestion([self.products[0], product])

    def _add_button(self, product: str) -> None:
        def add() -> None:
            self.save([*self.products, product])
            if not self.products:
                # Clearing the search makes way for the first product's likely substitutes.
                st.session_state[f"search-{self.group}"] = ""

        done = self.group and f"Added {self.range.label(product)} to {self.group}."
        self._button("Add", product, add, done)

    def _row(self, product: str, detail: str) -> DeltaGenerator:
        name = self.range.label(product)
        code = "" if name == product or f"({product})" in name else f" :gray[{plain(product)}]"
        lines = [f"**{plain(name)}**{code}", f":small[{plain(detail)}]"]
        if others := [each for each in self._groups.get(product, ()) if each != self.group]:
            opening = "Also in" if product in self.products else "Already in"
            noun = "group" if len(others) == 1 else "groups"
            lines.append(f":small[{opening} the {noun} {plain(listing(others))}]")
        place = row(f"product_{product}")
        place.markdown("  \n".join(lines), width="stretch")
        with place:
            if product in self.products and row_button("Open", name, key=f"open-{product}"):
                open_product(product)
        return place

    @cached_property
    def _groups(self) -> dict[str, list[str]]:
        return groups_by_product(self.range.groups)

    def _facts(self, product: str) -> str:
        category = self.range.catalogue.at[product, "category"]
        return " · ".join(filter(None, [category, self.range.facts(product)]))

    def _button(
        self, verb: str, product: str, action: Callable[[], object], done: str | None
    ) -> None:
        row_button(
            verb,
            self.range.label(product),
            key=f"{verb.lower()}-{product}",
            type="secondary" if verb == "Add" else "tertiary",
            on_click=on_edit(action, _HERE, done),
        )
