"""Open orders and events: the rows of the latest export, and those typed in or corrected."""

import hashlib
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

import pandas as pd

from eoq_core.schema.tables import tidy
from eoq_core.workspace.storage.files import Files
from eoq_core.workspace.storage.records import EventLine, OrderLine, Row
from eoq_core.workspace.storage.state import State

ROW_OF: dict[str, type[Row]] = {"orders": OrderLine, "outages": EventLine, "events": EventLine}
_FROM_FILE = "file-"
# An outages file and an events file both give events, and each replaces only its own kind.
_FROM_EVENTS = "file-event-"
# Stored corrections name their row by a digest of these, so they are part of the format.
_FACTS = {
    "orders": ("product", "location", "quantity", "due"),
    "outages": ("product", "location", "start", "end", "kind"),
    "events": (
        *("product", "location", "start", "end", "kind", "supplier", "category", "name"),
        *("price", "discount", "advertised", "lift", "like"),
    ),
}


def is_typed(row: Row) -> bool:
    return not row.id.startswith(_FROM_FILE)


def row_from(table: str, row_id: str, cells: Mapping[Any, Any]) -> Row:
    values = {name: cells[name] for name in _FACTS[table] if not pd.isna(cells.get(name))}
    days = {name: value.date() for name, value in values.items() if isinstance(value, pd.Timestamp)}
    return ROW_OF[table].checked(id=row_id, **values | days)


def rows_of(table: str, export: pd.DataFrame) -> dict[str, Row]:
    """A row's id comes from its content, so a correction lasts while exports repeat the row."""
    seen: Counter[str] = Counter()
    rows = {}
    for cells in export.to_dict("records"):
        row = row_from(table, _FROM_FILE, cells)
        facts = [str(getattr(row, name)).lower() for name in _FACTS[table]]
        digest = hashlib.sha256("\n".join(facts).encode()).hexdigest()[:16]
        seen[digest] += 1
        row_id = f"{_FROM_EVENTS if table == 'events' else _FROM_FILE}{digest}-{seen[digest]}"
        rows[row_id] = row.model_copy(update={"id": row_id})
    return rows


def exported_rows(files: Files, state: State, table: str) -> dict[str, Row]:
    added = state.added(table)
    return rows_of(table, files.read(added[-1])) if added else {}


def stored_rows(state: State, table: str) -> list[Row]:
    """Those that were typed in, and those that stand in for a row of this table's file."""
    stored = state.every(ROW_OF[table])
    if table == "orders":
        return stored
    of_events = table == "events"
    return [row for row in stored if is_typed(row) or row.id.startswith(_FROM_EVENTS) == of_events]


def current_rows(exported: Mapping[str, Row], records: Sequence[Row]) -> dict[str, Row]:
    edited = {row.id: row for row in records if is_typed(row) or row.id in exported}
    return {row.id: row for row in {**exported, **edited}.values() if not row.removed}


def table_of(table: str, rows: Sequence[Row]) -> pd.DataFrame:
    """The tidy table, with each row's `id`, and its `source`: "file" or "typed"."""
    return tidy(table, pd.DataFrame([vars(row) for row in rows])).assign(
        id=pd.Series([row.id for row in rows], dtype="str"),
        source=pd.Series(["typed" if is_typed(row) else "file" for row in rows], dtype="str"),
    )


def now_exported(placed: Sequence[OrderLine], new: Sequence[OrderLine]) -> list[OrderLine]:
    """The orders marked as placed that the rows new to an export stand for.

    A buyer may change a quantity, or join two orders, when entering them. So after the exact
    matches, a product's other new units stand for its other placed orders, oldest first.
    """
    waiting: dict[str, list[OrderLine]] = {}
    for order in placed:
        waiting.setdefault(order.place[0], []).append(order)
    units = {row.id: row.quantity for row in new}
    found = []
    for exactly in (True, False):
        for row in new:
            candidates = waiting.get(row.place[0], [])
            for order in [order for order in candidates if _same_location(order, row)]:
                if units[row.id] > 0 and (
                    not exactly or math.isclose(order.quantity, units[row.id])
                ):
                    units[row.id] = round(units[row.id] - order.quantity, 6)
                    candidates.remove(order)
                    found.append(order)
    return found


def is_overdue(order: OrderLine, today: date) -> bool:
    return order.due is not None and order.due < today


def _same_location(one: Row, other: Row) -> bool:
    return not one.location or not other.location or one.place == other.place
