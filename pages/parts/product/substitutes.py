"""Where a product's buyers go when it is out, and whose buyers it gains."""

import streamlit as st

from eoq_core.output.text.product import substitute_rows
from pages.parts.orders.filters import height_of
from pages.parts.product.links import product_column
from pages.parts.shell.frame import View, section
from pages.parts.shell.navigation import link

_SIDES = {False: "When it is out, its buyers take", True: "It gains the buyers of"}


def substitutes(view: View, product: str) -> None:
    section("Substitutes")
    factors, names = (
        view.results.substitutes.catalogue_factors(),
        view.results.substitutes.product_labels(),
    )
    sides = {gained: substitute_rows(factors, product, names, gained=gained) for gained in _SIDES}
    if all(rows.empty for rows in sides.values()):
        link("groups", "None is known. Put it in a group of substitutes")
        return
    for place, (gained, rows) in zip(st.columns(2), sides.items(), strict=True):
        if rows.empty:
            place.caption(f"{_SIDES[gained]} no other product, as far as is known.")
            continue
        columns = {
            "name": product_column(rows, key=f"open_{gained}", label=_SIDES[gained], width=250),
            "factor": st.column_config.NumberColumn("Share", format="%.0f%%"),
            "basis": "Basis",
        }
        place.dataframe(
            rows[list(columns)],
            hide_index=True,
            column_config=columns,
            height=height_of(rows, 6),
            alt=_SIDES[gained],
        )
