"""The canonical tables: each column declared once, with its type, unit, default and meaning."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from eoq_core.schema.sales import NO_LOCATION

Kind = Literal["text", "number", "share", "flag", "date"]

_DTYPES = {"text": "str", "date": "datetime64[s]"}


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    meaning: str
    unit: str = ""
    required: bool = False
    default: str | float | None = None
    lowest: float = -math.inf
    example: str = ""

    @property
    def dtype(self) -> str:
        return _DTYPES.get(self.kind, "float64")

    @property
    def filler(self) -> str | float | None:
        """What stands where no value is given."""
        return "" if self.default is None and self.kind == "text" else self.default


@dataclass(frozen=True)
class Table:
    name: str
    title: str
    meaning: str
    columns: tuple[Column, ...]
    key: tuple[str, ...] = ()
    """The columns that tell one row from another, if rows may not repeat."""

    @property
    def required(self) -> list[str]:
        return [column.name for column in self.columns if column.required]

    def template(self) -> pd.DataFrame:
        """One example row to fill in."""
        return pd.DataFrame([{column.name: column.example for column in self.columns}])


def _amount(name: str, meaning: str, unit: str, example: str, required: bool = False) -> Column:
    return Column(name, "number", meaning, unit, required, lowest=0, example=example)


def _day(name: str, meaning: str, required: bool = True) -> Column:
    return Column(name, "date", meaning, required=required, example="2025-03-31")


def _label(name: str, meaning: str, example: str, required: bool = False) -> Column:
    return Column(name, "text", meaning, required=required, example=example)


_PRODUCT = _label("product", "The product's code, or its name if it has none", "A-100", True)
_NAME = _label("name", "The product's name", "Aspirin 500 mg")
_LOCATION = Column("location", "text", "The store or warehouse", default=NO_LOCATION)
_PRICE = _amount("price", "Selling price", "money a unit", "4.50")

_SALES = (
    _day("date", "The day of the sale, or the first day of its week or month"),
    _PRODUCT,
    Column(
        "quantity", "number", "Units sold; negative if returned", "units", default=1, example="2"
    ),
    _PRICE,
    _label("basket", "The receipt or order number", "1001"),
    _label("customer", "The customer's number", "C-17"),
    _LOCATION,
    _NAME,
    _label("category", "The product's category", "Pain relief"),
    Column("promotion", "flag", "Whether it was on promotion", "yes or no", example="no"),
)
_STOCK = (
    _day("date", "The day of the count"),
    _PRODUCT,
    _LOCATION,
    Column("on_hand", "number", "Stock at close; 0 or less is out", "units", example="120"),
    Column("in_stock", "share", "Share of the day in stock", "0 to 1, or yes or no"),
)
_GROUPS = (_label("group", "The name of a group of substitutes", "Pain relief", True), _PRODUCT)
_FACTORS = (
    _label("from", "The product that runs out", "A-100", True),
    _label("to", "The product bought instead", "A-200", True),
    Column("factor", "share", "Share of unmet demand that moves", "0 to 1", True, example="0.4"),
)
_PRODUCTS = (
    _PRODUCT,
    _amount("lead_time", "Time from order to delivery", "days", "7", required=True),
    _LOCATION,
    _amount("demand", "Usual demand", "units a day", "12"),
    _amount("demand_sd", "Standard deviation of demand", "units a day", "3"),
    Column("on_hand", "number", "Stock now", "units", example="120"),
    _amount("order_quantity", "Usual order size", "units", "200"),
    _amount("order_cost", "Cost of placing an order", "money an order", "25"),
    _amount("holding_cost", "Cost of keeping stock", "money a unit and year", "0.60"),
    _PRICE,
    _amount("cost", "Purchase cost", "money a unit", "2.40"),
    _amount("penalty", "Cost of a lost sale", "money a unit", "1"),
    _amount("pack_size", "Orders are multiples of this", "units", "10"),
    _amount("min_order", "Smallest order", "units", "50"),
    _label("supplier", "Who delivers it", "Main wholesaler"),
    _NAME,
)
_ORDERS = (
    _PRODUCT,
    _amount("quantity", "Units still to arrive", "units", "200", required=True),
    _day("due", "The day of delivery, if known", required=False),
    _LOCATION,
)
_OUTAGES = (
    _PRODUCT,
    _day("start", "The first day without deliveries"),
    _day("end", "The last such day, if known", required=False),
    Column("kind", "text", "What happened", "delay or recall", default="delay", example="delay"),
    _LOCATION,
)

TABLES = {
    table.name: table
    for table in (
        Table("sales", "Sales", "What was sold, and when", _SALES),
        Table("stock", "Stock", "What was on the shelf", _STOCK, ("date", "product", "location")),
        Table("groups", "Groups", "Candidate substitutes", _GROUPS, ("group", "product")),
        Table("factors", "Factors", "Known dependency factors", _FACTORS, ("from", "to")),
        Table("products", "Products", "Lead times and costs", _PRODUCTS, ("product", "location")),
        Table("orders", "Open orders", "Deliveries on their way", _ORDERS),
        Table("outages", "Outages", "Late deliveries and recalls", _OUTAGES),
    )
}


def tidy(table: str, frame: pd.DataFrame) -> pd.DataFrame:
    """The frame with exactly the table's columns, typed, and defaults where it has no value."""
    columns = {}
    for column in TABLES[table].columns:
        values = frame.get(column.name, pd.Series(None, index=frame.index, dtype=object))
        values = values.astype(column.dtype)
        columns[column.name] = values if column.filler is None else values.fillna(column.filler)
    return pd.DataFrame(columns).reset_index(drop=True)


def empty_table(table: str) -> pd.DataFrame:
    return tidy(table, pd.DataFrame())
