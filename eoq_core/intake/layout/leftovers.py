"""The columns that were not read, and which of them may matter to an order."""

from __future__ import annotations

import re

from eoq_core.intake.knowledge.vocabulary import LOOKS_LIKE, phrases_in, words_of
from eoq_core.intake.layout.grid_layout import Layout
from eoq_core.intake.layout.headers import Field

_NOUNS = {
    "unit": "a unit",
    "status": "a status",
    "expiry": "an expiry",
    "reservation": "a reservation",
    "limit": "a limit",
    "delivery": "stock on its way",
    "receipt": "what has arrived",
}
_OF_STOCK = ("unit", "status", "expiry", "reservation", "limit", "delivery")
# What can change the meaning of each table's rows.
_MATTERS = {
    "sales": ("unit", "status"),
    "stock": _OF_STOCK,
    "products": _OF_STOCK,
    "orders": ("unit", "status", "receipt"),
    "receipts": ("unit", "status", "expiry"),
}
_MAP_IT = "If it decides what is ordered, map it (--column NAME=HEADER)."
_ADVICE = {
    "limit": "Reorder points are worked out here, and a maximum goes in the products table.",
    "delivery": "Add what is on its way as open orders.",
}


def unused_fields(layout: Layout) -> list[Field]:
    used = {each.index for each in [*layout.columns.values(), *layout.across]}
    return [each for each in layout.others if each.index not in used and any(each.cells)]


def warnings(layout: Layout) -> list[str]:
    """Notes on the unused columns that look like a unit, status, expiry or the like."""
    suspects: dict[str, list[str]] = {}
    for each in unused_fields(layout):
        what = _looks_like(layout.table, each)
        if what and not (what == "receipt" and layout.columns.keys() & {"received", "ordered"}):
            suspects.setdefault(what, []).append(f'"{each.header}"')
    return [
        f"{layout.grid.name}: {', '.join(headers)} may hold {_NOUNS[what]}, and "
        f"{'was' if len(headers) == 1 else 'were'} not used. {_ADVICE.get(what, _MAP_IT)}"
        for what, headers in suspects.items()
    ]


def _looks_like(table: str, field: Field) -> str | None:
    if all(re.fullmatch(r"0+([.,]0+)?", cell) for cell in field.distinct):
        return None
    if {"price", "value", "amount", "tax", "rate"}.intersection(words_of(field.header)):
        return None
    named = phrases_in(field.header)
    return next((what for what in _MATTERS.get(table, ()) if named & LOOKS_LIKE[what]), None)
