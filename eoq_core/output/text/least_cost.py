"""What substitutes do to a product's least-cost stock. All text is plain."""

from typing import Any

from eoq_core.schema.notation import count_text, money_text, share_text


def spared_text(row: Any, currency: str = "") -> str:
    """For a row of the terms or of the order list. Nothing if they change less than half a unit."""
    spared = getattr(row, "stock_spared", 0.0)
    if not abs(spared) >= 0.5:
        return ""
    units = round(abs(spared))
    amount = f"{count_text(units)} ({money_text(units * row.cost, currency)} at cost)"
    if spared < 0:
        return f"It carries {amount} more, for the buyers of products that count on it."
    won_back, margin = (
        money_text(each, currency) for each in (row.unit_won_back, row.price - row.cost)
    )
    basis = (
        f" ({share_text(row.won_back_assumed)} by assumed factors)" if row.won_back_assumed else ""
    )
    why = f"Substitutes would win back {won_back} of its margin of {margin}{basis}"
    return f"{why}, so it carries {amount} less."
