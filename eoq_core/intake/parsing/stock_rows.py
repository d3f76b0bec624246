"""Counts of stock, in a stock report or inside an item list, and an item list's other terms."""

from __future__ import annotations

from dataclasses import replace

import pandas as pd

from eoq_core.errors import InputError
from eoq_core.intake.knowledge.vocabulary import phrases_in, synonyms
from eoq_core.intake.layout.filling import TOTAL
from eoq_core.intake.layout.mapping import role_of
from eoq_core.intake.options import BY_LOCATIONS
from eoq_core.intake.parsing.columns import holds_rates, read_share
from eoq_core.intake.parsing.dates import parse_start
from eoq_core.intake.parsing.judging import (
    HEADING,
    REMARK,
    WRITE_A_DATE,
    WRITE_A_NUMBER,
    Fault,
    Judge,
    quoted,
)
from eoq_core.intake.parsing.numbers import Numbers, is_marked, read_flags
from eoq_core.intake.parsing.odd_days import FUTURE, set_aside_odd_days
from eoq_core.intake.parsing.states import is_among, mentions, of_stock, states_of
from eoq_core.intake.parsing.stops import find_stops, read_validity
from eoq_core.intake.parsing.subtotals import set_aside_headings
from eoq_core.intake.parsing.units import UnitReader
from eoq_core.intake.parsing.values import Values
from eoq_core.intake.scratch import literal
from eoq_core.schema.notation import day_text
from eoq_core.schema.product_fields import weekdays

NOT_STOCKED = "not stocked"

_IN_UNITS = (
    *("on_hand", "demand", "demand_sd", "order_quantity", "min_order", "max_stock", "safety_stock"),
    "pack_size",
)
_A_UNIT = ("price", "cost", "holding_cost", "penalty")


def complete_stock(judge: Judge, columns: dict[str, str]) -> None:
    values = judge.values
    columns["date"] = _moment_of_count(judge)
    if values.has("on_hand"):
        _read_counts(judge, columns)
    if "in_stock" not in columns and values.has("out_of_stock"):
        share = read_share(values, "out_of_stock")
        outside = f"{share} NOT BETWEEN 0 AND 1"
        judge.faults.append(
            Fault("out of stock outside 0 to 1", outside, "out_of_stock", "Write a share")
        )
        columns["in_stock"] = f"(1 - {share})"
    levels = [role for role in ("on_hand", "in_stock") if role in columns]
    unknown = " AND ".join(f"{columns[role]} IS NULL" for role in levels)
    by_locations = values.layout.shape == BY_LOCATIONS
    judge.faults.append(
        Fault(NOT_STOCKED, unknown)
        if by_locations
        else Fault("no stock level", unknown, levels[0], "Fill it in")
    )
    if blocked := _blocking_status(values, columns[levels[0]]):
        columns["status"] = blocked
    if "location" in columns:
        _set_aside_other_places(judge)
    if values.has("date") and values.layout.shape == "lines":
        set_aside_odd_days(judge, f"({columns['date']})::DATE", columns[levels[0]], (FUTURE,))


def _set_aside_other_places(judge: Judge) -> None:
    values = judge.values
    spelt = values.spellings(values.cells.text("location"))
    barred = spelt.map(lambda place: is_among("not_for_sale_at", place.split("/")[0])).astype(bool)
    if values.layout.canonical or not barred.any() or barred.all():
        return
    rows = values.look_up(values.cells.text("location"), barred)
    judge.faults.insert(0, Fault("not a place that sells", f"coalesce({rows}, false)"))
    values.notes.append(
        f"{values.layout.grid.name}: not taken for stock to sell: {quoted(list(spelt[barred]))}."
    )


