"""Open orders and outages, tied to rows of the terms and counted in days from today."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import date
from typing import Literal, Self

import numpy as np
import pandas as pd

from eoq_core.errors import InputError
from eoq_core.inventory.terms import KEYS, Terms
from eoq_core.numerics import TOLERANCE
from eoq_core.schema.names import listing
from eoq_core.schema.notation import day_text
from eoq_core.schema.sales import NO_LOCATION
from eoq_core.schema.tables import empty_table, tidy


@dataclass(frozen=True)
class LeftOut:
    """Entries of a table that fit no row of the terms, for one reason."""

    table: Literal["orders", "outages", "factors"]
    why: Literal["unknown", "elsewhere", "ambiguous"]
    """There is no such product; it is not kept at that location; it is kept at several."""
    products: tuple[str, ...]
    locations: tuple[str, ...]


@dataclass(frozen=True)
class Placed:
    """A table's entries, each with the `row` of the terms that it belongs to."""

    table: pd.DataFrame
    left_out: list[LeftOut]


@dataclass(frozen=True)
class Scope:
    """The rows that are being planned, among all that exist."""

    terms: Terms
    existing: pd.DataFrame
    """`product, location`."""
    today: date

    @classmethod
    def of(cls, terms: Terms, today: date, location: str | None = None) -> Self:
        if location is not None and location not in terms.locations:
            known = quoted(terms.locations) if any(terms.locations) else "no locations"
            raise InputError(f"There is no location '{location}'. The data has {known}.")
        planned = terms if location is None else terms.select(location=location)
        return cls(planned, terms.stated, today)


def place_orders(orders: pd.DataFrame | None, scope: Scope) -> Placed:
    """`row, quantity, due` (in days, below 0 if overdue) and `undated` for each open order.

    An order without a due date is expected in one lead time.
    """
    orders = empty_table("orders") if orders is None else tidy("orders", orders)
    for order in orders[~(orders["quantity"] >= 0)].head(1).itertuples():
        raise InputError(
            f"The open order of '{order.product}' has a quantity of {order.quantity:g}. "
            "Enter the units still to arrive."
        )
    placed = _place(orders[orders["quantity"] > 0], scope, "orders")
    found = placed.table
    days = _days_from(scope.today, found["due"])
    transit = np.ceil(scope.terms.values["lead_time"].to_numpy()[found["row"]] - TOLERANCE)
    table = found[["row", "quantity"]].assign(
        due=np.where(days.isna(), transit, days).astype(int),
        undated=days.isna(),
    )
    return Placed(table, placed.left_out)


def check_outages(outages: pd.DataFrame, products: Collection[str]) -> None:
    """Refuse an outage of an unknown product: a plan made without it would look safe."""
    unknown = outages.loc[~outages["product"].isin(products), "product"]
    if products and len(unknown):
        raise InputError(
            f"In the column product, there is no such product as {quoted(unknown)}. "
            "Correct the code, or add it to the products."
        )


def place_outages(outages: pd.DataFrame | None, scope: Scope) -> Placed:
    """`row, start, end, kind` for each outage that is not over. An open end is infinite."""
    outages = empty_table("outages") if outages is None else tidy("outages", outages)
    for outage in outages[outages["end"] < outages["start"]].head(1).itertuples():
        raise InputError(
            f"The outage of '{outage.product}' ends on {day_text(outage.end)}, before it starts "
            f"on {day_text(outage.start)}. Correct one of the dates."
        )
    current = outages[~(outages["end"] < pd.Timestamp(scope.today))]
    placed = _place(current, scope, "outages")
    table = placed.table[["row", "kind"]].assign(
        # A recall that began earlier still spoils whatever stock is on the books.
        start=np.fmax(_days_from(scope.today, placed.table["start"]), 0.0),
        end=_days_from(scope.today, placed.table["end"]).fillna(np.inf),
    )
    return Placed(table, placed.left_out)


def quoted(names: Iterable[str]) -> str:
    """Some names for a note: 'A', 'B', 'C' and 12 more."""
    return listing([f"'{name}'" for name in dict.fromkeys(names)])


def _days_from(today: date, dates: pd.Series) -> pd.Series:
    return (dates.dt.normalize() - pd.Timestamp(today)).dt.days.astype(float)


def _place(table: pd.DataFrame, scope: Scope, name: Literal["orders", "outages"]) -> Placed:
    """Match entries to rows. One without a location fits a single place; an outage, all."""
    if table.empty:
        return Placed(table.assign(row=0), [])
    rows = scope.existing.loc[scope.existing["product"].isin(table["product"].unique()), KEYS]
    places = table["product"].map(rows["product"].value_counts()).fillna(0)
    unsplit = table["product"].isin(rows.loc[rows["location"] == NO_LOCATION, "product"])
    everywhere = name == "outages"
    loose = unsplit | ((table["location"] == NO_LOCATION) & (everywhere | (places == 1)))

    entries = table.assign(entry=table.index)
    found = pd.concat(
        [
            entries[loose].drop(columns="location").merge(rows, on="product"),
            entries[~loose].merge(rows, on=KEYS),
        ],
        ignore_index=True,
    )
    missed = ~table.index.isin(found["entry"])
    located = table["location"] != NO_LOCATION
    problems: dict[Literal["unknown", "elsewhere", "ambiguous"], pd.DataFrame] = {
        "unknown": table[missed & (places == 0)],
        "elsewhere": table[missed & (places > 0) & located],
        "ambiguous": table[missed & (places > 0) & ~located],
    }
    left_out = [
        LeftOut(name, why, tuple(entries["product"]), tuple(entries["location"]))
        for why, entries in problems.items()
        if len(entries)
    ]
    planned = scope.terms.stated[KEYS].reset_index(names="row")
    return Placed(found.merge(planned, on=KEYS), left_out)
