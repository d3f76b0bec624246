"""The picture on Start: one stockout sets off the next, unless the substitute is reordered."""

import streamlit as st

from eoq_core.output.charts.style import AMBER, BLUE, GREY, PURPLE, VERMILION

_SHELF = f'<path d="M10 110H290" stroke="{GREY}" stroke-width="2"/>'
_PANELS = {
    "**A delivery is late,** and a product runs out.": f"""
        <rect x="150" y="10" width="140" height="100" fill="{AMBER}" opacity=".25"/>
        <path d="M10 20L150 110H290" fill="none" stroke="{AMBER}" stroke-width="5"/>""",
    "**Its buyers take a substitute,** which runs out too.": f"""
        <rect x="215" y="10" width="75" height="100" fill="{VERMILION}" opacity=".2"/>
        <path d="M150 8V40m-9-10l9 12l9-12" fill="none" stroke="{PURPLE}" stroke-width="4"/>
        <path d="M10 20L150 55L215 110H290" fill="none" stroke="{VERMILION}" stroke-width="5"
              stroke-dasharray="10 6"/>""",
    "**Reorder it earlier,** and it stays in stock.": f"""
        <path d="M10 20L150 55L200 97L206 12L290 80" fill="none" stroke="{BLUE}" stroke-width="5"
              stroke-linejoin="round"/>
        <path d="M98 20h24l-12 20z" fill="{BLUE}"/>""",
}


def overview() -> None:
    places = st.container(key="overview").columns(3, wrap=False)
    for place, (caption, drawing) in zip(places, _PANELS.items(), strict=True):
        svg = (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 300 118">{_SHELF}{drawing}</svg>'
        )
        place.image(svg, width="stretch", alt="Stock on the shelf over time")
        place.markdown(caption, text_alignment="center")
