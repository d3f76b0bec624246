"""What the sales alone tell, each line with the way to its screen."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from eoq_core.output.text.attention import Matter
from eoq_core.output.text.first_answer import (
    group_invitation,
    most_needed,
    sales_findings,
    stockout_finding,
)
from eoq_core.steps.step1_groups.proposals import group_to_start_with, open_proposals
from pages.parts.groups.product_range import YOURS, show
from pages.parts.shell.editing import attempt, key_about, refusals
from pages.parts.shell.frame import View
from pages.parts.shell.navigation import SCREENS, go_to
from pages.parts.shell.showing import progress_bar
from pages.parts.shell.text import plain
from pages.parts.start.attention import matter_line

_HERE = "first answer"


def first_answer(view: View) -> None:
    """The quick lines come first, so that there is something to read while the rest is found."""
    results, substitutes = view.results, view.results.substitutes
    sales, labels = results.inputs.sales, substitutes.product_labels()
    assert sales is not None
    with st.container(key="first_answer"):
        for found in sales_findings(
            substitutes.turnover(), substitutes.trends(), labels, sales.period
        ):
            matter_line(found)
        slow = st.container()
        if needed := most_needed(results.inputs):
            matter_line(needed)
        with slow:
            _group(view, _stockouts(view) if not sales.totals.empty else pd.Series(dtype=float))


def _stockouts(view: View) -> pd.Series:
    """Draw the line on past stockouts, and give each product's cost."""
    with progress_bar() as progress:
        losses = view.results.range.losses(progress=progress)
    substitutes, currency = view.results.substitutes, view.workspace.settings.currency
    labels = substitutes.product_labels()
    matter_line(stockout_finding(losses, substitutes.turnover(), labels, currency))
    return losses.products.set_index("product")["net_cost"]


def _group(view: View, costs: pd.Series) -> None:
    workspace, substitutes = view.workspace, view.results.substitutes
    groups, sales, sold = workspace.groups, view.results.inputs.sales, substitutes.turnover()
    if not groups and sales is not None:
        with progress_bar() as progress:
            proposals = substitutes.proposals(progress)
        left = open_proposals(proposals, sales.catalogue, {}, workspace.rejected_suggestions)
        groups = {each.name: each.products for each in left if each.is_sure}
    if not groups:
        sentence = "The sales show no sure group of substitutes, so start with one that you know."
        matter_line(Matter(sentence, "Make a group", "groups"))
        return
    name = group_to_start_with(groups, sold, costs)
    products = groups[name]
    was_out = costs.index.isin(products).any()
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.markdown(plain(group_invitation(name, products, sold, was_out)), width="stretch")
        label = "Walk the five steps" if workspace.groups else "Save it, and walk the five steps"
        key = key_about("walk_group", name)
        if st.button(label, type="primary", icon=SCREENS["groups"].icon, key=key):
            _walk(view, name, products)
    refusals(_HERE)


def _walk(view: View, name: str, products: Sequence[str]) -> None:
    workspace = view.workspace
    if name in workspace.groups or attempt(lambda: workspace.save_group(name, products), _HERE):
        show(workspace, YOURS)
        go_to("groups", group=name, scenario=None)
