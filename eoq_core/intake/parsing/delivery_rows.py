"""Purchase orders, of which only what is still to come counts, and the goods that came."""

from __future__ import annotations

from datetime import timedelta
from functools import partial

from eoq_core.intake.knowledge.vocabulary import words_of
from eoq_core.intake.layout.mapping import numbered
from eoq_core.intake.layout.purchases import is_plain_date
from eoq_core.intake.parsing.columns import read_column
from eoq_core.intake.parsing.judging import Fault, Judge, quoted
from eoq_core.intake.parsing.odd_days import FUTURE, set_aside_odd_days
from eoq_core.intake.parsing.states import mentions, of_flags, of_orders, of_receipts, states_of
from eoq_core.intake.parsing.units import UnitReader
from eoq_core.intake.parsing.values import Values
from eoq_core.schema.notation import day_text
from eoq_core.schema.product_fields import TERM_FIELDS

NOT_OPEN = "delivered or cancelled"
NOT_PLACED = "quote, draft or refused"
CAME_SHORT = "came short long ago"
DROP_SHIPPED = "goes straight to a customer"
NOT_RECEIVED = "cancelled or not yet received"
# A judgement: after two months, few suppliers still send the rest of an order.
_LONG_OVERDUE = timedelta(days=60)


def complete_orders(judge: Judge, columns: dict[str, str]) -> None:
    """A list of purchase orders also holds those that came, or were never placed."""
    values, ordered = judge.values, columns["quantity"]
    is_outstanding = mentions("outstanding", values.header("quantity"))
    meanings = partial(of_orders, has_received=is_outstanding or values.has("received"))
    statuses = states_of(values, "status", meanings)
    ended = of_flags("other", "closed", "voided", "deletion_marks")
    statuses += states_of(values, "finished", ended, flags=True)
    closing = []
    for states in statuses:
        closing += [Fault(NOT_OPEN, rows) for rows in states.rows("voided", "other")]
        closing += [Fault(NOT_PLACED, rows) for rows in states.rows("unplaced")]
        for rows in states.rows("maybe"):
            closing.append(Fault(NOT_OPEN, f"{rows} AND NOT {_is_awaited(values, columns)}"))
        if not states.is_flag and (words := states.words("voided", "other", "unplaced")):
            where = values.layout.where(states.role)
            values.notes.append(f"{where}: not taken for open orders: {quoted(words)}.")
    for states in states_of(values, "drop_ship", of_flags("other", "kits"), flags=True):
        closing += [Fault(DROP_SHIPPED, rows) for rows in states.rows("other")]
        statuses.append(states)
    if not is_outstanding:
        closing += _take_off_what_came(judge, columns)
    if not values.layout.canonical or is_outstanding:
        closing.append(Fault(NOT_OPEN, f"coalesce({ordered} = 0, false)"))
    judge.faults[:0] = closing
    _into_units(judge, columns)
    for states in statuses:
        states.raise_doubts(columns["quantity"], judge.sound())
    _settle_due(judge, columns)
    _note_long_overdue(judge, columns)


def _is_awaited(values: Values, columns: dict[str, str]) -> str:
    """SQL for the rows whose figures say that the goods are to come, whatever their status says."""
    if values.has("received"):
        return f"coalesce({values.number('received')} = 0, false)"
    if "due" in columns and values.known.today:
        return f"coalesce({columns['due']} > DATE '{values.known.today}', false)"
    return "false"


def _take_off_what_came(judge: Judge, columns: dict[str, str]) -> list[Fault]:
    """Gives the lines of which nothing is left."""
    values, closing = judge.values, []
    parts = [role for role in ("received", "cancelled") if values.has(role)]
    amounts = [_part_of(values, role, columns["quantity"]) for role in parts]
    gone = " + ".join(f"coalesce({amount}, 0)" for amount in amounts) or "0"
    if parts:
        columns["quantity"] = f"({columns['quantity']} - ({gone}))"
        closing.append(Fault(NOT_OPEN, f"{gone} > 0 AND {columns['quantity']} <= 0"))
        values.notes += [f"{values.layout.where(role)} was taken off each order." for role in parts]
    if not values.has("arrived"):
        return closing
    day, today = values.day("arrived"), values.known.today
    came = f"coalesce({day} <= DATE '{today}', false)" if today else f"{day} IS NOT NULL"
    closing.append(Fault(NOT_OPEN, f"{came} AND {gone} = 0"))
    if not values.has("received"):
        values.notes.append(
            f"{values.layout.where('arrived')}: a line with this date was taken as delivered."
        )
    elif today and not values.has("status"):
        long_ago = f"coalesce({day} < DATE '{today - _LONG_OVERDUE}', false)"
        closing.append(Fault(CAME_SHORT, long_ago))
    return closing


