"""The form that says which table a file is, which column is which, and how its cells are spelt."""

from dataclasses import replace
from datetime import date
from functools import cache
from typing import Protocol
from zoneinfo import available_timezones

import streamlit as st

from eoq_core.intake.layout.headers import roles
from eoq_core.intake.layout.survey import Survey
from eoq_core.intake.options import ALL_SHEETS, DATE_ORDERS, SHAPES, ReadOptions
from eoq_core.intake.parsing.days import EARLIEST, LATEST
from eoq_core.schema.tables import TABLES

_ACROSS = 4
_MOST_SHOWN = 400
# Shown at once, beside those that are needed or were found.
_USUAL = {
    "sales": ("quantity", "basket"),
    "stock": ("date", "on_hand", "in_stock"),
    "products": ("lead_time", "demand", "on_hand"),
    "orders": ("due",),
    "outages": ("end", "kind"),
    "events": ("end", "product", "price", "discount", "lift"),
}
_NONE, _AUTOMATIC = "(none)", "Work it out"
_LABELS = {
    "from": "Runs out",
    "to": "Bought instead",
    "basket": "Receipt or order",
    "total": "Line total",
    "demand_sd": "Demand's deviation",
    "lot": "Lot or bin",
    "received": "Received so far",
    "void": "Voided (yes or no)",
    "cancelled": "Cancelled on",
    "returned": "Returned (yes or no)",
    "kind": "Type",
    "unit": "Unit of the quantity",
    "base_unit": "Unit that stock is kept in",
    "conversion": "Conversion factor",
    "base_quantity": "Quantity in single units",
    "pack_size": "Units in a pack",
    "handle": "Shared by a product's variants",
    "other_code": "Second code, such as a barcode",
    "available": "Free to sell",
    "blocked": "Blocked or damaged",
    "active": "Active (yes or no)",
    "preferred": "Preferred supplier (yes or no)",
    "order": "Order number",
    "arrived": "Delivered on",
    "drop_ship": "Drop-shipped (yes or no)",
    "kit": "Kit (yes or no)",
    "parent": "Parent line",
    "rejected": "Units rejected",
    "finished": "Closed (yes or no)",
}
_ENCODINGS = {
    "utf-8": "UTF-8",
    "cp1252": "Western (Windows)",
    "cp850": "Western (DOS)",
    "mac_roman": "Western (Mac)",
    "cp1250": "Central European",
    "cp1257": "Baltic",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp874": "Thai",
    "cp932": "Japanese",
    "gb18030": "Chinese, simplified",
    "big5": "Chinese, traditional",
    "cp949": "Korean",
}
_FORMATS = {
    "shape": ("Layout", SHAPES),
    "date_order": ("Order of dates", DATE_ORDERS),
    "decimal": ("Decimal mark", {".": "point: 1,234.5", ",": "comma: 1.234,5"}),
    "separator": ("Separator", {",": "comma", ";": "semicolon", "tab": "tab", "|": "bar"}),
    "encoding": ("Encoding", _ENCODINGS),
}


class Rereading(Protocol):
    def __call__(self, table: str, options: ReadOptions, *, read: bool) -> None: ...


def first_rows(found: Survey) -> None:
    st.dataframe(found.sample.iloc[:, :_MOST_SHOWN], hide_index=True, alt="The file's first rows")


def mapper(found: Survey, options: ReadOptions, change: Rereading, key: str) -> None:
    _source(found, options, change, key)
    first_rows(found)
    usual = {*TABLES[found.table].required, *_USUAL.get(found.table, ()), *found.columns}
    mappable = [role for role in roles(found.table) if role != "amount"]
    main = [role for role in mappable if role in usual]
    more = [role for role in mappable if role not in usual]

    def read() -> None:
        values = {name: st.session_state[f"{name}-{key}"] for name in (*_FORMATS, "time_zone")}
        start = st.session_state[f"first-day-{key}"]
        chosen = {role: st.session_state[f"column-{role}-{key}"] or "" for role in main + more}
        # A column left empty is still open to be found, unless the user took it away.
        told = {*found.columns, *options.columns}
        columns = {role: header for role, header in chosen.items() if header or role in told}
        corrected = replace(options, columns=columns, start=start and start.isoformat(), **values)
        change(found.table, corrected, read=True)

    with st.form(f"mapper-{key}", border=False, enter_to_submit=False):
        _columns(found, main, key)
        with st.expander("More columns, and formats"):
            _columns(found, more, key)
            _formats(options, key)
        st.form_submit_button("Read the file", type="primary", on_click=read)


def _source(found: Survey, options: ReadOptions, change: Rereading, key: str) -> None:
    """The table and the sheet. Changing either starts the mapping afresh."""

    def restart() -> None:
        sheet = st.session_state.get(f"sheet-{key}")
        change(
            st.session_state[f"table-{key}"], replace(options, columns={}, sheet=sheet), read=False
        )

    table, sheet = st.columns(_ACROSS)[:2]
    names = list(TABLES)
    table.selectbox(
        "This file holds",
        names,
        names.index(found.table),
        lambda name: TABLES[name].title,
        f"table-{key}",
        on_change=restart,
    )
    if len(found.sheets) > 1:
        sheets = [*found.sheets, ALL_SHEETS]
        shown = sheets.index(ALL_SHEETS if options.sheet == ALL_SHEETS else str(found.sheet))
        sheet.selectbox(
            "Sheet",
            sheets,
            shown,
            lambda name: "All that fit" if name == ALL_SHEETS else name,
            f"sheet-{key}",
            on_change=restart,
        )


def _columns(found: Survey, wanted: list[str], key: str) -> None:
    declared = {column.name: column for column in TABLES[found.table].columns}
    choices = ["", *found.headers]
    for role, place in zip(wanted, _places(len(wanted)), strict=False):
        column = declared.get(role)
        label = _LABELS.get(role, role.replace("_", " ").capitalize())
        header = found.columns.get(role, "")
        place.selectbox(
            label + (" (needed)" if column and column.required else ""),
            choices,
            choices.index(header) if header in choices else 0,
            lambda header: header or _NONE,
            f"column-{role}-{key}",
            help=column
            and ", in ".join(filter(None, [column.meaning.rstrip("."), column.plain_unit])),
        )


def _formats(options: ReadOptions, key: str) -> None:
    formats = _FORMATS | {"time_zone": ("The shop's time zone", _zones())}
    places = _places(len(formats) + 1)
    for (name, (label, words)), place in zip(formats.items(), places, strict=False):
        current = getattr(options, name)
        labels = {None: _AUTOMATIC} | ({current: current} if current else {}) | words
        shown = list(labels).index(current)
        place.selectbox(
            label, list(labels), shown, labels.get, f"{name}-{key}", placeholder=_AUTOMATIC
        )
    places[len(formats)].date_input(
        "First day, or day of the count, if undated",
        date.fromisoformat(options.start) if options.start else None,
        EARLIEST,
        LATEST,
        key=f"first-day-{key}",
        format="YYYY-MM-DD",
    )


def _places(count: int) -> list:
    """Cells of a grid, row by row, so that the keyboard goes through them in order."""
    return [place for _ in range(0, count, _ACROSS) for place in st.columns(_ACROSS)]


@cache
def _zones() -> dict[str, str]:
    return {zone: zone for zone in sorted(available_timezones()) if "/" in zone}
