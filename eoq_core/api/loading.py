"""A firm's tables, from files, data frames or a stored workspace."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from eoq_core import clock
from eoq_core.api.sales import Reading, SalesSource, Table, describe, files_of, read_given_sales
from eoq_core.api.stored import open_workspace
from eoq_core.errors import InputError
from eoq_core.intake.known import Known
from eoq_core.intake.options import File, ReadOptions, UnitQuestion, Upload
from eoq_core.intake.read import read_table
from eoq_core.output.text.calendar import misfit_notes
from eoq_core.planning.events import Assortment
from eoq_core.planning.links import check_factors
from eoq_core.planning.supply import check_outages
from eoq_core.schema.events import OUTAGE_KINDS
from eoq_core.schema.notation import count_text, span_text
from eoq_core.schema.product_fields import check_products
from eoq_core.service.inputs import Inputs
from eoq_core.steps.step1_groups.groups import groups_from_table
from eoq_core.workspace.imports.receiving import accounts_of

_ROWS_ARE = {
    "products": "listed product",
    "stock": "stock count",
    "receipts": "receipt",
    "orders": "open order",
    "outages": "outage",
    "events": "event",
    "groups": "group",
    "factors": "factor",
}


@dataclass(frozen=True, eq=False, repr=False)
class Data:
    """What `load` read. Pass it to the functions that answer questions."""

    _inputs: Inputs
    notes: list[str]
    """How each file was understood, and which rows were set aside."""

    def __repr__(self) -> str:
        return f"<Data: {', '.join(self._contents()) or 'nothing'}. See .summary()>"

    def summary(self) -> str:
        """What it holds, and every note."""
        contents = ", ".join(self._contents()) or "nothing"
        return "\n".join([f"It holds {contents}.", "", *self.notes]).rstrip()

    def _contents(self) -> list[str]:
        inputs, contents = self._inputs, []
        if inputs.sales is not None:
            dates = inputs.sales.totals["date"]
            span = f" from {span_text(dates.min(), dates.max())}" if len(dates) else ""
            contents.append(f"sales of {count_text(len(inputs.sales.catalogue), 'product')}{span}")
        for table, noun in _ROWS_ARE.items():
            if (rows := getattr(inputs, table)) is not None and len(rows):
                contents.append(count_text(len(rows), noun))
        return contents


def load(
    sales: Table | SalesSource = None,
    *,
    stock: Table = None,
    groups: Table = None,
    factors: Table = None,
    products: Table = None,
    orders: Table = None,
    outages: Table = None,
    receipts: Table = None,
    events: Table = None,
    country: str | None = None,
    workspace: str | None = None,
    options: ReadOptions | None = None,
) -> Data:
    """Read tables as they were exported. A workspace supplies those that are not given.

    `country` is the code, such as "DE", of the country whose holidays the forecast learns.
    """
    options = options or ReadOptions()
    inputs, notes, accounts = Inputs(), [], []
    if workspace is not None:
        stored = open_workspace(workspace)
        inputs, accounts = Inputs.of(stored), accounts_of(stored)
    if reading := _read_sales(sales, products, options):
        inputs, accounts = replace(inputs, sales=reading.sales), [reading.account]
        notes += describe(reading.account)

    # Products come first, since the other tables are spelt as they and the sales are.
    others = {"products": products, "stock": stock, "factors": factors}
    others |= {"orders": orders, "events": events, "outages": outages}
    others |= {"receipts": receipts, "groups": groups}
    for table, given in others.items():
        if files := files_of(table, given):
            own = options.for_table(table, main=table == "products" and reading is None)
            known = Known.of(inputs.sales, inputs.products, inputs.calendar_day, accounts)
            found = read_table(table, files, own, known=known)
            accounts = [*accounts, found.account]
            frame = found.frame.assign(place=found.places) if table == "events" else found.frame
            with _blaming(files):
                inputs = _with_table(inputs, table, frame)
            notes += describe(found.account)
    if inputs.events is not None:
        notes += _misfit_notes(inputs, inputs.events)
    return Data(inputs.with_settings(country=country), notes)


def _misfit_notes(inputs: Inputs, events: pd.DataFrame) -> list[str]:
    assortment = Assortment.of(inputs.sales, inputs.products, inputs.term_edits)
    return misfit_notes(events, assortment.misfits(events))


def _read_sales(
    sales: Table | SalesSource, products: Table, options: ReadOptions
) -> Reading | None:
    try:
        return read_given_sales(sales, options)
    except UnitQuestion:  # The products table may say how many units a box holds.
        if not (files := files_of("products", products)):
            raise
    listed = read_table("products", files, options.for_table("products", main=False)).frame
    sizes = Known.of(None, listed, clock.today())
    return read_given_sales(sales, options, known=sizes)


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
        if inputs.events is not None and "id" in inputs.events:
            # As with any table, the file stands in for the workspace's.
            others = inputs.events[~inputs.events["kind"].isin(OUTAGE_KINDS)]
            inputs = replace(inputs, events=others)
    located: dict[str, Any] = {table: inputs.at_known_locations(frame)}
    return replace(inputs, **located)


@contextmanager
def _blaming(files: Sequence[File]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        names = (file.name if isinstance(file, Upload) else str(file) for file in files)
        raise InputError(f"{', '.join(names)}: {error}") from None
