"""Start: what the tool does, what the sales tell, or what needs attention; and the ways in."""

from collections.abc import Callable

import streamlit as st

from eoq_core.output.text.first_answer import knows_stock, revenue_headline
from eoq_core.workspace import Workspace
from pages.parts.shell.access import workshop_mode
from pages.parts.shell.frame import PRODUCT_NAME, View, answer, screen
from pages.parts.shell.navigation import go_to, link
from pages.parts.shell.session import open_example, open_stored, start_own, stored_home
from pages.parts.shell.showing import folded
from pages.parts.shell.text import plain
from pages.parts.start.attention import attention
from pages.parts.start.first_answer import first_answer
from pages.parts.start.overview import overview
from pages.parts.start.planned_day import planned_day

_MOST_RECENT = 3


def way_in(title: str, text: str, button: str, enter: Callable[[], None], **look: str) -> None:
    with st.container(border=True, height="stretch", vertical_alignment="distribute"):
        st.markdown(f"**{title}**  \n{text}")
        if st.button(button, width="stretch", **look):  # type: ignore[arg-type]
            with st.spinner("Opening"):
                enter()


def has_products(workspace: Workspace) -> bool:
    return bool(workspace.state.added("sales") or workspace.state.added("products"))


def recent(opened: Workspace | None) -> None:
    """The way back to saved work."""
    names = [] if workshop_mode() else stored_home().recent()
    names = [name for name in names if opened is None or name != opened.name]
    with st.container(horizontal=True, vertical_alignment="center"):
        for name in names[:_MOST_RECENT]:
            if st.button(f"Continue with {plain(name)}", icon=":material/folder_open:"):
                go_to("start" if has_products(open_stored(name)) else "data")
        if len(names) > _MOST_RECENT:
            link("workspace", "All workspaces")


def at_a_glance(view: View) -> None:
    """Until stock is known there is nothing to order, so the sales' own answer leads."""
    inputs = view.results.inputs
    has_sales = inputs.sales is not None
    if has_sales and not knows_stock(inputs) and inputs.orders is None:
        answer(revenue_headline(view.results.substitutes.turnover()))
        planned_day(view)
        with st.container(border=True):
            first_answer(view)
        return
    attention(view)
    planned_day(view)
    if has_sales:
        fold = folded("What your sales tell", "insights", key="told", expanded=not inputs.groups)
        with fold:
            if fold.open:
                st.write(revenue_headline(view.results.substitutes.turnover()))
                first_answer(view)


def example(kind: str) -> None:
    open_example(kind)
    go_to("reorder")


def own_data() -> None:
    start_own()
    go_to("data")


with screen("start", PRODUCT_NAME) as view:
    opened = view.opened
    returning = opened is not None and opened.example != "published" and has_products(opened)
    if returning:
        at_a_glance(view)
        recent(opened)
    else:
        answer(
            "When a product runs out, its buyers move to substitutes, which run out in turn. "
            "See it coming in your own sales, and reorder in time."
        )
        recent(None)
        overview()
    st.space("xsmall")
    at_work = opened is not None and returning and not opened.example
    ways = st.expander("Open an example, or other data") if at_work else st.container()
    demo, published, own = ways.columns(3)
    with demo:
        way_in(
            "A demo pharmacy",
            "Simulated sales of a whole shop, where a painkiller's delivery is late.",
            "Open the demo pharmacy",
            lambda: example("demo"),
            type="secondary" if returning else "primary",
        )
    with published:
        way_in(
            "The published example",
            "Two products over twelve weeks, from the paper by Eksler et al. (2019).",
            "Open the published example",
            lambda: example("published"),
        )
    with own:
        way_in(
            "Your own sales",
            "A file from your till, web shop or ERP, as it was exported.",
            "Use your own data",
            own_data,
        )
    link("present", "See the slides")
