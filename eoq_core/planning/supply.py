"""Open orders and outages, tied to rows of the terms and counted in days from today."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import date
from typing import Self

import numpy as np
import pandas as pd

from eoq_core.errors import InputError
from eoq_core.inventory.terms import KEYS, Terms
from eoq_core.schema.names import listing
from eoq_core.schema.sales import NO_LOCATION
from eoq_core.schema.tables import empty_table, tidy
from eoq_core.simulation.policies import Group
from eoq_core.steps.step5_reorder import TOLERANCE

_ASSUMED_DELAY = (7, 28)


@dataclass(frozen=True)
class Placed:
    """A table's entries, each with the `row` of the terms that it belongs to."""

    table: pd.DataFrame
    left_out: pd.DataFrame
    notes: list[str]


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
    """`row, quantity, day` (of arrival, from 1), `late` (days) and `undated` for each open order.

    An order without a due date is expected in one lead time.
    """
    orders = empty_table("orders") if orders is None else tidy("orders", orders)
    for order in orders[~(orders["quantity"] >= 0)].head(1).itertuples():
        raise InputError(
            f"The open order of '{order.product}' has a quantity of {order.quantity:g}. "
            "Enter the units still to arrive."
        )
    placed = _place(orders[orders["quantity"] > 0], scope, "Open orders", everywhere=False)
    found = placed.table
    days = _days_from(scope.today, found["due"])
    transit = np.ceil(scope.terms.values["lead_time"].to_numpy()[found["row"]] - TOLERANCE)
    table = found[["row", "quantity"]].assign(
        day=np.fmax(np.where(days.isna(), transit, days), 1).astype(int),
        late=np.fmax(-days, 0.0),
        undated=days.isna(),
    )
    return Placed(table, placed.left_out, placed.notes)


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
            f"The outage of '{outage.product}' ends on {outage.end:%Y-%m-%d}, before it starts on "
            f"{outage.start:%Y-%m-%d}. Correct one of the dates."
        )
    current = outages[~(outages["end"] < pd.Timestamp(scope.today))]
    placed = _place(current, scope, "Outages", everywhere=True)
    table = placed.table[["row", "kind"]].assign(
        # A recall that began earlier still spoils whatever stock is on the books.
        start=np.fmax(_days_from(scope.today, placed.table["start"]), 0.0),
        end=_days_from(scope.today, placed.table["end"]).fillna(np.inf),
    )
    return Placed(table, placed.left_out, placed.notes)


def order_totals(orders: pd.DataFrame, rows: pd.Index) -> pd.DataFrame:
    """For each row of the terms: `on_order, undated, overdue` (units), `late` and `next_due`."""
    units = orders.assign(
        undated=orders["quantity"] * orders["undated"],
        overdue=orders["quantity"] * (orders["late"] > 0),
    )
    totals = units.groupby("row").agg(
        on_order=("quantity", "sum"),
        undated=("undated", "sum"),
        overdue=("overdue", "sum"),
        late=("late", "max"),
        next_due=("day", "min"),
    )
    return totals.reindex(rows).astype(float).fillna({"next_due": np.inf}).fillna(0.0)


def picked_up_outages(
    group: Group, on_hand: np.ndarray, totals: pd.DataFrame, known: pd.DataFrame
) -> pd.DataFrame:
    """The outages that nobody entered, with their assumed ends, in the shape of `known`.

    Of kind `overdue`: a late order stays out as long again, within 1 to 4 weeks, or a lead time.
    Of kind `gap`: the shelf is empty, or will be while a distant order stops any new one.
    """
    on_order, next_due = totals["on_order"].to_numpy(), totals["next_due"].to_numpy()
    waiting = on_order > group.usual_point + TOLERANCE
    next_delivery = np.where(waiting, next_due, np.minimum(next_due, group.transit))
    runs_dry = (next_delivery > group.transit) & (on_hand < group.demand * (next_delivery - 1))
    gap = (group.demand > 0) & ((on_hand <= TOLERANCE) | runs_dry)

    overdue = totals["overdue"] > 0
    delay = np.maximum(totals["late"].clip(*_ASSUMED_DELAY), group.transit)
    outages = pd.DataFrame(
        {
            "row": totals.index,
            "kind": np.where(overdue, "overdue", "gap"),
            "start": 0.0,
            "end": np.where(overdue, delay, next_delivery - 1),
        }
    )
    explained = totals.index.isin(known.loc[known["start"] == 0, "row"])
    return outages[(overdue.to_numpy() | gap) & ~explained]


def as_good_as_begun(outages: pd.DataFrame, group: Group, totals: pd.DataFrame) -> pd.DataFrame:
    """Start a coming delay today if nothing can arrive before it, so the look-ahead sees it."""
    first_arrival = np.minimum(group.transit, totals["next_due"].to_numpy())[outages["row"]]
    begun = (outages["kind"] == "delay") & (outages["start"] <= first_arrival)
    return outages.assign(start=outages["start"].mask(begun, 0.0))


def quoted(names: Iterable[str]) -> str:
    """Some names for a note: 'A', 'B', 'C' and 12 more."""
    return listing([f"'{name}'" for name in dict.fromkeys(names)])


def _days_from(today: date, dates: pd.Series) -> pd.Series:
    return (dates.dt.normalize() - pd.Timestamp(today)).dt.days.astype(float)


def _place(table: pd.DataFrame, scope: Scope, what: str, *, everywhere: bool) -> Placed:
    """Match entries to rows. One without a location fits `everywhere`, or only a single place."""
    if table.empty:
        return Placed(table.assign(row=0), table, [])
    rows = scope.existing.loc[scope.existing["product"].isin(table["product"].unique()), KEYS]
    places = table["product"].map(rows["product"].value_counts()).fillna(0)
    unsplit = table["product"].isin(rows.loc[rows["location"] == NO_LOCATION, "product"])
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
    problems = {
        "no such product. Correct the code, or add the product": places == 0,
        "the product is not kept there. Correct the location": (places > 0) & located,
        "the product is kept at several locations. Say which one": (places > 0) & ~located,
    }
    names = table["product"] + (" at " + table["location"]).where(located, "")
    notes = [
        f"{what} for {quoted(names[missed & concerned])} are not counted: {problem}."
        for problem, concerned in problems.items()
        if (missed & concerned).any()
    ]
    planned = scope.terms.stated[KEYS].reset_index(names="row")
    return Placed(found.merge(planned, on=KEYS), table[missed], notes)
