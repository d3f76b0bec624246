"""Purchase orders, of which only what is still to come counts, and the goods that came."""

from __future__ import annotations

from functools import partial

from eoq_core.intake.layout.mapping import numbered
from eoq_core.intake.parsing.judging import Fault, Judge, is_flagged, quoted
from eoq_core.intake.parsing.odd_days import FUTURE, set_aside_odd_days
from eoq_core.intake.parsing.states import States, mentions, of_orders, of_receipts
from eoq_core.intake.parsing.units import UnitReader

NOT_OPEN = "delivered or cancelled"
NOT_PLACED = "quote, draft or refused"
NOT_RECEIVED = "cancelled or not yet received"


def complete_orders(judge: Judge, columns: dict[str, str]) -> None:
    """A list of purchase orders also holds those that came, or were never placed."""
    values, ordered = judge.values, columns["quantity"]
    is_outstanding = mentions("outstanding", values.header("quantity"))
    closing = []
    for role in filter(values.has, numbered("status")):
        meanings = partial(of_orders, has_received=is_outstanding or values.has("received"))
        states = States(values, role, meanings)
        states.raise_doubts(ordered)
        closing += [Fault(NOT_OPEN, rows) for rows in states.rows("voided", "other")]
        closing += [Fault(NOT_PLACED, rows) for rows in states.rows("unplaced")]
        if words := states.words("voided", "other", "unplaced"):
            values.notes.append(
                f"{values.layout.where(role)}: not taken for open orders: {quoted(words)}."
            )
    if values.has("finished"):
        closing.append(Fault(NOT_OPEN, f"coalesce({values.mapped('finished', is_flagged)}, false)"))
    received = f"coalesce({values.number('received')}, 0)" if values.has("received") else "0"
    if values.has("received") and not is_outstanding:
        columns["quantity"] = f"({ordered} - {received})"
        closing.append(Fault(NOT_OPEN, f"{received} > 0 AND {columns['quantity']} <= 0"))
        values.notes.append(f"{values.layout.where('received')} was taken off each order.")
    if values.has("arrived") and not is_outstanding:
        # Of a line that says how much came, the rest is still open.
        closing.append(Fault(NOT_OPEN, f"{_has_arrived(judge)} AND {received} = 0"))
    if not values.layout.canonical or is_outstanding:
        closing.append(Fault(NOT_OPEN, f"coalesce({ordered} = 0, false)"))
    judge.faults[:0] = closing
    _into_units(judge, columns)


def _has_arrived(judge: Judge) -> str:
    values = judge.values
    day, today = f"({values.moment('arrived')[0]})::DATE", values.known.today
    values.notes.append(
        f"{values.layout.where('arrived')}: a line with this date was taken as delivered."
    )
    return f"coalesce({day} <= DATE '{today}', false)" if today else f"{day} IS NOT NULL"


def complete_receipts(judge: Judge, columns: dict[str, str]) -> None:
    values, quantity = judge.values, columns["quantity"]
    for role in filter(values.has, numbered("status")):
        states = States(values, role, of_receipts)
        states.raise_doubts(quantity)
        judge.faults[:0] = [Fault(NOT_RECEIVED, rows) for rows in states.rows("voided", "other")]
        for rows in states.rows("return"):
            columns["quantity"] = f"(CASE WHEN {rows} THEN -abs({quantity}) ELSE {quantity} END)"
    set_aside_odd_days(judge, columns["date"], quantity, (FUTURE,))
    _into_units(judge, columns)


def _into_units(judge: Judge, columns: dict[str, str]) -> None:
    if size := UnitReader(judge.values, columns["product"], judge.sound()).size("quantity"):
        columns["quantity"] = f"round({columns['quantity']} * {size}, 9)"
