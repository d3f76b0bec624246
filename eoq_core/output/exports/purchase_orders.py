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
<body><main><h1>Purchase order {name}</h1><p>{about}</p>{table}{total}{split}</main></body></html>
"""
_OF_THE_ORDER = ["Order", "Placed", "Supplier"]


def order_table(order: PurchaseOrder, names: Mapping[str, str]) -> pd.DataFrame:
    """A row for each item. With several locations, the last column totals each product."""
    items = _items(order)
    table = _table(order, items, names)
    if not _is_split(items):
        return table
    totals = items.groupby("product")["quantity"].transform("sum")
    return table.assign(**{"At all locations (units)": totals})


def order_tables(order: PurchaseOrder, names: Mapping[str, str]) -> dict[str, pd.DataFrame]:
    """By title: each product's total and, with several locations, where its units go."""
    items = _items(order)
    if not _is_split(items):
        return {order_name(order.number): _table(order, items, names)}
    each = items.groupby("product", sort=False)
    terms = each[["cost", "pack_size", "due"]]
    agreed = terms.first().where(terms.nunique(dropna=False) == 1)
    totals = agreed.join(each[["quantity", "amount"]].sum(skipna=False)).reset_index()
    by_location = _table(order, items.sort_values("location", kind="stable"), names)
    return {
        order_name(order.number): _table(order, totals.assign(location=""), names),
        "By location": by_location,
    }


def _items(order: PurchaseOrder) -> pd.DataFrame:
    items = pd.DataFrame([vars(item) for item in order.items]).astype({"cost": float})
    return items.assign(amount=(items["quantity"] * items["cost"]).round(2))


def _is_split(items: pd.DataFrame) -> bool:
    return bool(items["product"].duplicated().any())


def _table(order: PurchaseOrder, items: pd.DataFrame, names: Mapping[str, str]) -> pd.DataFrame:
    """Without columns that would be empty. An assumed cost is left blank, and so are part packs."""
    named = items["product"].map(lambda code: names.get(code, ""))
    packs = (items["quantity"] / items["pack_size"].where(items["pack_size"] > 1)).round(6)
    table = pd.DataFrame(
        {
            "Order": order_name(order.number),
            "Placed": pd.Timestamp(order.placed),
            "Supplier": order.supplier,
            "Location": items["location"],
            "Code": items["product"],
            "Name": named.mask(named == items["product"], ""),
            "Quantity (units)": items["quantity"],
            "Packs": packs.where(packs % 1 == 0),
            "Unit cost": items["cost"],
            "Amount": items["amount"],
            "Due": pd.to_datetime(items["due"]),
        }
    )
    return table.loc[:, (table.notna() & table.ne("")).any()]


def order_in_excel(order: PurchaseOrder, names: Mapping[str, str]) -> bytes:
    return workbook_bytes(order_tables(order, names))


def order_page(order: PurchaseOrder, names: Mapping[str, str], currency: str) -> bytes:
    table, *split = (
        each.drop(columns=_OF_THE_ORDER, errors="ignore")
        for each in order_tables(order, names).values()
    )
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
        split="".join(
            "<h2>By location</h2>" + html_table(printed(each), "By location", ["Code", "Name"])
            for each in split
        ),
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
