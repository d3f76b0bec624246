"""Every product's terms at every location: what the data gives, and defaults for the rest."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from eoq_core.schema.periods import DAYS_A_YEAR
from eoq_core.schema.product_fields import (
    CALENDAR_FIELDS,
    NUMBER_FIELDS,
    TERM_FIELDS,
    TEXT_FIELDS,
    check_products,
    check_term,
)
from eoq_core.schema.sales import NO_LOCATION
from eoq_core.steps.step5_reorder import (
    economic_order_quantity,
    reorder_point,
    round_up_order,
    safety_stock,
)

__all__ = ["TERM_FIELDS", "TermEdits", "Terms", "check_term", "product_terms"]

TermEdits = Mapping[tuple[str, str, str], float | str]
"""New values by product, location and field. Location "" means everywhere."""
SupplierEdits = Mapping[tuple[str, str], float | str]
"""New values for all of a supplier's products, by supplier and field."""

KEYS = ["product", "location"]
SOURCES = ("assumed", "edited", "file", "sales", "stock", "eoq", "supplier", "settings")
_ASSUMED, _EDITED, _FILE, _SALES, _STOCK, _EOQ, _SUPPLIER, _SETTINGS = range(len(SOURCES))

SERVICE_LEVEL = 0.95
_LEAD_TIME = 7.0
_PRICE = 10.0
_COST_SHARE = 0.6
_HOLDING_RATE = 0.25
_MONTH = 30.0
_LOT_DAYS = 14.0
# Amounts that belong to one place: a figure for the whole firm is not each location's.
_LOCAL_FIELDS = ("demand", "demand_sd", "on_hand")


@dataclass(frozen=True, eq=False)
class Terms:
    """Product terms in days and years. Nothing is worked out until `values` is read."""

    stated: pd.DataFrame
    """What the data gives, NaN elsewhere."""
    origins: pd.DataFrame
    """For each stated term, its position in SOURCES."""
    typical_price: float = _PRICE
    notes: tuple[str, ...] = ()
    edits: TermEdits = field(default_factory=dict)
    supplier_edits: SupplierEdits = field(default_factory=dict)
    defaults: Mapping[str, float | str | None] = field(default_factory=dict)
    """The service level and calendar of the settings."""

    @property
    def values(self) -> pd.DataFrame:
        """`product, location, name, counted` (the stock record's date) and every term, filled."""
        return self._filled.stated

    @cached_property
    def sources(self) -> pd.DataFrame:
        """`product, location` and where each term comes from: one of SOURCES."""
        codes = self._filled.origins
        labels = {name: pd.Categorical.from_codes(codes[name], SOURCES) for name in TERM_FIELDS}
        return pd.DataFrame({name: self.stated[name] for name in KEYS} | labels)

    @cached_property
    def products(self) -> pd.Index:
        return pd.Index(self.stated["product"].unique())

    @cached_property
    def locations(self) -> list[str]:
        return sorted(self.stated["location"].unique()) or [NO_LOCATION]

    def select(self, products: Sequence[str] | None = None, location: str | None = None) -> Terms:
        """The rows of these products, in this order, at one location or all."""
        rows = np.arange(len(self.stated))
        if location is not None:
            rows = rows[self.stated["location"] == location]
        if products is not None:
            rank = pd.Index(products).unique().get_indexer(self.stated["product"].iloc[rows])
            rows = rows[rank >= 0][np.argsort(rank[rank >= 0], kind="stable")]
        return replace(
            self,
            stated=self.stated.iloc[rows].reset_index(drop=True),
            origins=self.origins.iloc[rows].reset_index(drop=True),
        )

    def with_edits(self, edits: TermEdits) -> Terms:
        """These terms with further edits. Defaults that depend on an edited term follow it."""
        checked = {key: check_term(key[2], value) for key, value in edits.items()}
        return replace(self, edits={**self.edits, **checked})

    def with_supplier_edits(self, edits: SupplierEdits) -> Terms:
        return replace(self, supplier_edits={**self.supplier_edits, **edits})

    def with_defaults(self, **defaults: float | str | None) -> Terms:
        return replace(self, defaults={**self.defaults, **defaults})

    @cached_property
    def _filled(self) -> Terms:
        draft = _Draft.of(self.stated, self.origins)
        draft.edit(self.edits, self.stated[KEYS])
        _follow_suppliers(draft, self.supplier_edits)
        _follow_settings(draft, self.defaults)
        _assume_money(draft, self.typical_price)
        _assume_supply(draft)
        return Terms(*draft.tables(self.stated))