def _part_of(values: Values, role: str, ordered: str) -> str:
    if "%" in values.header(role):
        return f"({ordered} * {values.share(role, in_percent=True)})"
    return values.number(role)


def _settle_due(judge: Judge, columns: dict[str, str]) -> None:
    """The due date may stand in a second column or a title, or follow from a lead time."""
    values = judge.values
    placed = values.day("placed") if values.has("placed") else None
    if "due" in columns and _is_day_of_ordering(judge, columns["due"]):
        placed = columns.pop("due")
        values.notes.append(
            f"{values.layout.where('due')} was taken for the day of ordering. If it is the day of "
            "delivery, say so (--column due=HEADER)."
        )
    days = [columns["due"]] if "due" in columns else []
    days += [values.day(role) for role in numbered("due")[1:] if values.has(role)]
    if day := values.title_day(future=True):
        days.append(f"DATE '{day}'")
        values.notes.append(f"{values.layout.grid.name} is due on {day_text(day)}, by its title.")
    if placed and values.has("lead_time"):
        lead_time = read_column(judge, TERM_FIELDS["lead_time"], forgiving=True)
        days.append(f"({placed} + ceil({lead_time})::INTEGER)")
    if days:
        columns["due"] = f"coalesce({', '.join(days)})"


def _is_day_of_ordering(judge: Judge, day: str) -> bool:
    """In a list of numbered orders, a plain "Date" that never lies ahead is the order's own."""
    values, today = judge.values, judge.values.known.today
    told = "due" in values.options.columns or values.layout.canonical
    if told or not today or not values.has("order") or not is_plain_date(values.header("due")):
        return False
    ahead = values.count(f"{day} > DATE '{today}'")
    return not ahead and not values.has("placed")


def _note_long_overdue(judge: Judge, columns: dict[str, str]) -> None:
    """A history of purchases that does not say what came would hold back every order."""
    values, today = judge.values, judge.values.known.today
    day = columns.get("due") or (values.day("placed") if values.has("placed") else None)
    if not day or not today:
        return
    old = f"{day} < DATE '{today - _LONG_OVERDUE}' AND {judge.sound()}"
    if count := values.count(old):
        values.notes.append(
            f"{values.layout.grid.name}: lines that count as open, though their date is more than "
            f"{_LONG_OVERDUE.days} days ago: {count:,}. If they have come, export only the open "
            "orders."
        )


def complete_receipts(judge: Judge, columns: dict[str, str]) -> None:
    values, quantity = judge.values, columns["quantity"]
    if values.has("rejected") and "accepted" not in words_of(values.header("quantity")):
        columns["quantity"] = quantity = f"({quantity} - coalesce({values.number('rejected')}, 0))"
        values.notes.append(f"{values.layout.where('rejected')} was taken off each delivery.")
    for states in states_of(values, "status", of_receipts):
        states.raise_doubts(quantity)
        judge.faults[:0] = [Fault(NOT_RECEIVED, rows) for rows in states.rows("voided", "other")]
        for rows in states.rows("return"):
            columns["quantity"] = f"(CASE WHEN {rows} THEN -abs({quantity}) ELSE {quantity} END)"
    set_aside_odd_days(judge, columns["date"], quantity, (FUTURE,))
    _into_units(judge, columns)


def _into_units(judge: Judge, columns: dict[str, str]) -> None:
    if size := UnitReader(judge.values, columns["product"], judge.sound()).size("quantity"):
        columns["quantity"] = f"round({columns['quantity']} * {size}, 9)"