def _moment_of_count(judge: Judge) -> str:
    """A count keeps its time of day until the day's last is chosen."""
    values = judge.values
    if values.has("date") or values.has("year"):
        moment = f"({values.moment('date')[0]})::TIMESTAMP"
        judge.needs("date", moment, WRITE_A_DATE)
        return moment
    name, day = values.layout.grid.name, parse_start(values.options.start)
    if day is None and (day := values.title_day()):
        values.notes.append(
            f"{name} was taken for the count of {day_text(day)}, going by its title. If that is "
            "wrong, set the day (--start DATE)."
        )
    if day is None:
        values.notes.append(
            f"{name} has no date, so it is taken for today's count. If it is older, set its day "
            "(--start DATE)."
        )
    return f"TIMESTAMP '{day}'" if day else "NULL::TIMESTAMP"


def _read_counts(judge: Judge, columns: dict[str, str]) -> None:
    values = judge.values
    count = _count(values, "on_hand")
    if _blank_is_zero(values):
        values.notes.append(
            f"{values.layout.grid.name} writes no zeros, so a blank count was read as 0."
        )
        remark = f"regexp_matches(lower({values.cells.text('product')}), {literal(REMARK)})"
        judge.faults.append(Fault(HEADING, f"c.on_hand IS NULL AND {remark}"))
        set_aside_headings(judge)
        count = f"(CASE WHEN coalesce(c.on_hand, '-') IN ('-', '–') THEN 0 ELSE {count} END)"
    if untracked := _not_stocked(values, "on_hand"):
        judge.faults.insert(0, Fault(NOT_STOCKED, untracked))
    judge.needs("on_hand", count, f"{WRITE_A_NUMBER} (units)", required=False)
    held = _held_back(values, count, columns.pop("reserved", None))
    size = UnitReader(values, columns["product"], judge.sound()).size("on_hand")
    for role, amount in {"on_hand": count, "reserved": held}.items():
        if amount:
            columns[role] = f"({amount} * {size})" if size else amount
    if size and values.has("loose"):
        loose = values.number("loose")
        columns["on_hand"] = f"list_sum([{columns['on_hand']}, {loose}])"
    if values.has("lot"):
        columns["lot"] = values.cells.text("lot")


def _count(values: Values, role: str) -> str:
    def with_words(numbers: pd.Series, column: Numbers) -> pd.Series:
        worded = column.texts[numbers.isna()]
        none_left = worded.index[worded.map(lambda text: is_among("none_left", text)).astype(bool)]
        return numbers.mask(column.percentages).mask(numbers.index.isin(none_left), 0.0)

    return values.number(role, with_words)


def _not_stocked(values: Values, role: str) -> str | None:
    """SQL for the rows of which the system keeps no count."""
    tests = []
    if values.has("tracked"):
        tests.append(f"NOT coalesce({values.mapped('tracked', is_marked)}, false)")
    if not values.is_typed(role):
        text = values.cells.text(role)
        worded = values.spellings(text)[values.numbers(role).isna()]
        if words := [literal(word) for word in worded if is_among("not_stocked", word)]:
            tests.append(f"coalesce({text} IN ({', '.join(words)}), false)")
    return f"({' OR '.join(tests)})" if tests else None


def _blank_is_zero(values: Values) -> bool:
    """Ledgers leave a balance of 0 blank. On a count sheet, a blank was not counted."""
    layout = values.layout
    if layout.canonical or values.is_typed("on_hand") or (values.numbers("on_hand") == 0).any():
        return False
    products = values.spellings(values.cells.text("product"))
    is_ledger = (
        mentions("balances", values.header("on_hand"))
        or products.str.lower().str.contains(TOTAL).any()
    )
    if layout.shape != BY_LOCATIONS and not (layout.shape == "lines" and is_ledger):
        return False
    blank = "coalesce(c.on_hand, '-') IN ('-', '–') AND c.product IS NOT NULL"
    return bool(values.count(blank))


