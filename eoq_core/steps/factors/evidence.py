"""Sales and stock, indexed by product once, so that each group costs only its own rows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from eoq_core.sales import NO_LOCATION, Sales
from eoq_core.steps.factors.slots import Slots, day_numbers


class ProductRows:
    """Columns of a long table, from which any products' rows can be laid out on the slots."""

    def __init__(self, product: pd.Series, slot: np.ndarray, columns: dict[str, np.ndarray]):
        coded = product.astype("category").cat
        codes = coded.codes.to_numpy()
        placed = np.flatnonzero(slot >= 0)
        self._rows = placed[np.argsort(codes[placed], kind="stable")]
        bounds = np.searchsorted(codes[self._rows], np.arange(len(coded.categories) + 1))
        self._slices = dict(zip(coded.categories, map(slice, bounds[:-1], bounds[1:]), strict=True))
        self._slot, self._columns = slot, columns

    def layout(self, column: str, products: Sequence[str], slots: range | np.ndarray) -> np.ndarray:
        """Products × the given slots, which are in order; NaN where the table has no row."""
        values = np.full((len(products), len(slots)), np.nan)
        for position, product in enumerate(products):
            rows = self._rows[self._slices.get(product, slice(0))]
            place = self._slot[rows]
            if not isinstance(slots, range):
                nearest = np.searchsorted(slots, place).clip(max=len(slots) - 1)
                wanted = slots[nearest] == place
                rows, place = rows[wanted], nearest[wanted]
            values[position, place] = self._columns[column][rows]
        return values


@dataclass(frozen=True, eq=False)
class Evidence:
    """What factors are measured from.

    `stock` is the tidy stock table. `stockout_edits` has `product, location, start, end, verdict`,
    where a verdict is "confirmed", "removed" or "added" and a later row overrules an earlier one.
    """

    sales: Sales | None
    stock: pd.DataFrame | None = None
    stockout_edits: pd.DataFrame | None = None

    def with_stockout_edits(self, edits: pd.DataFrame | None) -> Evidence:
        """The same sales and stock with other edits, sharing the indexes, which ignore edits."""
        edited = Evidence(self.sales, self.stock, edits)
        if self.dated:
            shared = ("slots", "sales_rows", "traffic", "stock_rows", "_units")
            vars(edited).update({name: getattr(self, name) for name in shared})
        return edited

    @cached_property
    def dated(self) -> bool:
        """Whether anything was sold on a known date. The indexes below need that."""
        return self.sales is not None and not self.sales.traffic.empty

    @cached_property
    def slots(self) -> Slots:
        assert self.sales is not None
        return Slots.of_open_periods(self.sales.traffic.index, self.sales.period)

    @cached_property
    def sales_rows(self) -> ProductRows:
        """`quantity`, `price` and `promotion`."""
        totals = self._totals
        names = ("quantity", "price", "promotion")
        columns = {name: totals[name].to_numpy(float, na_value=np.nan) for name in names}
        return ProductRows(totals["product"], self._sales_slots, columns)

    @cached_property
    def traffic(self) -> np.ndarray:
        """Units of all products in each slot."""
        is_open = self._sales_slots >= 0
        quantity = self._totals["quantity"].to_numpy(float)
        return np.bincount(self._sales_slots[is_open], quantity[is_open], len(self.slots))

    @cached_property
    def stock_rows(self) -> ProductRows | None:
        """`share` of each period in stock, and whether that is a `closing` count's yes or no."""
        if self.stock is None or self.stock.empty:
            return None
        records = _stock_records(self.stock, self.slots)
        columns = {name: records[name].to_numpy(float) for name in ("share", "closing")}
        return ProductRows(records["product"], records["slot"].to_numpy(), columns)

    @cached_property
    def edits_by_product(self) -> dict[str, pd.DataFrame]:
        if self.stockout_edits is None:
            return {}
        return {str(code): edits for code, edits in self.stockout_edits.groupby("product")}

    def units(self, products: Sequence[str]) -> np.ndarray:
        """Each product's units over the whole history, dated or not."""
        return np.array([self._units.get(product, 0.0) for product in products])

    @cached_property
    def _units(self) -> dict[str, float]:
        return {} if self.sales is None else self.sales.catalogue["units"].to_dict()

    @property
    def _totals(self) -> pd.DataFrame:
        assert self.sales is not None
        return self.sales.totals

    @cached_property
    def _sales_slots(self) -> np.ndarray:
        location = _positions(self._totals["location"], self.slots)
        return self.slots.holding(location, day_numbers(self._totals["date"]))


def _positions(location: pd.Series, slots: Slots) -> np.ndarray:
    coded = location.astype("category").cat
    return pd.Index(slots.locations).get_indexer(coded.categories)[coded.codes]


def _stock_records(stock: pd.DataFrame, slots: Slots) -> pd.DataFrame:
    """`product, slot, share, closing`, one row for each product and slot that has a record."""
    given = stock.reindex(columns=["on_hand", "in_stock"]).astype(float)
    counted = (given["on_hand"] > 0).astype(float).where(given["on_hand"].notna())
    records = pd.DataFrame(
        {
            "product": stock["product"].astype("category"),
            "location": stock["location"].astype("category"),
            "day": day_numbers(stock["date"]),
            "share": given["in_stock"].fillna(counted),
            "closing": given["in_stock"].isna(),
        }
    ).dropna(subset="share")
    if slots.period != "day" and _finer_than_periods(records, slots):
        records = _day_by_day(records, slots)
    records = _at_sales_locations(records, slots)
    records["slot"] = slots.holding(records["position"].to_numpy(), records["day"].to_numpy())
    by_slot = records[records["slot"] >= 0].groupby(["product", "slot"], observed=True, sort=False)
    return by_slot[["share", "closing"]].mean().reset_index()


def _finer_than_periods(records: pd.DataFrame, slots: Slots) -> bool:
    days = np.unique(slots.day)
    periods = records[["product", "location"]].assign(
        period=days.searchsorted(records.day, "right")
    )
    inside = records["day"].between(days[0], days[-1] + slots.period_days - 1)
    return bool(periods[inside].duplicated().any())


def _day_by_day(records: pd.DataFrame, slots: Slots) -> pd.DataFrame:
    """Each record carried forward to the next, so that a week's share is a share of its days."""
    records = records.sort_values("day", ignore_index=True)
    series = records.groupby(["product", "location"], observed=True)
    following = series["day"].shift(-1).fillna(records["day"] + 1)
    # Without a record of stock coming back, the file lists days out and nothing else.
    lasts = (following - records["day"]).where(series["share"].transform("max") > 0, 1)
    daily = records.loc[records.index.repeat(lasts.clip(1, 53 * slots.period_days).astype(int))]
    daily = daily.assign(day=daily["day"] + daily.groupby(level=0).cumcount().to_numpy())
    return daily.assign(closing=False).reset_index(drop=True)


def _at_sales_locations(records: pd.DataFrame, slots: Slots) -> pd.DataFrame:
    """Adds each record's `position` among the locations that the sales name."""
    if slots.locations == (NO_LOCATION,):
        return records.assign(position=0)
    placed = records.assign(position=_positions(records["location"], slots))
    anywhere = records[records["location"] == NO_LOCATION]
    everywhere = pd.DataFrame({"position": range(len(slots.locations))})
    if anywhere.empty or NO_LOCATION in slots.locations:
        return placed
    return pd.concat([placed, anywhere.merge(everywhere, how="cross")], ignore_index=True)
