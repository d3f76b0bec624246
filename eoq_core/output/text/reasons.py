"""Why each row of the order list says what it says. All text is plain."""

import math
from collections.abc import Iterator
from datetime import date, timedelta
from functools import lru_cache
from typing import Any

import pandas as pd

from eoq_core.schema.notation import day_text
from eoq_core.steps.step5_reorder import TOLERANCE

# Rows are worded so many at a time, since each becomes a tuple of Python objects.
_ROWS_AT_ONCE = 20_000


def with_reasons(rows: pd.DataFrame, today: date) -> pd.DataFrame:
    """Rows of a plan with a `reason`: the advice first, after any doubt about stock or demand."""
    reasons: list[str] = []
    facts = rows.select_dtypes(exclude="datetime")
    for first in range(0, len(facts), _ROWS_AT_ONCE):
        some = facts.iloc[first : first + _ROWS_AT_ONCE].astype(object).itertuples(index=False)
        reasons += [" ".join(_sentences(row, today)) for row in some]
    return rows.assign(reason=pd.Series(reasons, rows.index, dtype="str"))


def quantity(value: float) -> str:
    """To two decimals, so that 60.4 is seen to be above 60."""
    return f"{value:,.2f}".rstrip("0").rstrip(".") if abs(value) >= 0.1 else f"{value + 0.0:.2g}"


@lru_cache(maxsize=4096)
def _on(today: date, days: float) -> str:
    return day_text(today + timedelta(days=days), today)


def _sentences(row: Any, today: date) -> Iterator[str]:
    if row.stock_old:
        yield f"Stock was last counted on {_on(today, -row.stock_age)}: check it first."
    elif row.stock_assumed:
        yield "Stock is assumed, not counted: check it first."
    if row.demand_doubted:
        yield "Demand is assumed, not measured." if row.demand else "Demand is unknown: assumed 0."
    yield _advice(row, today)
    ordering = row.order_now and not (row.stock_assumed or row.order_up_to or row.limit)
    if ordering and row.lot >= row.order_quantity + (1 if row.pack_size == 1 else TOLERANCE):
        yield _rounding(row)
    yield from _supply(row, today)
    if not row.stock_assumed:
        yield from _shortage(row, today)
    guesses = []
    if row.lead_time_doubted:
        guesses.append(f"a lead time of {_days(row.lead_time)}")
    if row.order_quantity_doubted and row.order_now:
        guesses.append("the order quantity")
    if guesses and row.demand:
        yield f"Assumed: {' and '.join(guesses)}."


def _days(count: float) -> str:
    return f"{quantity(count)} day{'' if count == 1 else 's'}"


def _advice(row: Any, today: date) -> str:
    if row.demand == 0 and row.new_reorder_point <= TOLERANCE and math.isinf(row.order_day):
        return "Nothing to order: it has zero demand."
    if row.on_order:
        shelf = quantity(row.position - row.on_order)
        position = f"{shelf} on hand + {quantity(row.on_order)} on order = {quantity(row.position)}"
    else:
        position = f"{quantity(row.position)} on hand"
    point = f"the reorder point of {quantity(row.new_reorder_point)}"
    if row.new_reorder_point > row.reorder_point + TOLERANCE:
        point += f", raised from {quantity(row.reorder_point)}{_cause(row)}"
    if row.stock_assumed:
        stock = f"stock + {quantity(row.on_order)} on order" if row.on_order else "stock"
        return f"Order at least {quantity(row.lot)} if {stock} is at or below {point}."
    if row.order_now:
        side = "below" if row.position < row.new_reorder_point - TOLERANCE else "at"
        return f"Order {quantity(row.order_now)} now: {position} is {side} {point}."
    when = (
        "No order is due" if math.isinf(row.order_day) else f"Order by {_on(today, row.order_day)}"
    )
    return f"{when}: {position} is above {point}."


def _cause(row: Any) -> str:
    if not row.cause_name:
        return " for buyers of its substitutes"
    state = "is out" if row.cause_empty else "will run out"
    factor = " (by an assumed factor)" if row.cause_assumed else ""
    return f" because {row.cause_name} {state} and its buyers move here{factor}"


def _rounding(row: Any) -> str:
    if row.order_quantity < row.min_order:
        rule = f"the minimum order of {quantity(row.min_order)}"
    else:
        rule = f"packs of {quantity(row.pack_size)}"
    lots = round(row.order_now / row.lot)
    rounded = f"Each of {lots:,} lots is rounded" if lots > 1 else "Rounded"
    return f"{rounded} up from {quantity(row.order_quantity)} for {rule}."


def _supply(row: Any, today: date) -> Iterator[str]:
    if row.book_stock < 0:
        yield f"The negative stock of {quantity(row.book_stock)} counts as 0: recount it."
    if row.written_off and not row.on_hand_doubted:
        yield f"The {quantity(row.written_off)} recalled units do not count."
    if row.outage_kind:
        yield _outage(row, today)
    if row.order_now and not row.stock_assumed and row.held_until >= row.transit:
        yield "Today's order will be held too, unless another supplier fills it."
    if row.undated:
        yield f"{quantity(row.undated)} on order have no due date: one lead time is assumed."
    if row.unplaced:
        yield "An open order for this product fits no location and is not counted: check it first."


def _outage(row: Any, today: date) -> str:
    if row.outage_kind in ("overdue", "gap"):
        back = _on(today, row.outage_end + 1)
        if row.outage_kind == "overdue":
            return (
                f"{quantity(row.overdue)} on order are overdue since {_on(today, -row.late)}: "
                "chase them, or remove the order if it is settled. "
                f"No delivery is assumed before {back}."
            )
        state = "Out of stock" if row.on_hand <= TOLERANCE else "Stock will not last"
        return f"{state} until the next delivery, assumed on {back}."
    start = f" from {_on(today, row.outage_start)}" if row.outage_start else ""
    end = "further notice" if math.isinf(row.outage_end) else _on(today, row.outage_end)
    return f"A {row.outage_kind} holds deliveries{start} until {end}."


def _shortage(row: Any, today: date) -> Iterator[str]:
    if row.expedite:
        first, last = _on(today, row.uncovered_first), _on(today, row.uncovered_last)
        days = f"on {first}" if first == last else f"from {first} to {last}"
        more = " at least" if row.cut_short else ""
        missing = quantity(row.expedite)
        if row.held_until >= row.transit:
            fix = f": expedite {missing} or buy them elsewhere"
        elif row.outage_kind == "gap" and row.arrival > row.transit:
            # Only a distant order is the trouble, so a new one would come sooner.
            fix = f": bring the open order forward, or order {missing} to bridge the gap"
        else:
            fix = f", before a new order can arrive: expedite {missing}"
        yield f"Short {days}{more}{fix}."
    elif row.later_first < math.inf:
        warning = f"Expected to run short from {_on(today, row.later_first)}"
        stopping = row.outage_start - 1 if row.outage_start > 0 else math.inf
        last_chance = min(row.later_first, stopping) - row.transit
        if last_chance < 0 or row.outage_kind == "recall":
            yield f"{warning}."
        else:
            yield f"{warning}, unless extra is ordered by {_on(today, last_chance)}."
