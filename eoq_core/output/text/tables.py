"""Figures for a worked formula."""

import pandas as pd


def figure_text(value: float) -> str:
    """To one decimal, so that a sum can be checked by hand; to two below 1; a dash if unknown."""
    if pd.isna(value):
        return "–"
    text = f"{value:,.2f}" if abs(value) < 1 else f"{value:,.1f}"
    return text.rstrip("0").removesuffix(".").replace("-", "−")
