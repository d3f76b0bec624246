"""The cells of every table but sales, as typed rows."""

from __future__ import annotations

import pandas as pd

from eoq_core.intake.knowledge.vocabulary import WORDS, phrases, squashed, words_of
from eoq_core.intake.layout.mapping import STATUSES
from eoq_core.intake.parsing.dates import parse_start
from eoq_core.intake.parsing.judging import Fault, Judge, is_flagged
from eoq_core.intake.parsing.lines import WRITE_A_DATE, WRITE_A_NUMBER, product_of, says
from eoq_core.intake.parsing.numbers import Numbers
from eoq_core.intake.parsing.values import Values
from eoq_core.schema.periods import DAYS_A_YEAR
from eoq_core.schema.tables import TABLES, Column

NOT_OPEN = "delivered or cancelled"

# For a column tied to time: the days in its canonical unit, and the power of time in that unit.
_TIME = {
    "lead_time": (1.0, 1.0),
    "demand": (1.0, -1.0),
    "demand_sd": (1.0, -0.5),
    "review_period": (1.0, 1.0),
    "shelf_life": (1.0, 1.0),
    "holding_cost": (DAYS_A_YEAR, -1.0),
}
# The column that a row of totals would add up.
_SUMMED = {
    "stock": "on_hand",
    "products": "lead_time",
    "orders": "quantity",
    "receipts": "quantity",
}


def row_columns(judge: Judge) -> dict[str, str]:
    """SQL for each canonical column that the file has. Tells the judge what to check."""
    values = judge.values
    table = TABLES[values.layout.table]
    columns = {"line": "line"}
    for column in table.columns:
        if column.name in values.cells.types:
            columns[column.name] = _read(judge, column)
    if table.name == "stock":
        _complete_stock(judge, columns)
    if table.name == "products":
        _find_discontinued(values, columns)
    if table.name == "orders":
        _keep_open(judge, columns)
    if table.name in _SUMMED:
        judge.totals(columns.get(_SUMMED[table.name]))
    if "end" in columns:
        backwards = f"{columns['end']} < {columns['start']}"
        judge.faults.append(Fault("end before start", backwards, "end", "Correct either"))
    return columns


def _read(judge: Judge, column: Column) -> str:
    values, role = judge.values, column.name
    if role == "kind":
        value, fix = values.mapped(role, _outage_kinds), "Write delay or recall"
    elif role == "status":
        return values.mapped(role, lambda texts: texts.where(says("unsellable")(texts)))
    elif column.kind == "text":
        value = product_of(values) if role == "product" else values.label(role)
        if column.required:
            judge.faults.append(Fault(f"no {role}", f"{value} IS NULL", role, "Fill it in"))
        return value
    elif column.kind == "date":
        # A count keeps its time of day until the day's last is chosen.
        value, fix = f"({values.moment(role)[0]})::TIMESTAMP", WRITE_A_DATE
        value += "" if (values.layout.table, role) == ("stock", "date") else "::DATE"
    elif column.kind == "flag":
        value, fix = f"({values.mapped(role, is_flagged)})::DOUBLE", "Write yes or no"
    elif column.kind == "share":
        value, fix = _share(judge, role), f"Write {column.plain_unit}"
    else:
        value, fix = _number(values, role), f"{WRITE_A_NUMBER} ({column.plain_unit})"
    judge.needs(role, value, fix, required=column.required or role == "date")
    if column.lowest == 0:
        reason = f"negative {role.replace('_', ' ')}"
        judge.faults.append(
            Fault(
                reason, f"{value} < {column.lowest}", role, f"Write 0 or more ({column.plain_unit})"
            )
        )
    return value


def _header(values: Values, role: str) -> str:
    column = values.layout.columns.get(role)
    return column.header if column else ""


