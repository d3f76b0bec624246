"""Open orders against what has arrived, whether that was typed in or came in a receipts file."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from eoq_core.inventory.counts import KEYS, ONE_DAY

DELIVERY_COLUMNS = ["line", *KEYS, "date", "quantity", "number", "supplier", "placed", "promised"]
# A delivery is often booked in one system a weekend later than in another.
_BOOKING_LAG = 3 * ONE_DAY


@dataclass(frozen=True, eq=False)
class OrderBook:
    open_lines: pd.DataFrame
    """What is still to arrive. `settled` is what receipts files have taken off a line."""
    receipts: pd.DataFrame
    """Every arrival once: `date, product, location, quantity, entered`."""
    deliveries: pd.DataFrame
    """DELIVERY_COLUMNS: the arrivals that belong to an order."""


def order_book(lines: pd.DataFrame, typed: pd.DataFrame, filed: pd.DataFrame) -> OrderBook:
    """Receipts from files settle a product's lines, the earliest due first.

    A line takes none from before its `since`. A typed receipt has already been taken off its line.
    """
    filed = _not_typed_too(filed, typed)
    settled = pd.DataFrame(_settling(lines, filed), columns=["line", "date", "quantity"])
    units = lines["id"].map(settled.groupby("line")["quantity"].sum()).fillna(0.0).astype(float)
    remaining = lines.assign(quantity=(lines["quantity"] - units).round(6), settled=units)
    from_files = settled.merge(lines.drop(columns="quantity"), left_on="line", right_on="id")
    return OrderBook(
        open_lines=remaining[(remaining["quantity"] > 0) | (units == 0)].reset_index(drop=True),
        receipts=_stacked(typed, filed, ["date", *KEYS, "quantity", "entered"]),
        deliveries=_stacked(typed, from_files, DELIVERY_COLUMNS),
    )


def _stacked(typed: pd.DataFrame, filed: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    alike = filed.reindex(columns=columns).astype(typed[columns].dtypes)
    return pd.concat([typed[columns], alike], ignore_index=True)


def _same_place(one: Any, other: Any) -> bool:
    return not one.location or not other.location or one.location == other.location


def _by_product(table: pd.DataFrame, products: pd.Series) -> dict[str, list[Any]]:
    found = defaultdict(list)
    for row in table[table["product"].isin(products)].itertuples():
        found[str(row.product)].append(row)
    return found


def _not_typed_too(filed: pd.DataFrame, typed: pd.DataFrame) -> pd.DataFrame:
    """The files' receipts, less the units that someone has also received by hand."""
    if filed.empty or typed.empty:
        return filed
    candidates = _by_product(filed[filed["quantity"] > 0], typed["product"])
    # A file that starts later cannot list the delivery, only the next one.
    mine: list[Any] = list(typed[typed["date"] >= filed["date"].min()].itertuples())
    pairs = [
        (abs(row.date - receipt.date), receipt.Index, row.Index)
        for receipt in mine
        for row in candidates[receipt.product]
        if _same_place(row, receipt) and abs(row.date - receipt.date) <= _BOOKING_LAG
    ]
    unmatched, left = typed["quantity"].to_dict(), filed["quantity"].to_dict()
    for _, by_hand, in_file in sorted(pairs):
        units = min(unmatched[by_hand], left[in_file])
        unmatched[by_hand] -= units
        left[in_file] -= units
    filed = filed.assign(quantity=pd.Series(left))
    return filed[filed["quantity"] != 0]


def _settling(lines: pd.DataFrame, filed: pd.DataFrame) -> Iterator[tuple[str, Any, float]]:
    waiting = _by_product(lines.sort_values("due", kind="stable"), filed["product"])
    owed = dict(zip(lines["id"], lines["quantity"], strict=True))
    arrivals = filed[filed["product"].isin(waiting) & (filed["date"] >= lines["since"].min())]
    receipts: list[Any] = list(arrivals.sort_values("date", kind="stable").itertuples())
    for receipt in receipts:
        left = receipt.quantity
        for line in waiting[receipt.product]:
            units = min(left, owed[line.id])
            if units > 0 and line.since <= receipt.date and _same_place(line, receipt):
                owed[line.id] -= units
                left -= units
                yield line.id, receipt.date, units
