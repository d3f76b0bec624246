"""What the sections of Range share: their opening words, their columns and their download."""

from collections.abc import Iterable, Sequence
from typing import Any, Literal

import pandas as pd
import streamlit as st

from eoq_core.output.exports.spreadsheets import workbook_bytes
from pages.parts.shell.frame import answer
from pages.parts.shell.text import plain


def opening(headline: str, notes: Iterable[str]) -> None:
    answer(headline)
    if said := " ".join(filter(None, notes)):
        st.markdown(plain(said))


def span_choice(label: str, spans: Sequence[int], default: int, unit: str) -> int:
    return st.pills(
        label,
        spans,
        default=default,
        required=True,
        format_func=lambda span: f"{span} {unit}",
        label_visibility="collapsed",
    )


def location_choice(locations: Sequence[str], otherwise: str, width: int) -> str | None:
    """`otherwise` says what is shown until one is chosen."""
    if len(locations) < 2:
        return None
    return st.selectbox(
        "Location",
        locations,
        None,
        placeholder=otherwise,
        label_visibility="collapsed",
        width=width,
    )


def by_product_or_supplier(suppliers: pd.Series, key: str) -> Literal["product", "supplier"]:
    if not (suppliers != "").any():
        return "product"
    return st.pills(
        "List by",
        ("product", "supplier"),
        default="product",
        required=True,
        format_func="By {}".format,
        label_visibility="collapsed",
        key=key,
    )


def amount_column(
    heading: str, amounts: pd.Series, unit: str = "", meaning: str | None = None
) -> Any:
    """With decimals only where all amounts are small."""
    decimals = 2 if amounts.abs().max() < 10 else 0
    heading += f" ({unit})" if unit else ""
    return st.column_config.NumberColumn(heading, format=f"%,.{decimals}f", help=meaning)


def share_column(heading: str, meaning: str) -> Any:
    return st.column_config.NumberColumn(heading, format="%.0f%%", help=meaning)


def assumed_column() -> Any:
    return share_column(
        "Assumed", "The part of what substitutes win back that rests on assumed factors."
    )


def download(title: str, table: pd.DataFrame, file: str) -> None:
    """Every row, however many the screen lists."""
    st.download_button(
        "Download",
        lambda: workbook_bytes({title: table}),
        f"{file}.xlsx",
        icon=":material/download:",
        on_click="ignore",
        disabled=table.empty,
        key=f"download_{title}",
    )


def missed_columns(shown: pd.DataFrame, currency: str) -> dict[str, Any]:
    units = shown["missed"]
    return {
        "net_cost": amount_column(
            "Net cost",
            shown["net_cost"],
            currency,
            "The margin and penalty missed, less what substitutes win back.",
        ),
        "likely": st.column_config.TextColumn(
            "Likely", help="Nine times in ten.", alignment="right"
        ),
        "missed": amount_column("Units missed", units),
        "recovered": amount_column(
            "Won back",
            units,
            meaning="Units that substitutes sell. Below 0 if it stood in for another.",
        ),
        "lost": amount_column("Lost", units, meaning="Units that nothing replaces."),
        "assumed": assumed_column(),
    }
