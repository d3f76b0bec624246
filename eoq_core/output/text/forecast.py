"""The forecast in words."""

import pandas as pd

from eoq_core.forecast.view import ForecastView
from eoq_core.schema.names import listing
from eoq_core.schema.notation import count_text, day_text, quantity_text

_MOST_NAMED = 3


def forecast_sentence(view: ForecastView) -> str:
    """What the next four weeks should sell, and any reason to doubt it."""
    mean, low, high = view.month[["forecast", "low", "high"]]
    if high < 0.5:
        answer = "No sales are expected in the next four weeks."
    else:
        answer = f"About {count_text(mean)} should sell in the next four weeks"
        low_text, high_text = quantity_text(low), quantity_text(high)
        is_range = low_text != high_text
        answer += f", and nine times in ten from {low_text} to {high_text}." if is_range else "."
    return f"{answer} {_doubt(view)}".strip()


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


def _doubt(view: ForecastView) -> str:
    facts = view.facts
    if not facts["silence"]:
        return "That rests on very few sales." if facts["thin"] else ""
    since = day_text(facts["silent_since"].date(), view.today)
    if facts["silence"] == "out":
        return (
            f"It has been out of stock since {since}, so that is what it would sell if it were in."
        )
    if facts["silence"] == "fell":
        return f"It has hardly sold since {since} though it is in stock, so demand has fallen."
    usual = count_text(facts["usual_demand"])
    return f"It has hardly sold since {since}. If it is only out of stock, expect {usual} a day."


def _named(rows: pd.DataFrame) -> str:
    products = [f"'{product}'" for product in rows["product"].unique()]
    if len(products) > _MOST_NAMED:
        return f"{len(products):,} products, such as {products[0]},"
    return listing(products) if products else ""
