"""Values that have the right type, but that no shop can have and no plan can be made of.

They are refused in an import and in an edit, undo included. A workspace that is only opened is
not checked, since whatever a release has written must go on opening.
"""

from collections.abc import Iterator
from datetime import date
from typing import Any

import pandas as pd
from pydantic import BaseModel

from eoq_core.errors import InputError
from eoq_core.schema.product_fields import SUPPLIER_FIELDS, check_products, check_term
from eoq_core.schema.tables import TABLES, tidy
from eoq_core.workspace.storage.daily_records import PurchaseOrder, SupplierTerm
from eoq_core.workspace.storage.records import Record, Setting, StoredGroup, TermEdit

# Wider than the date fields on screen and than intake allow, and inside pandas' own limits.
_FIRST_YEAR, _LAST_YEAR = 1900, 2199
# Whole numbers end at 9.2e18. A barcode read as a quantity is well below this, and is kept.
_LARGEST_NUMBER = 1e18
# These may lie any time ahead: some systems write 9999-12-31 for "until further notice".
_EXPECTED_DAYS = {"due", "promised", "start", "end", "expiry_date", "valid_from", "valid_to"}


def check_record(record: Record) -> None:
    if getattr(record, "removed", False):
        return
    for name, value in _values(record):
        check_value(name, value)
    match record:
        case Setting(name="today", value=str(day)):
            check_value("today", date.fromisoformat(day))
        case SupplierTerm(field=field) if field not in SUPPLIER_FIELDS:
            raise InputError(f"A supplier has no term '{field}'.")
        case TermEdit(field=field, value=value) | SupplierTerm(field=field, value=value):
            if type(check_term(field, value)) is not type(value):
                raise InputError(f"The {_spaced(field)} cannot be '{value}'.")
        case StoredGroup(name=name, products=() | (_,)):
            raise InputError(f"The group '{name}' cannot have fewer than two products.")
        case PurchaseOrder(items=()):
            raise InputError("An order cannot be without products.")


def check_rows(table: str, rows: pd.DataFrame) -> None:
    """Of a file that was added, or the sales' totals."""
    for column in TABLES[table].columns:
        if column.name not in rows:
            continue
        values = rows[column.name]
        if column.kind != "text":
            values = values.astype(column.dtype)
        if column.required and values.isna().any():
            raise InputError(f"A row has no {_spaced(column.name)}.")
        if column.kind != "text" and values.notna().any():
            check_value(column.name, values.min())
            check_value(column.name, values.max())
    if table == "products":
        check_products(tidy(table, rows))


def check_value(name: str, value: object) -> None:
    if isinstance(value, date) and name not in _EXPECTED_DAYS:
        if not _FIRST_YEAR <= value.year <= _LAST_YEAR:
            raise InputError(f"The {_spaced(name)} cannot be in the year {value.year}.")
    elif isinstance(value, int | float) and abs(value) > _LARGEST_NUMBER:
        raise InputError(f"The {_spaced(name)} cannot be that large.")


def _values(model: BaseModel) -> Iterator[tuple[str, Any]]:
    for name, value in vars(model).items():
        for each in value if isinstance(value, tuple) else [value]:
            if isinstance(each, BaseModel):
                yield from _values(each)
            else:
                yield name, each


def _spaced(name: str) -> str:
    return {"when": "time", "entered": "time of entry"}.get(name, name.replace("_", " "))
