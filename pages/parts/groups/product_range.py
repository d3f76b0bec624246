"""What every part of step 1 works with, and which of its three lists is shown."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd
import streamlit as st

from eoq_core.output.text.groups import product_facts
from eoq_core.service.results import Results
from eoq_core.steps.step1_groups.groups import Groups, full_catalogue
from eoq_core.workspace import Workspace
from pages.parts.shell.editing import saved

YOURS, PROPOSED, UNGROUPED = "Your groups", "Proposals", "In no group"
_TALLEST_TABLE, _ROW_HEIGHT = 458, 35


@dataclass(frozen=True)
class ProductRange:
    workspace: Workspace
    results: Results
    groups: Groups
    catalogue: pd.DataFrame
    """Every known product, sold or not."""
    names: dict[str, str]
    labels: dict[str, str]
    sold: pd.Series
    """The turnover by product."""

    def label(self, product: str) -> str:
        return self.labels.get(product, product)

    def facts(self, product: str) -> str:
        """Its price and sales, by which to judge whether it belongs."""
        return product_facts(self.catalogue.loc[product], self.workspace.settings.currency)


def product_range(workspace: Workspace, results: Results) -> ProductRange:
    groups, names = results.inputs.groups, results.substitutes.product_names()
    grouped = (code for codes in groups.values() for code in codes)
    catalogue = full_catalogue(results.inputs.sales, dict.fromkeys(grouped, "") | names)
    labels, sold = results.substitutes.product_labels(), results.substitutes.turnover()
    return ProductRange(workspace, results, groups, catalogue, names, labels, sold)


def shown_list(products: ProductRange) -> str:
    """Draw the choice of list. It opens on the proposals until there is a group."""
    workspace = products.workspace
    if products.results.inputs.sales is None:
        return YOURS
    shown = _shown().setdefault(workspace.name, YOURS if products.groups else PROPOSED)
    saved(
        st.segmented_control,
        "Show",
        shown,
        lambda chosen: show(workspace, chosen),
        options=[PROPOSED, YOURS, UNGROUPED],
        required=True,
        label_visibility="collapsed",
        key="group_list",
    )
    return shown


def show(workspace: Workspace, name: str) -> None:
    _shown()[workspace.name] = name


def opening_table(
    table: pd.DataFrame,
    items: Sequence[str],
    open_item: Callable[[str], None],
    headings: dict[str, Any],
    *,
    key: str,
    alt: str,
) -> None:
    """A table whose first column opens the item of that row. `headings` go by column."""
    first = table.columns[0]
    click = f"{key}_click"
    opener = st.column_config.ButtonColumn(
        headings[first],
        key=click,
        on_click=lambda: open_item(items[st.session_state[click]["row"]]),
        type="tertiary",
        alignment="left",
        width=230,
    )
    st.dataframe(
        table,
        hide_index=True,
        height=min(_ROW_HEIGHT * (len(table) + 1) + 3, _TALLEST_TABLE),
        column_config=headings | {first: opener},
        key=key,
        alt=alt,
    )


def _shown() -> dict[str, str]:
    return st.session_state.setdefault("_group_lists", {})
