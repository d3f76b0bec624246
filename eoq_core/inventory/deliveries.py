"""Open order lines, grouped as they will arrive."""

from datetime import date

import pandas as pd

from eoq_core.inventory.counts import KEYS, at_rows
from eoq_core.inventory.order_book import OrderBook


def awaited_lines(book: OrderBook, terms: pd.DataFrame) -> pd.DataFrame:
    """The open lines with their product's `name`, what has `arrived`, and their `delivery`.

    A delivery is a numbered order, or else all that one supplier owes for one day. It has `begun`
    if anything of it has come, even a line that is no longer open.
    """
    lines = book.open_lines
    row = at_rows(lines, terms, everywhere=True).drop_duplicates("id").set_index("id")["row"]
    own = terms[["name", "supplier", "cost"]].reindex(lines["id"].map(row)).set_axis(lines.index)
    supplier = lines["supplier"].mask(lines["supplier"] == "", own["supplier"]).fillna("")
    keys = [lines["number"], supplier, lines["due"].where(lines["number"].isna())]
    return lines.assign(
        name=own["name"].fillna(""),
        supplier=supplier,
        value=lines["quantity"] * own["cost"],
        arrived=lines["id"].map(book.deliveries.groupby("line")["quantity"].sum().to_dict()),
        begun=lines["id"].isin(book.deliveries["line"])
        | lines["number"].isin(book.deliveries["number"].dropna()),
        delivery=lines.groupby(keys, dropna=False).ngroup(),
    ).astype({"arrived": float})


def with_received(lines: pd.DataFrame, book: OrderBook, terms: pd.DataFrame) -> pd.DataFrame:
    """The awaited lines, and after them those that have come, with nothing left open."""
    came = book.deliveries[~book.deliveries["line"].isin(lines["id"])]
    came = came.groupby(["line", *KEYS], as_index=False).agg(arrived=("quantity", "sum"))
    names = terms.drop_duplicates("product").set_index("product")["name"]
    closed = came.assign(id=came["line"], name=came["product"].map(names).fillna(""), quantity=0.0)
    return pd.concat([lines, closed.drop(columns="line")], ignore_index=True)


def awaited_deliveries(lines: pd.DataFrame, today: date) -> pd.DataFrame:
    """A row for each `delivery`, the earliest due first. `days_late` is 0 on the due day."""
    deliveries = lines.groupby("delivery").agg(
        number=("number", "first"),
        supplier=("supplier", "first"),
        placed=("placed", "min"),
        due=("due", "min"),
        products=("product", "nunique"),
        value=("value", "sum"),
        begun=("begun", "any"),
    )
    days_late = (pd.Timestamp(today) - deliveries["due"]).dt.days
    return deliveries.assign(days_late=days_late).sort_values("due", kind="stable")


def due_lines(lines: pd.DataFrame, today: date) -> pd.DataFrame:
    return lines[lines["due"] <= pd.Timestamp(today)]
