"""The cells of every table but sales, as typed rows."""

from __future__ import annotations

from eoq_core.intake.layout.filling import OPENS_TOTAL, TOTAL
from eoq_core.intake.layout.headers import rank
from eoq_core.intake.layout.sections import MARGIN
from eoq_core.intake.parsing.columns import read_column
from eoq_core.intake.parsing.delivery_rows import complete_orders, complete_receipts
from eoq_core.intake.parsing.judging import HEADING, SUM, Fault, Judge
from eoq_core.intake.parsing.naming import Naming
from eoq_core.intake.parsing.stock_rows import complete_products, complete_stock
from eoq_core.intake.parsing.subtotals import set_aside_groups, set_aside_sums
from eoq_core.intake.scratch import literal
from eoq_core.schema.events import PROMOTION
from eoq_core.schema.tables import TABLES

OTHER_NAME = "other name"

_COMPLETE = {
    "stock": complete_stock,
    "products": complete_products,
    "orders": complete_orders,
    "receipts": complete_receipts,
}
# The columns that a row of totals would add up.
_SUMMED = ("on_hand", "lead_time", "quantity")
# The columns that a table's own module reads.
_READ_APART = {
    "stock": ("date", "on_hand", "status"),
    "products": ("on_hand", "order_days", "discontinued", "valid_from", "valid_to"),
}
_IMPOSSIBLE = {
    "price": ("= 0", "Write the price on offer, or leave it blank"),
    "discount": ("= 1", "Write a share below 100%"),
    "lift": ("> 100", "Write how many times the usual demand it sells, such as 2.5"),
}


def row_columns(judge: Judge) -> dict[str, str]:
    """SQL for each canonical column that the file has. Tells the judge what to check."""
    values = judge.values
    table = TABLES[values.layout.table]
    columns = {"line": "line"}
    if values.has("product") and "product" in table.required:
        columns |= _names(judge)
    for column in table.columns:
        apart = column.name in columns or column.name in _READ_APART.get(table.name, ())
        if values.has(column.name) and not apart:
            forgiving = table.name in _COMPLETE and column.name not in ("date", "in_stock")
            columns[column.name] = read_column(judge, column, forgiving=forgiving)
    if table.name in _COMPLETE:
        _COMPLETE[table.name](judge, columns)
        _set_aside_furniture(judge, columns)
    if table.name == "stock" and "on_hand" in columns:
        set_aside_sums(judge, columns, "on_hand")
    if table.name == "events":
        _complete_events(judge, columns)
    if "end" in columns:
        backwards = f"{columns['end']} < {columns['start']}"
        judge.faults.append(Fault("end before start", backwards, "end", "Correct either"))
    return columns


def _complete_events(judge: Judge, columns: dict[str, str]) -> None:
    if "kind" not in columns:
        columns["kind"] = literal(PROMOTION)
        judge.values.notes.append(
            f"{judge.values.layout.grid.name} names no kinds, so each row was taken for a "
            "promotion. If that is wrong, add a column headed kind."
        )
    for role, (test, fix) in _IMPOSSIBLE.items():
        if role in columns:
            judge.faults.append(Fault(f"impossible {role}", f"{columns[role]} {test}", role, fix))


def _names(judge: Judge) -> dict[str, str]:
    naming = Naming(judge.values)
    judge.faults.append(Fault("no product", f"{naming.product} IS NULL", "product", "Fill it in"))
    names = {"product": naming.product} | ({"name": naming.name} if naming.name else {})
    others = [other for other in dict.fromkeys(naming.others) if other != naming.product]
    return names | {f"{OTHER_NAME} {number}": other for number, other in enumerate(others)}


def _set_aside_furniture(judge: Judge, columns: dict[str, str]) -> None:
    """Totals, and rows without a product or a number, such as a note or one more picture."""
    values = judge.values
    measures: list[str | None] = [columns[role] for role in _SUMMED if role in columns]
    for measure in measures or [None]:
        judge.totals(measure)
    if values.layout.canonical:
        return
    labels = [values.cells.text(role) for role in ("product", "name") if values.has(role)]
    label = f"lower(coalesce({', '.join(labels)}, ''))"
    numbers = [f"coalesce({columns[role]}, 0) = 0" for role in _SUMMED if role in columns]
    bare = " AND ".join([f"{columns['product']} IS NULL", *numbers])
    is_total = f"regexp_matches({label}, {literal(TOTAL)})"
    if len(labels) > 1:  # With a code and a name, it is a product called "Total".
        is_total += f" AND ({labels[0]} IS NULL OR {labels[1]} IS NULL)"
        if rank(values.layout.table, "name", values.header("product")) is None:
            is_total += f" OR {_opens_total(labels[0])} AND {labels[1]} IS NULL"
    if values.has(MARGIN):
        is_total += f" OR {_opens_total(values.cells.text(MARGIN))}"
    judge.faults[:0] = [Fault(SUM, is_total), Fault(HEADING, bare)]
    if "on_hand" in columns:
        set_aside_groups(judge, columns["on_hand"], is_total)


def _opens_total(label: str) -> str:
    return f"coalesce(regexp_matches(lower({label}), {literal(OPENS_TOTAL)}), false)"
