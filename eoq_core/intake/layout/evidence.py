"""Whether a file shows that it holds a table. Nearly any list could be read as sales or stock."""

from __future__ import annotations

import pandas as pd

from eoq_core import clock
from eoq_core.errors import InputError
from eoq_core.intake.knowledge.vocabulary import SIGNS, TABLE_NAMES, phrases_in, squashed, words_of
from eoq_core.intake.layout.grid_layout import Layout
from eoq_core.intake.layout.headers import Field, rank
from eoq_core.intake.layout.leftovers import unused_fields
from eoq_core.intake.parsing.dates import DateHints, read_dates

# Fewer rows of names than this may as well be groups of substitutes.
_LEAST_BASKETS = 30
# Beside a date, a product and a quantity, but no price, these are signs of another table.
_NOT_OF_A_SALE = (("orders", "due"), ("products", "cost"), ("products", "lead_time"))


def shows_sales(layout: Layout, *, is_named: bool) -> bool:
    found = layout.columns.keys() - layout.guessed
    if layout.system or layout.packing:
        return True
    titles = [cell for row in layout.grid.head[: layout.first] for cell in row[:400]]
    said = {word for text in titles for word in phrases_in(text)}
    name = set(words_of(layout.grid.name.rpartition("/")[2]))
    if name & SIGNS["not_sales"] or _lies_ahead(layout.columns.get("date")):
        return False
    if is_named or found & {"basket", "customer", "time"}:
        return True
    if layout.shape == "baskets":
        return len(layout.grid.head) >= _LEAST_BASKETS
    if said & SIGNS["not_sales"] or any(name & words for words in TABLE_NAMES.values()):
        return False
    if said & SIGNS["sales"] or {"quantity", "price"} <= found or "total" in found:
        return True
    if layout.shape != "lines" or "quantity" not in found or not found & {"date", "year"}:
        return False
    headers = [each.header for each in unused_fields(layout)]
    if date := layout.columns.get("date"):
        if len(date.distinct) == 1 < len(date.filled) and not layout.canonical:
            return False  # One day's sales look just like a count.
        if "deliver" in squashed(date.header) or "liefer" in squashed(date.header):
            return False
    return all(
        rank(table, role, each) is None for table, role in _NOT_OF_A_SALE for each in headers
    )


def shows_table(layout: Layout, *, is_named: bool) -> bool:
    """For any table but sales."""
    found = {role: each for role, each in layout.columns.items() if role not in layout.guessed}
    if layout.table == "orders" and not layout.system:  # "Purchases" may have come, or be to come.
        is_dated = "due" in found and _lies_ahead(found["due"])
        told = found.keys() & {"order", "status", "received", "arrived", "placed"}
        return bool(is_dated or told) or "due" not in found or not _is_plain(found["due"], "date")
    if is_named or layout.system:
        return True
    if layout.table == "stock":
        count = layout.columns.get("on_hand")
        if count is None:
            return "in_stock" in found or "out_of_stock" in found or _names_stock(layout)
        is_plain = "on_hand" not in found or _is_plain(count, "quantity")
        return not is_plain or bool(found.keys() & {"lot", "expiry_date"}) or _names_stock(layout)
    if layout.table == "groups":
        return rank("sales", "category", layout.columns["group"].header) is None
    if layout.table == "outages":
        return "kind" in found or not unused_fields(layout)
    if layout.table == "events":
        price = found.get("price")
        return "kind" in found or price is None or not _is_plain(price, "price")
    return True


def _is_plain(field: Field, role: str) -> bool:
    """Whether sales could have the same header."""
    return rank("sales", role, field.header) is not None


def _names_stock(layout: Layout) -> bool:
    titles = [cell for row in layout.grid.head[: layout.first] for cell in row[:400]]
    words = SIGNS["stock"] | TABLE_NAMES["stock"]
    return any(not words.isdisjoint(phrases_in(text)) for text in titles)


def _lies_ahead(dates: Field | None) -> bool:
    """Whether most of the first rows are dated after tomorrow."""
    if dates is None or not dates.dated:
        return False
    try:
        moments = read_dates(pd.Series(dates.distinct, dtype="str"), DateHints(likely_order="dmy"))
    except InputError:
        return False
    return bool((moments.moments > pd.Timestamp(clock.today()) + pd.Timedelta(days=1)).mean() > 0.5)
