"""A firm's tables, from files, data frames or a stored workspace."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from eoq_core.api.sales import Source, Table, describe, files_of, read_given_sales
from eoq_core.api.stored import open_workspace
from eoq_core.errors import InputError
from eoq_core.intake.options import File, ReadOptions, Upload
from eoq_core.intake.read import read_table
from eoq_core.planning.links import check_factors
from eoq_core.planning.supply import check_outages
from eoq_core.schema.product_fields import check_products
from eoq_core.service.inputs import Inputs
from eoq_core.steps.step1_groups.groups import groups_from_table


@dataclass(frozen=True, eq=False)
class Data:
    """What `load` read. Pass it to the functions that answer questions."""

    _inputs: Inputs = field(repr=False)
    notes: list[str]
    """How each file was understood, and which rows were set aside."""


def load(
    sales: Table | Source = None,
    *,
    stock: Table = None,
    groups: Table = None,
    factors: Table = None,
    products: Table = None,
    orders: Table = None,
    outages: Table = None,
    receipts: Table = None,
    workspace: str | None = None,
    options: ReadOptions | None = None,
) -> Data:
    """Read tables as they were exported. A workspace supplies those that are not given."""
    options = options or ReadOptions()
    inputs, notes = Inputs(), []
    if workspace is not None:
        inputs = Inputs.of(open_workspace(workspace))
    if reading := read_given_sales(sales, options):
        inputs = replace(inputs, sales=reading.sales)
        notes += describe(reading.account)

    # Products come first, since the other tables are spelt as they and the sales are.
    others = {"products": products, "stock": stock, "factors": factors}
    others |= {"orders": orders, "outages": outages, "receipts": receipts, "groups": groups}
    for table, given in others.items():
        if files := files_of(table, given):
            own = options.for_table(table, main=table == "products" and reading is None)
            found = read_table(table, files, own, known=inputs.known_products)
            with _blaming(files):
                inputs = _with_table(inputs, table, found.frame)
            notes += describe(found.account)
    return Data(inputs, notes)


def _with_table(inputs: Inputs, table: str, frame: pd.DataFrame) -> Inputs:
    if table == "groups":
        return replace(inputs, groups=groups_from_table(frame, inputs.known_products))
    if table == "products":
        check_products(frame)
        inputs = replace(inputs, filed_counts=None)
    if table == "factors":
        check_factors(frame)
    if table == "outages":
        check_outages(frame, list(inputs.known_products))
    located: dict[str, Any] = {table: inputs.at_known_locations(frame)}
    return replace(inputs, **located)


@contextmanager
def _blaming(files: Sequence[File]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        names = (file.name if isinstance(file, Upload) else str(file) for file in files)
        raise InputError(f"{', '.join(names)}: {error}") from None
