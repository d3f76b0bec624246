"""Sales from files, data frames or a source. Kept light to import, since `eoq read` is timed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol, TypeAlias, runtime_checkable

import pandas as pd

from eoq_core.api.stored import open_workspace
from eoq_core.errors import InputError
from eoq_core.intake.account import Account
from eoq_core.intake.options import File, ReadOptions, Upload
from eoq_core.intake.read import read_sales
from eoq_core.schema.sales import Sales

Table: TypeAlias = File | pd.DataFrame | Sequence[File | pd.DataFrame] | None
"""A path, a data frame, or several of them."""

_MOST_FILES_DESCRIBED = 5


@dataclass(frozen=True, eq=False)
class Answer:
    """What a command prints."""

    table: pd.DataFrame
    notes: list[str]
    """How the files were understood, which rows were set aside, and what was assumed."""


class Reading(Protocol):
    @property
    def sales(self) -> Sales: ...
    @property
    def account(self) -> Account: ...


@runtime_checkable
class Source(Protocol):
    """A database or cluster that reduces its own sales."""

    def read(self, columns: Mapping[str, str], *, baskets: bool = True) -> Reading: ...


def daily_sales(
    sales: Table | Source = None,
    *,
    workspace: str | None = None,
    options: ReadOptions | None = None,
) -> Answer:
    """`date, product, quantity`, and `location` if there is one: the sales, summed by day."""
    if reading := read_given_sales(sales, options or ReadOptions(), whole=False):
        found, notes = reading.sales, describe(reading.account)
    elif workspace is None:
        raise InputError("Name a sales file, or a workspace.")
    elif stored := open_workspace(workspace).sales:
        found, notes = stored, []
    else:
        raise InputError("The workspace has no sales. Add some with `eoq workspace add`.")
    columns = ["date", "product", "quantity", *["location"] * any(found.locations)]
    sold = found.totals[columns]
    if not sold["quantity"].all():  # Selecting rows copies them, which a chain has no room for.
        sold = sold[sold["quantity"] != 0]
    return Answer(sold.reset_index(drop=True), notes)


def read_given_sales(
    sales: Table | Source, options: ReadOptions, *, whole: bool = True
) -> Reading | None:
    """Unless `whole`, baskets, prices and names are not worked out."""
    options = options.for_table("sales", main=True)
    if isinstance(sales, Source):
        return sales.read(options.columns, baskets=whole)
    files = files_of("sales", sales)
    return read_sales(files, options, baskets=whole, details=whole) if files else None


def files_of(table: str, given: Table) -> list[File]:
    if given is None:
        return []
    listed = given if isinstance(given, Sequence) and not isinstance(given, str) else [given]
    return [
        Upload(f"{table}.csv", each.to_csv(index=False).encode())
        if isinstance(each, pd.DataFrame)
        else each
        for each in listed
    ]


def describe(account: Account) -> list[str]:
    lines = [file.summary() for file in account.files[:_MOST_FILES_DESCRIBED]]
    if (others := len(account.files) - _MOST_FILES_DESCRIBED) > 0:
        lines.append(f"... and {others:,} more.")
    return [*lines, account.summary(), *account.notes]