@dataclass
class _Draft:
    """Terms being filled in. Each source only fills what those before it left open.

    Plain arrays, since this runs on every edit and pandas is slow to set a column.
    """

    values: dict[str, np.ndarray]
    origins: dict[str, np.ndarray]

    @classmethod
    def of(cls, values: pd.DataFrame, origins: pd.DataFrame) -> _Draft:
        return cls(
            {name: values[name].to_numpy(copy=True) for name in TERM_FIELDS},
            {name: origins[name].to_numpy(copy=True) for name in TERM_FIELDS},
        )

    def fill(self, name: str, candidates: Any, origin: Any = _ASSUMED) -> None:
        candidates = np.asarray(candidates)
        taken = pd.isna(self.values[name]) & pd.notna(candidates)
        np.copyto(self.values[name], candidates, where=taken)
        np.copyto(self.origins[name], origin, where=taken, casting="unsafe")

    def edit(self, edits: TermEdits, rows: pd.DataFrame) -> None:
        touched = rows[rows["product"].isin({key[0] for key in edits})]
        names = {key[2] for key in edits}
        for row, product, location in touched.itertuples():
            for name in names:
                new = edits.get((product, location, name), edits.get((product, NO_LOCATION, name)))
                if new is not None:
                    self.values[name][row], self.origins[name][row] = new, _EDITED

    def tables(self, rows: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The terms beside the `product, location, name, counted` of `rows`, and their origins."""
        columns = {name: rows[name] for name in (*KEYS, "name")} | self.values
        columns |= {name: pd.Series(self.values[name], dtype="str") for name in TEXT_FIELDS}
        columns["counted"] = rows["counted"].where(self.origins["on_hand"] == _STOCK)
        return pd.DataFrame(columns), pd.DataFrame(self.origins)


def product_terms(
    *,
    given: pd.DataFrame | None = None,
    demand: pd.DataFrame | None = None,
    catalogue: pd.DataFrame | None = None,
    stock: pd.DataFrame | None = None,
    edits: TermEdits | None = None,
    given_on: date | None = None,
) -> Terms:
    """Terms from edits, then the products table, then sales and stock, then defaults.

    A stock record dated `given_on`, the day the products table was loaded, or later is newer than
    that table, and wins over its `on_hand`.
    """
    given = _tidy(given, [*TERM_FIELDS, "name"])
    check_products(given)
    given = given.drop_duplicates(KEYS)
    # Planning systems export 0 for an order quantity that was never set.
    given["order_quantity"] = given["order_quantity"].where(given["order_quantity"] > 0)
    given = given.assign(**_stated_rules(given))
    demand = _tidy(demand, ["demand", "demand_sd"])
    counts = _tidy(_latest_counts(stock), ["on_hand", "date"])
    if catalogue is None:
        catalogue = pd.DataFrame(columns=["name", "price", "units"])

    rows = _all_rows([given, demand, counts], catalogue)
    from_file, from_sales, from_stock = (_align(table, rows) for table in (given, demand, counts))
    listed = catalogue.set_axis(catalogue.index.astype(str)).reindex(rows["product"])
    listed = listed.set_axis(rows.index).astype({"price": float, "units": float})
    counted = pd.to_datetime(from_stock["date"])

    draft = _Draft(
        {name: np.full(len(rows), np.nan) for name in NUMBER_FIELDS},
        {name: np.full(len(rows), _ASSUMED, dtype=np.int8) for name in TERM_FIELDS},
    )
    draft.values |= {name: np.full(len(rows), None) for name in TEXT_FIELDS}
    if given_on is not None:
        newer = counted >= pd.Timestamp(given_on)
        draft.fill("on_hand", from_stock["on_hand"].where(newer), _STOCK)
    for name in TERM_FIELDS:
        draft.fill(name, from_file[name], _FILE)
    _share_within_suppliers(draft)
    draft.fill("on_hand", from_stock["on_hand"], _STOCK)
    draft.fill("price", listed["price"].where(listed["price"] > 0), _SALES)
    for name in ("demand", "demand_sd"):
        draft.fill(name, from_sales[name], _SALES)
    notes = _split_totals(draft, rows, [given, demand, counts])
    if demand.empty:
        draft.fill("demand", listed["units"] / _MONTH / _location_counts(rows))

    names = from_file["name"].fillna(listed["name"]).fillna("").astype(str)
    stated, origins = draft.tables(rows.assign(name=names, counted=counted))
    return Terms(stated, origins, _typical_price(stated), notes).with_edits(edits or {})


def _typical_price(values: pd.DataFrame) -> float:
    prices = values["price"].fillna(values["cost"] / _COST_SHARE)
    by_product = prices[prices > 0].groupby(values["product"]).max()
    return _PRICE if by_product.empty else float(f"{by_product.median():.2g}")


def _tidy(table: pd.DataFrame | None, columns: list[str]) -> pd.DataFrame:
    """The table with these columns and text keys, and NaN wherever nothing is given."""
    table = (pd.DataFrame() if table is None else table).reindex(columns=[*KEYS, *columns])
    text = [name for name in (*TEXT_FIELDS, "name") if name in columns]
    numbers = [name for name in columns if name in NUMBER_FIELDS]
    table = table.astype(dict.fromkeys([*KEYS, *text], "str") | dict.fromkeys(numbers, float))
    blanked = {name: table[name].where(table[name] != "") for name in text}
    return table.assign(location=table["location"].fillna(NO_LOCATION), **blanked)


def _latest_counts(stock: pd.DataFrame | None) -> pd.DataFrame | None:
    """Each product's last known stock. Of `in_stock` records, only an empty last day tells."""
    if stock is None:
        return None
    stock = stock.reindex(columns=[*KEYS, "date", "on_hand", "in_stock"])
    stock = stock.dropna(subset=["on_hand", "in_stock"], how="all")
    latest = stock.loc[
        stock.groupby(KEYS, observed=True, dropna=False, sort=False)["date"].idxmax()
    ]
    empty = (latest["in_stock"] == 0) & (latest["date"] == latest["date"].max())
    return latest.assign(on_hand=latest["on_hand"].mask(empty & latest["on_hand"].isna(), 0.0))


def _all_rows(tables: list[pd.DataFrame], catalogue: pd.DataFrame) -> pd.DataFrame:
    """Every product at each of its locations, in the order first met."""
    listed = _tidy(pd.DataFrame({"product": catalogue.index}), [])
    rows = pd.concat([*(table[KEYS] for table in tables), listed]).drop_duplicates()
    located = rows["location"] != NO_LOCATION
    has_locations = rows["product"].isin(rows.loc[located, "product"].unique())
    return rows[located | ~has_locations].reset_index(drop=True)


def _location_counts(rows: pd.DataFrame) -> pd.Series:
    return rows.groupby("product", sort=False)["location"].transform("size")


def _unlocated(table: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """For each of `rows`, its product's row without a location."""
    return rows[["product"]].merge(table[table["location"] == NO_LOCATION], how="left")


def _align(table: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """The table's values for each of `rows`: a location's own, else the product's."""
    local = rows.merge(table, how="left", on=KEYS)
    if not (table["location"] == NO_LOCATION).any():
        return local
    shared = _unlocated(table, rows)
    shared.loc[_location_counts(rows) > 1, table.columns.intersection(_LOCAL_FIELDS)] = np.nan
    return local.fillna(shared.drop(columns=KEYS))


def _split_totals(draft: _Draft, rows: pd.DataFrame, tables: list[pd.DataFrame]) -> tuple[str, ...]:
    """Share out figures for a whole firm where a location has none of its own, and say so."""
    places = _location_counts(rows)
    unlocated = [table for table in tables if (table["location"] == NO_LOCATION).any()]
    affected = {}
    for totals in (_unlocated(table, rows).where(places > 1, axis="index") for table in unlocated):
        for name in totals.columns.intersection(_LOCAL_FIELDS):
            if totals[name].notna().any():
                affected[name] = totals.loc[totals[name].notna(), "product"].iloc[0]
                draft.fill(name, totals[name] / (places**0.5 if name == "demand_sd" else places))
    return tuple(
        f"{TERM_FIELDS[name].label} is given without a location for products kept at several, such "
        f"as '{product}'. A location's own figure is used; without one, an even share is assumed. "
        "Add a location column to be exact."
        for name, product in affected.items()
    )


def _stated_rules(given: pd.DataFrame) -> dict[str, pd.Series]:
    """Order days in full, and no limit where a planning system exports 0 for one never set."""
    days = given["order_days"]
    in_full = {text: check_term("order_days", text) or None for text in days.dropna().unique()}
    limits = ("review_period", "max_stock", "shelf_life")
    return {"order_days": days.map(in_full)} | {
        name: given[name].where(given[name] > 0) for name in limits
    }


def _has_calendar(draft: _Draft) -> np.ndarray:
    return pd.notna(draft.values["review_period"]) | pd.notna(draft.values["order_days"])


def _share_within_suppliers(draft: _Draft) -> None:
    """What a file says on some rows of a supplier holds for its others, unless the rows differ."""
    suppliers, open_calendar = pd.Series(draft.values["supplier"]), ~_has_calendar(draft)
    for name in (*CALENDAR_FIELDS, "min_order_value"):
        if pd.isna(draft.values[name]).all():
            continue
        stated = pd.Series(draft.values[name]).groupby(suppliers)
        agreed = suppliers.map(stated.first()[stated.nunique() == 1])
        shared = agreed.where(open_calendar) if name in CALENDAR_FIELDS else agreed
        draft.fill(name, shared.to_numpy(draft.values[name].dtype), _SUPPLIER)


def _follow_suppliers(draft: _Draft, edits: SupplierEdits) -> None:
    """An edit to a supplier replaces the file's values, but no edit to one of its products."""
    values, origins = draft.values, draft.origins
    for (supplier, name), value in edits.items():
        rows = (values["supplier"] == supplier) & (origins[name] != _EDITED)
        values[name][rows], origins[name][rows] = value, _SUPPLIER


def _follow_settings(draft: _Draft, defaults: Mapping[str, float | str | None]) -> None:
    values, open_calendar = draft.values, ~_has_calendar(draft)
    for name in CALENDAR_FIELDS:
        if defaults.get(name):
            values[name][open_calendar] = defaults[name]
            draft.origins[name][open_calendar] = _SETTINGS
    values["review_period"][values["review_period"] == 0] = np.nan
    draft.fill("service_level", defaults.get("service_level", SERVICE_LEVEL), _SETTINGS)
    draft.fill("replaced_by", "")
    draft.fill("discontinued", 0.0)
    values["discontinued"][values["replaced_by"] != ""] = 1.0


def _assume_money(draft: _Draft, typical_price: float) -> None:
    # Defaults are tied to prices, so that they suit any currency.
    values = draft.values
    draft.fill("price", values["cost"] / _COST_SHARE)
    draft.fill("price", typical_price)
    draft.fill("cost", values["price"] * _COST_SHARE)
    draft.fill("holding_cost", values["cost"] * _HOLDING_RATE)
    draft.fill("order_cost", typical_price)
    draft.fill("penalty", 0.0)


def _assume_supply(draft: _Draft) -> None:
    values, origins = draft.values, draft.origins
    for name in ("demand", "demand_sd", "min_order"):
        draft.fill(name, 0.0)
    draft.fill("lead_time", _LEAD_TIME)
    for name in TEXT_FIELDS:
        draft.fill(name, "")
    # An even share of a firm's stock is a fraction, but no sign that the product is sold loose.
    counted = np.where(origins["on_hand"] == _ASSUMED, 0.0, values["on_hand"])
    amounts = [values["order_quantity"], values["min_order"], counted]
    fractional = (np.remainder(amounts, 1) > 0).any(axis=0)
    draft.fill("pack_size", np.where(fractional, 0.0, 1.0))

    values["order_quantity"][values["order_quantity"] <= 0] = np.nan
    yearly = values["demand"] * DAYS_A_YEAR
    lot = economic_order_quantity(yearly, values["order_cost"], values["holding_cost"])
    # An EOQ from a guessed order cost can be months of stock, which would spoil.
    modest = np.maximum(values["demand"] * _LOT_DAYS, 1.0)
    lot = np.where(origins["order_cost"] == _ASSUMED, np.minimum(lot, modest), lot)
    real_costs = (origins["order_cost"] != _ASSUMED) & (origins["holding_cost"] != _ASSUMED)
    draft.fill(
        "order_quantity", np.where(lot > 0, lot, np.nan), np.where(real_costs, _EOQ, _ASSUMED)
    )
    draft.fill("order_quantity", modest)
    guessed = (origins["order_quantity"] == _ASSUMED) & (origins["order_cost"] == _ASSUMED)
    whole = guessed & (values["pack_size"] == 1)
    np.copyto(values["order_quantity"], round_up_order(values["order_quantity"], 1, 0), where=whole)

    safety = safety_stock(values["demand_sd"], values["lead_time"], SERVICE_LEVEL)
    point = reorder_point(values["demand"], values["lead_time"], safety)
    draft.fill("on_hand", np.floor(point + values["order_quantity"] / 2) + 1)
