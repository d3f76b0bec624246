"""Step 3: past stockouts that a person added, and that the sales contradict."""

from dataclasses import dataclass
from datetime import date

from eoq_core.steps.analysis import GroupAnalysis

_STILL_SELLING = 0.5
"""From this share of its usual sales, a product was more on the shelf than off it."""


@dataclass(frozen=True)
class DoubtedStockout:
    product: str
    start: date
    end: date
    sold: float


def doubted_stockouts(analysis: GroupAnalysis, location: str) -> list[DoubtedStockout]:
    spells = analysis.stockouts
    added = spells[(spells["source"] == "added") & (spells["location"] == location)]
    doubts = []
    for product, start, end in added[["product", "start", "end"]].itertuples(index=False):
        history = analysis.history(product, product, location)
        # A week that the stockout only cuts into has sales of its own.
        out = history[history["date"].between(start, end) & (history["out"] >= 1)]
        sold = out["actual"].sum()
        if sold > 0 and sold >= _STILL_SELLING * out["baseline"].sum():
            doubts.append(DoubtedStockout(product, start, end, sold))
    return doubts