def _share(judge: Judge, role: str) -> str:
    header = _header(judge.values, role)
    if role == "service_level":  # No service level is below a half, so 95 can only be 95%.
        value = judge.values.share(role, in_percent=False)
        value = f"(CASE WHEN {value} > 1 THEN {value} / 100 ELSE {value} END)"
    else:
        in_percent = "%" in header or bool({"percent", "pct"} & set(words_of(header)))
        value = judge.values.share(role, in_percent)
    reason = f"{role.replace('_', ' ')} outside 0 to 1"
    judge.faults.append(
        Fault(reason, f"{value} NOT BETWEEN 0 AND 1", role, "Write a share, such as 0.4 or 40%")
    )
    return value


def _number(values: Values, role: str) -> str:
    """The number in its canonical unit, if the header or the cell names another unit of time."""
    if role not in _TIME:
        return values.number(role)
    unit, power = _TIME[role]
    header = _header(values, role)
    days = next(
        (WORDS["days_in"][word] for word in words_of(header) if word in WORDS["days_in"]), unit
    )
    if days != unit:
        values.notes.append(
            f"{values.layout.where(role)} was converted from the unit of time in its header."
        )
    if values.is_typed(role):
        return f"({values.number(role)} * {(days / unit) ** power})"

    def convert(numbers: pd.Series, column: Numbers) -> pd.Series:
        return (
            numbers.mask(column.percentages | ("%" in header))
            * (column.days.fillna(days) / unit) ** power
        )

    return values.number(role, convert)


def _outage_kinds(texts: pd.Series) -> pd.Series:
    kinds = {word: kind for kind in ("delay", "recall") for word in phrases(kind)}
    return texts.map(squashed).map(kinds).astype("str")


def _find_discontinued(values: Values, columns: dict[str, str]) -> None:
    """Any of a flag, a status, and "Active: no" can say that a product is not ordered again."""
    signs = [columns["discontinued"]] if "discontinued" in columns else []
    if "active" in values.cells.types:
        inactive = values.mapped(
            "active", lambda texts: ~is_flagged(texts) | says("retired")(texts)
        )
        signs.append(f"{inactive}::DOUBLE")
    for role in STATUSES:
        if role in values.cells.types:
            signs.append(f"{values.mapped(role, says('retired'))}::DOUBLE")
    if signs:
        columns["discontinued"] = f"greatest({', '.join(signs)})"


def _keep_open(judge: Judge, columns: dict[str, str]) -> None:
    """A list of purchase orders also holds those that came, or were called off."""
    values = judge.values
    for role in values.cells.types.keys() & set(STATUSES):
        closed = values.mapped(role, lambda texts: says("voided")(texts) | says("closed")(texts))
        judge.faults.insert(0, Fault(NOT_OPEN, f"coalesce({closed}, false)"))
    outstanding = not phrases("outstanding").isdisjoint(words_of(_header(values, "quantity")))
    if "received" in values.cells.types and not outstanding:
        received = f"coalesce({values.number('received')}, 0)"
        columns["quantity"] = f"({columns['quantity']} - {received})"
        judge.faults.append(Fault(NOT_OPEN, f"{received} > 0 AND {columns['quantity']} <= 0"))
        values.notes.append(f"{values.layout.where('received')} was taken off each order.")


def _complete_stock(judge: Judge, columns: dict[str, str]) -> None:
    values = judge.values
    if "date" not in columns and values.options.start:
        columns["date"] = f"TIMESTAMP '{parse_start(values.options.start)}'"
    elif "date" not in columns:
        columns["date"] = "NULL::TIMESTAMP"
        values.notes.append(
            f"{values.layout.grid.name} has no date, so it is taken for today's count. If it is "
            "older, set its day (--start DATE)."
        )
    if "in_stock" not in columns and "out_of_stock" in values.cells.types:
        columns["in_stock"] = f"(1 - {_share(judge, 'out_of_stock')})"
    if "lot" in values.cells.types and "on_hand" in columns:
        columns["lot"] = values.cells.text("lot")
    levels = [role for role in ("on_hand", "in_stock") if role in columns]
    unknown = " AND ".join(f"{columns[role]} IS NULL" for role in levels)
    judge.faults.append(Fault("no stock level", unknown, levels[0], "Fill it in"))
