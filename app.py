"""Start: what the tool does, in one picture, and three ways in."""

from collections.abc import Callable

import streamlit as st

from pages.parts.frame import PRODUCT_NAME, answer, screen
from pages.parts.navigation import go_to, link
from pages.parts.overview import overview
from pages.parts.session import open_example, start_own


def way_in(title: str, text: str, button: str, enter: Callable[[], None], **look: str) -> None:
    with st.container(border=True, height="stretch", vertical_alignment="distribute"):
        st.markdown(f"**{title}**  \n{text}")
        if st.button(button, width="stretch", **look):  # type: ignore[arg-type]
            with st.spinner("Opening"):
                enter()


def example(kind: str) -> None:
    open_example(kind)
    go_to("reorder")


def own_data() -> None:
    start_own()
    go_to("data")


with screen("start", PRODUCT_NAME) as view:
    answer(
        "When a product runs out, its buyers move to substitutes, which run out in turn. "
        "See it coming in your own sales, and reorder in time."
    )
    overview()
    st.space("xsmall")
    demo, published, own = st.columns(3)
    with demo:
        way_in(
            "A demo pharmacy",
            "Simulated sales of a whole shop, where a painkiller's delivery is late.",
            "Open the demo pharmacy",
            lambda: example("demo"),
            type="primary",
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
    link("workspace", "Open a saved workspace")
