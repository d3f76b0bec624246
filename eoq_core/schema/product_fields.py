"""What each product term means, and which values it may take."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from eoq_core.errors import InputError

LARGEST_TERM = 1e12
LONGEST_LEAD_TIME = 730


@dataclass(frozen=True)
class TermField:
    """A column of the products table, as an editor shows it. `{currency}` in a unit is money."""

    label: str
    unit: str
    meaning: str
    assumption: str
    """Where the value comes from when no file gives it."""
    lowest: float = 0.0
    highest: float = LARGEST_TERM


TERM_FIELDS = {
    "demand": TermField(
        "Demand", "units a day", "What it sells while its whole group is in stock.",
        "From sales. Without sales, 0; basket lists are taken to span 30 days.",
    ),
    "demand_sd": TermField(
        "Demand spread", "units a day", "Standard deviation of a day's demand.",
        "From sales. Without sales, 0: steady demand, and no safety stock.",
    ),
    "lead_time": TermField(
        "Lead time", "days", "From placing an order to having it on the shelf.",
        "7 days.", highest=LONGEST_LEAD_TIME,
    ),
    "on_hand": TermField(
        "On hand", "units", "Stock on the shelf today.",
        "The latest stock record. Without one, halfway between a delivery and the next order.",
        lowest=-LARGEST_TERM,
    ),
    "order_quantity": TermField(
        "Order quantity", "units", "The usual size of one order.",
        "The economic order quantity (EOQ); at most 14 days of demand if order cost is assumed.",
    ),
    "order_cost": TermField(
        "Order cost", "{currency} an order", "What one order costs, whatever its size.",
        "The price of one typical product.",
    ),
    "holding_cost": TermField(
        "Holding cost", "{currency} a unit and year", "What keeping one unit for a year costs.",
        "25% of the unit cost.",
    ),
    "price": TermField(
        "Price", "{currency} a unit", "What a customer pays.",
        "From sales. Otherwise from the unit cost, or a typical product's price, or 10.",
    ),
    "cost": TermField(
        "Unit cost", "{currency} a unit", "What the supplier charges.", "60% of the price."
    ),
    "penalty": TermField(
        "Penalty", "{currency} a unit", "What a lost sale costs beyond its margin.", "0."
    ),
    "pack_size": TermField(
        "Pack size", "units", "Orders are rounded up to a multiple of this; 0 means any amount.",
        "1, or any amount if its order quantity, minimum order or stock is fractional.",
    ),
    "min_order": TermField("Minimum order", "units", "The least that can be ordered.", "0."),
    "supplier": TermField("Supplier", "", "Who it is ordered from.", "None."),
}  # fmt: skip

NUMBER_FIELDS = [field for field in TERM_FIELDS if field != "supplier"]


def check_term(field: str, value: object) -> float | str:
    """The value as it is stored, or an InputError that says what the term may be."""
    if field not in TERM_FIELDS:
        raise InputError(f"'{field}' is no product term. Use one of: {', '.join(TERM_FIELDS)}.")
    if field not in NUMBER_FIELDS:
        return str(value).strip()
    term = TERM_FIELDS[field]
    try:
        number = float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        number = math.nan
    if math.isnan(number):
        raise InputError(f"{term.label} ({field}) is '{value}'. Enter a number.")
    unit = "" if "{" in term.unit else f" {term.unit}"
    if number < term.lowest:
        problem = "cannot be negative" if term.lowest == 0 else "is too low"
        fix = f"{term.lowest:,.0f}{unit} or more"
    elif number > term.highest:
        problem, fix = "is too high", f"at most {term.highest:,.0f}{unit}"
    else:
        return number
    raise InputError(f"{term.label} ({field}) {problem}: it is {number:g}. Enter {fix}.")


def check_products(given: pd.DataFrame) -> None:
    """Refuse a products table with an impossible term, or two different rows for one product."""
    for field in given.columns.intersection(NUMBER_FIELDS):
        term = TERM_FIELDS[field]
        bad = np.flatnonzero((given[field] < term.lowest) | (given[field] > term.highest))
        if bad.size:
            others = f" {bad.size - 1:,} more rows have the same fault." if bad.size > 1 else ""
            try:
                check_term(field, given[field].iloc[bad[0]])
            except InputError as error:
                raise InputError(f"{_name_row(given, bad[0])}: {error}{others}") from None
    distinct = given.drop_duplicates()
    repeated = np.flatnonzero(distinct.duplicated(["product", "location"]))
    if repeated.size:
        raise InputError(
            f"{_name_row(distinct, repeated[0])} has two rows with different terms. "
            "Keep one, or give each its location."
        )


def _name_row(given: pd.DataFrame, row: int) -> str:
    product, location = given[["product", "location"]].iloc[row]
    return f"In the products table, '{product}'" + (f" at '{location}'" if location else "")