def _held_back(values: Values, count: str, reserved: str | None) -> str | None:
    """SQL for the part of the count that cannot be sold, unless the count leaves it out already."""
    if values.has("available"):
        rest = f"({count} - {values.number('available')})"
        return f"(CASE WHEN {rest} >= 0 THEN {rest} ELSE {reserved or 'NULL'} END)"
    if not phrases_in(values.header("on_hand")).isdisjoint(synonyms("stock", "available")):
        return None
    if values.has("blocked") and not mentions("unrestricted", values.header("on_hand")):
        return f"(coalesce({reserved or 0}, 0) + coalesce({values.number('blocked')}, 0))"
    return reserved


def _blocking_status(values: Values, level: str) -> str | None:
    """SQL for the word by which a lot cannot be sold."""
    cases = []
    for states in states_of(values, "status", of_stock):
        role = states.role
        states.raise_doubts(level)
        cases += [f"WHEN {rows} THEN {values.label(role)}" for rows in states.rows("other")]
        if words := states.words("other"):
            values.notes.append(
                f"{values.layout.where(role)}: stock marked {quoted(words)} cannot be sold."
            )
    return f"(CASE {' '.join(cases)} END)" if cases else None


def complete_products(judge: Judge, columns: dict[str, str]) -> None:
    values = judge.values
    if values.has("on_hand"):
        columns["on_hand"] = _listed_stock(judge)
    if values.has("order_days"):
        days = values.mapped("order_days", lambda texts: texts.where(texts.map(_names_weekdays)))
        fault = judge.unreadable("order_days", days, "Write weekdays, such as Mon, Thu")
        columns["order_days"] = judge.without_odd_cells(days, [fault])
    if "pack_size" not in columns and values.has("conversion"):
        columns["pack_size"] = f"nullif({values.number('conversion')}, 1)"
    for role in filter(columns.__contains__, ("price", "cost")):
        columns[role] = values.for_one_unit(role, columns[role])
    _into_units(judge, columns)
    if holds_rates(values):
        columns["holding_cost"] = f"({columns['holding_cost']} * {columns['cost']})"
        values.notes.append(
            f"{values.layout.where('holding_cost')} was read as a share of the cost, each year."
        )
    columns |= read_validity(values) | find_stops(judge)
    if values.has("preferred"):
        columns["preferred"] = f"{values.mapped('preferred', read_flags)} = 1"
    if values.has("lot"):
        columns["lot"] = values.cells.text("lot")


def _listed_stock(judge: Judge) -> str:
    """An item list has no room for locations or reservations, so its count is the free total."""
    values, counts = judge.values, []
    for role in [role for role in values.cells.types if role_of(role) == "on_hand"]:
        count = _count(values, role)
        odd = judge.unreadable(role, count, f"{WRITE_A_NUMBER} (units)")
        if untracked := _not_stocked(values, role):
            odd = replace(odd, condition=f"{odd.condition} AND NOT {untracked}")
            count = f"(CASE WHEN NOT {untracked} THEN {count} END)"
        counts.append(judge.without_odd_cells(count, [odd]))
    name, total = values.layout.grid.name, counts[0]
    if len(counts) > 1:
        total = f"list_sum([{', '.join(counts)}])"
        values.notes.append(
            f"{name}: the stock of {len(counts)} locations was added up. Given as stock too, the "
            "file keeps them apart."
        )
    reserved = values.number("reserved") if values.has("reserved") else None
    if len(counts) == 1 and (held := _held_back(values, total, reserved)):
        values.notes.append(f"{name}: what is reserved or blocked was taken off the stock on hand.")
        return f"({total} - coalesce({held}, 0))"
    return total


def _names_weekdays(text: str) -> bool:
    try:
        weekdays(text)
    except InputError:
        return False
    return True


def _into_units(judge: Judge, columns: dict[str, str]) -> None:
    """Quantities and prices by the pack, as quantities and prices by the unit."""
    values = judge.values
    reader = UnitReader(values, columns["product"], judge.sound())
    for role in [role for role in (*_IN_UNITS, *_A_UNIT) if role in columns]:
        if size := reader.size(role):
            columns[role] = f"({columns[role]} {'*' if role in _IN_UNITS else '/'} {size})"
