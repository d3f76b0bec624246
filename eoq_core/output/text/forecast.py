"""The forecast in words."""

import pandas as pd

from eoq_core.forecast.view import ForecastView
from eoq_core.schema.names import listing
from eoq_core.schema.notation import count_text, quantity_text

_MOST_NAMED = 3


def forecast_sentence(view: ForecastView) -> str:
    """What the next four weeks should sell. Any doubt about that stands in the order's reason."""
    mean, low, high = view.month[["forecast", "low", "high"]]
    if high < 0.5:
        return "No sales are expected in the next four weeks."
    answer = f"About {count_text(mean)} should sell in the next four weeks"
    low_text, high_text = quantity_text(low), quantity_text(high)
    if low_text == high_text:
        return f"{answer}."
    return f"{answer}, and nine times in ten from {low_text} to {high_text}."


def forecast_notes(table: pd.DataFrame) -> list[str]:
    """The doubts about a catalogue's forecast, from `Forecast.table`."""
    notes = []
    if names := _named(table[table["silence"] == "unknown"]):
        notes.append(
            f"Sales of {names} have stopped, and nothing shows whether that is a stockout or the "
            "end of demand, so the forecast lies between the two. A stock count settles it."
        )
    if names := _named(table[table["thin"]]):
        notes.append(f"The forecast of {names} rests on very few sales.")
    return notes


def _named(rows: pd.DataFrame) -> str:
    products = [f"'{product}'" for product in rows["product"].unique()]
    if len(products) > _MOST_NAMED:
        return f"{len(products):,} products, such as {products[0]},"
    return listing(products) if products else ""
