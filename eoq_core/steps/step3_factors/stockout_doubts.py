"""Step 3: past stockouts that a person added, and that the sales contradict."""

from collections.abc import Mapping
from datetime import date

from eoq_core.steps.analysis import GroupAnalysis, Method

_STILL_SELLING = 0.5
"""From this share of its usual sales, a product was more on the shelf than off it."""
_EFFECT = {
    "regression": "It counts for little: only as far as the sales fell below the usual.",
    "gap": "It counts in full in the paper's formula, and pulls the factors down.",
}


def doubted_stockouts(
    analysis: GroupAnalysis, labels: Mapping[str, str], location: str, method: Method
) -> list[str]:
    """A warning for each, which says how far it counts."""
    spells = analysis.stockouts
    added = spells[(spells["source"] == "added") & (spells["location"] == location)]
    warnings = []
    for product, start, end in added[["product", "start", "end"]].itertuples(index=False):
        history = analysis.history(product, product, location)
        # A week that the stockout only cuts into has sales of its own.
        out = history[history["date"].between(start, end) & (history["out"] >= 1)]
        sold = out["actual"].sum()
        if sold > 0 and sold >= _STILL_SELLING * out["baseline"].sum():
            warnings.append(
                f"{labels[product]} kept selling in the stockout added for "
                f"{spell_days(start, end)} (units sold: {sold:,.0f}). "
                f"{_EFFECT[method]} If the dates are wrong, remove it."
            )
    return warnings


def spell_days(start: date, end: date) -> str:
    return " to ".join(f"{day.day} {day:%b %Y}" for day in dict.fromkeys([start, end]))
