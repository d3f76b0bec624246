"""Ways from a product's name to the Product screen."""

from typing import Any

import pandas as pd
import streamlit as st

from pages.parts.shell.navigation import go_to, link
from pages.parts.shell.text import plain


def open_product(code: str, location: str = "") -> None:
    go_to("product", product=code, location=location or None)


def product_link(code: str, label: str, location: str = "") -> None:
    link("product", plain(label), product=code, location=location or None)


def product_column(rows: pd.DataFrame, *, key: str, label: str = "Product", **look: Any) -> Any:
    """A table's column of names that open their products. `rows` are in the table's order."""
    if clicked := st.session_state.get(key):
        row = rows.iloc[clicked["row"]]
        open_product(row["product"], row.get("location", ""))
    return st.column_config.ButtonColumn(label, key=key, type="tertiary", alignment="left", **look)
