"""What needs attention today, each with the way to it."""

import streamlit as st

from eoq_core.inventory.deliveries import awaited_deliveries
from eoq_core.inventory.drafts import with_drafts
from eoq_core.output.text.attention import Matter, attention_headline, matters
from pages.parts.orders.arrivals import awaited
from pages.parts.orders.filters import is_large, plan_of, terms_of
from pages.parts.shell.frame import View, answer
from pages.parts.shell.navigation import link
from pages.parts.shell.text import plain


def attention(view: View) -> None:
    results, workspace = view.results, view.workspace
    rows = None
    if not is_large(terms_of(view)):
        table = plan_of(view, None).counted
        rows = with_drafts(table, workspace.draft_quantities, results.today)
        rows = rows.assign(
            label=rows["product"].map(results.substitutes.product_labels()).fillna(rows["product"])
        )
    found = matters(
        rows,
        awaited_deliveries(awaited(view), results.today),
        len(results.inventory.unbooked_deliveries()),
        results.inputs,
    )
    answer(attention_headline(found, workspace.title, results.today))
    with st.container(border=True, gap="xsmall", key="attention"):
        for matter in found:
            matter_line(matter)
        if not found:
            link("orders", "See the order list")


def matter_line(matter: Matter) -> None:
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.markdown(plain(matter.sentence), width="stretch")
        link(matter.screen, matter.action, product=matter.product)
