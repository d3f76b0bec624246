"""A numbered order as a table, a workbook or a page to print, for its supplier to read."""

from collections.abc import Mapping
from html import escape

import pandas as pd

from eoq_core.output.exports.spreadsheets import workbook_bytes
from eoq_core.output.text.html_tables import TABLE_STYLE, html_table
from eoq_core.schema.notation import day_text
from eoq_core.workspace.edits.purchase_edits import order_name
from eoq_core.workspace.storage.daily_records import PurchaseOrder

_PAGE = """<!doctype html>
<html lang="en"><head><meta charset="utf-8"><title>{name}</title>
<style>
body {{ font: 11pt/1.4 system-ui, sans-serif; max-width: 190mm; margin: 12mm auto; color: #111; }}
tr {{ break-inside: avoid; }} .total {{ text-align: right; font-weight: 600; }}
{style}</style></head>
<body><main><h1>Purchase order {name}</h1><p>{about}</p>{table}{total}</main></body></html>
"""
_OF_THE_ORDER = ["Order", "Placed", "Supplier"]


def order_table(order: PurchaseOrder, names: Mapping[str, str]) -> pd.DataFrame:
    """A row for each item, without columns that would be empty. An assumed cost is left blank."""
    items = pd.DataFrame([vars(item) for item in order.items]).astype({"cost": float})
    named = items["product"].map(lambda code: names.get(code, ""))
    table = pd.DataFrame(
        {
            "Order": order_name(order.number),
            "Placed": pd.Timestamp(order.placed),
            "Supplier": order.supplier,
            "Location": items["location"],
            "Code": items["product"],
            "Name": named.mask(named == items["product"], ""),
            "Quantity (units)": items["quantity"],
            "Packs": (items["quantity"] / items["pack_size"].where(items["pack_size"] > 1)).round(
                2
            ),
            "Unit cost": items["cost"],
            "Amount": (items["quantity"] * items["cost"]).round(2),
            "Due": pd.to_datetime(items["due"]),
        }
    )
    return table.loc[:, (table.notna() & table.ne("")).any()]


def order_in_excel(order: PurchaseOrder, names: Mapping[str, str]) -> bytes:
    return workbook_bytes({order_name(order.number): order_table(order, names)})


def order_page(order: PurchaseOrder, names: Mapping[str, str], currency: str) -> bytes:
    table = order_table(order, names).drop(columns=_OF_THE_ORDER, errors="ignore")
    about = [f"To: {order.supplier}"] if order.supplier else []
    about.append(f"Date: {day_text(order.placed)}")
    total = ""
    if "Amount" in table and table["Amount"].notna().all():
        amount = f"Total: {table['Amount'].sum():,.2f} {currency}"
        total = f'<p class="total">{escape(amount.strip())}</p>'
    page = _PAGE.format(
        name=order_name(order.number),
        style=TABLE_STYLE,
        about="<br>".join(map(escape, about)),
        table=html_table(printed(table), "The items ordered", ["Code", "Name"]),
        total=total,
    )
    return page.encode()


def printed(table: pd.DataFrame) -> pd.DataFrame:
    """An order's table as text. A supplier needs exact figures, so nothing is rounded."""

    def text(heading: str, cell: object) -> str:
        if isinstance(cell, pd.Timestamp):
            return day_text(cell)
        if (
            isinstance(cell, float)
            and heading in ("Amount", "Unit cost")
            and round(cell, 2) == cell
        ):
            return f"{cell:,.2f}"
        return f"{cell:,.10g}" if isinstance(cell, float) else str(cell)

    return pd.DataFrame(
        {
            name: ["" if pd.isna(cell) else text(name, cell) for cell in table[name]]
            for name in table.columns
        }
    )
