"""What events do to a row of the order list, and to a supplier's rows in all. All text is plain."""

import math
from collections.abc import Iterator
from datetime import date, timedelta
from typing import Any

import pandas as pd

from eoq_core.schema.events import CLOSED, DELAY, DELIST, EVENT_NOUNS, LAUNCH, PROMOTION
from eoq_core.schema.notation import count_text, day_text, quantity_text, span_text


def _on(today: date, days: float) -> str:
    return day_text(today + timedelta(days=days), today)


def when_text(start: float, end: float, today: date) -> str:
    """Days from today as dates, leaving out a start that has passed."""
    if math.isinf(end):
        return f"from {_on(today, start)}" if start > 0 else "until further notice"
    if start == end:
        return f"on {_on(today, start)}"
    return (
        f"from {_on(today, start)} to {_on(today, end)}"
        if start > 0
        else f"until {_on(today, end)}"
    )


def event_subject(row: Any, today: date) -> str:
    """The row's event, as the subject of a sentence."""
    words = ["The", EVENT_NOUNS[row.event].lower()]
    # The reason has described the row's own outage already.
    is_told = (
        row.event == row.outage_kind and row.event_start == row.outage_start and not row.event_of
    )
    if row.event_name and not is_told:
        words.append(f"'{row.event_name}'")
    if row.event_of:
        words.append(f"of {row.event_of}")
    if row.event in (DELIST, LAUNCH):
        words.append(f"on {_on(today, row.event_start)}")
    elif not is_told:
        words.append(when_text(row.event_start, row.event_end, today))
    if row.event_count > 1:
        words[-1] += f", with {count_text(row.event_count - 1, 'other event')},"
    return " ".join(words)


def event_effect(row: Any, today: date) -> Iterator[str]:
    """By how much events move the row. The advice has already said if they raise its point."""
    if not row.event or row.limit in ("postponed", "delisting", "delisted"):
        return
    if row.inherited and row.event == DELIST and row.event_of:
        a_day = quantity_text(row.inherited)
        yield f"Its demand includes {a_day} a day from {row.event_of}, which is delisted."
        return
    effects, change = [], round(row.event_point_change)
    if change and math.isclose(row.new_reorder_point, row.reorder_point, abs_tol=0.5):
        effects.append(
            f"{'raises' if change > 0 else 'lowers'} the reorder point by {abs(change):,}"
        )
    if row.event_units and not row.stock_assumed:
        units = quantity_text(abs(row.event_units))
        effect = f"adds {units} to" if row.event_units > 0 else f"takes {units} off"
        effects.append(f"{effect} today's order")
    if effects:
        yield f"{event_subject(row, today)} {' and '.join(effects)}."
    elif row.event == DELIST and not row.event_of:
        yield f"It is delisted on {_on(today, row.event_start)}: orders run its stock out by then."
    elif row.event == LAUNCH:
        yield f"It goes on sale on {_on(today, row.event_start)}."


def short_event(row: Any) -> str:
    """A few words for a grid, or none if no event bears on the row."""
    if row.delist_day <= 0:
        return "Delisted"
    if row.limit == "postponed" or not row.event:
        return ""
    if row.event_of:
        return "Substitute promoted" if row.event == PROMOTION else "Extra buyers"
    if row.ahead:
        return f"Ahead of {'closure' if row.event == CLOSED else 'delay'}"
    noun = EVENT_NOUNS[row.event].capitalize()
    return f"{noun} coming" if row.event_start > 0 else noun


def supplier_notes(table: pd.DataFrame, today: date) -> list[str]:
    """For each supplier who is out as a whole: what will be missing, and what is done about it."""
    out = table[(table["outage_supplier"] != "") & table["outage_in_sight"]]
    notes = []
    for _, rows in out.groupby(["outage_start", "outage_end", "outage_supplier"]):
        first, counted = rows.iloc[0], rows[~rows["stock_assumed"]]
        when = when_text(first["outage_start"], first["outage_end"], today)
        products = rows["product"].nunique()
        sentences = [f"{first['outage_supplier']} cannot deliver {when}."]
        whose = "its product" if products == 1 else f"its {products:,} products"
        if len(short := counted[counted["missed_while_out"] > 0]):
            more = "at least " if short["cut_short"].any() else ""
            sentences.append(
                f"Of {whose}, {short['product'].nunique():,} will run short meanwhile, by {more}"
                f"{count_text(short['missed_while_out'].sum())} in all: find those elsewhere."
            )
        elif len(counted):
            sentences.append(f"If you follow the list, {whose} will last through it.")
        sentences += _buying_ahead(counted, today)
        if uncounted := rows.loc[rows["stock_assumed"], "product"].nunique():
            sentences.append(f"This leaves out {uncounted:,} whose stock is not counted.")
        notes.append(" ".join(sentences))
    return notes


def _buying_ahead(rows: pd.DataFrame, today: date) -> list[str]:
    ahead = rows[(rows["ahead_units"] > 0) & (rows["outage_kind"] == DELAY)]
    if ahead.empty:
        return []
    first, last = (today + timedelta(days=day) for day in ahead["ahead_day"].agg(["min", "max"]))
    when = span_text(first, last, today)
    if first == last:
        when = "today" if last == today else f"on {day_text(last, today)}"
    units = count_text(ahead["ahead_units"].sum())
    return [f"The last orders to get through are to be placed {when}, for about {units}."]
