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
from eoq_core.schema.events import CLOSED, DELIST, LAUNCH, OUTAGE_KINDS
from eoq_core.schema.names import listing
from eoq_core.schema.notation import day_text
from eoq_core.schema.sales import NO_LOCATION
from eoq_core.schema.tables import empty_table, tidy

TableName = Literal["orders", "outages", "events", "factors"]


@dataclass(frozen=True)
class LeftOut:
    """Entries of a table that fit no row of the terms, for one reason."""

    table: TableName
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
    """`row, kind, start, end, expected_end, known, name, supplier` for each one that is not over.

    An open end is infinite. `supplier` is blank unless the whole of one is out. An outage is known
    ahead unless it is marked as a `surprise`, and only a surprise can overrun its `expected_end`.
    """
    given = empty_table("outages") if outages is None else outages.reset_index(drop=True)
    extra = given.reindex(columns=["name", "supplier", "surprise", "expected_end"])
    outages = tidy("outages", given[given.columns.difference(extra.columns)]).assign(
        **extra[["name", "supplier"]].astype("str").fillna(""),
        known=~extra["surprise"].isin([True]),
        expected_end=pd.to_datetime(extra["expected_end"]),
    )
    for outage in outages[outages["end"] < outages["start"]].head(1).itertuples():
        raise InputError(
            f"The outage of '{outage.product}' ends on {day_text(outage.end)}, before it starts "
            f"on {day_text(outage.start)}. Correct one of the dates."
        )
    current = outages[~(outages["end"] < pd.Timestamp(scope.today))]
    placed = _place(current, scope, "outages")
    end = _days_from(scope.today, placed.table["end"]).fillna(np.inf)
    table = placed.table[["row", "kind", "known", "name", "supplier"]].assign(
        # A recall that began earlier still spoils whatever stock is on the books.
        start=np.fmax(_days_from(scope.today, placed.table["start"]), 0.0),
        end=end,
        expected_end=_days_from(scope.today, placed.table["expected_end"]).fillna(end),
    )
    return Placed(table, placed.left_out)


def all_outages(outages: pd.DataFrame | None, events: pd.DataFrame | None) -> pd.DataFrame | None:
    """The outages, and the delays and recalls among the events that are not there yet."""
    if events is None or events.empty:
        return outages
    held = events[events["kind"].isin(OUTAGE_KINDS)]
    if outages is None or outages.empty:
        return held
    both = pd.concat([held, outages.assign(**tidy("outages", outages).set_axis(outages.index))])
    return both.drop_duplicates([*KEYS, "kind", "start", "end"])


def place_events(events: pd.DataFrame | None, scope: Scope) -> Placed:
    """Each event that is no outage and still tells, with its `row`, and `start` and `end` in days.

    A launch or a delisting has no end, and its start may be past.
    """
    events = empty_table("events") if events is None else tidy("events", events)
    end = events["end"].fillna(events["start"].where(events["kind"] == CLOSED))
    events = events.assign(end=end.mask(events["kind"].isin([DELIST, LAUNCH])))
    over = events["end"] < pd.Timestamp(scope.today)
    current = events[~events["kind"].isin(OUTAGE_KINDS) & ~over]
    placed = _place(current, scope, "events")
    table = placed.table[["row", "kind", "name", "supplier", "lift", "discount", "like"]].assign(
        start=_days_from(scope.today, placed.table["start"]),
        end=_days_from(scope.today, placed.table["end"]).fillna(np.inf),
    )
    # An event of a product that is not planned here changes nothing, and hides no risk.
    return Placed(table, [])


def quoted(names: Iterable[str]) -> str:
    """Some names for a note: 'A', 'B', 'C' and 12 more."""
    return listing([f"'{name}'" for name in dict.fromkeys(names)])


def _days_from(today: date, dates: pd.Series) -> pd.Series:
    return (dates.dt.normalize() - pd.Timestamp(today)).dt.days.astype(float)


def _for_each_product(events: pd.DataFrame, scope: Scope) -> pd.DataFrame:
    """An entry that names no product stands for every one that is kept at its location."""
    of_all = events["product"].fillna("") == ""
    if not of_all.any():
        return events
    rows = scope.terms.stated[KEYS]
    each = events[of_all].drop(columns="product").merge(rows, how="cross", suffixes=("_named", ""))
    named = each.pop("location_named")
    fits = (named == NO_LOCATION) | (each["location"] == NO_LOCATION) | (named == each["location"])
    return pd.concat([events[~of_all], each[fits]], ignore_index=True)


def _place(table: pd.DataFrame, scope: Scope, name: TableName) -> Placed:
    """Match entries to rows. An order without a location fits a single place; an event, all."""
    if table.empty:
        return Placed(table.assign(row=0), [])
    if name != "orders":
        table = _for_each_product(table, scope)
    rows = scope.existing.loc[scope.existing["product"].isin(table["product"].unique()), KEYS]
    places = table["product"].map(rows["product"].value_counts()).fillna(0)
    unsplit = table["product"].isin(rows.loc[rows["location"] == NO_LOCATION, "product"])
    everywhere = name != "orders"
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
