"""`eoq read`: the sales as they were understood."""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from eoq_core.commands.inputs import Named, input_options
from eoq_core.commands.reading import print_table, report
from eoq_core.commands.workspace import open_workspace
from eoq_core.errors import InputError

if TYPE_CHECKING:
    from eoq_core.sales import Sales


@click.command("read")
@input_options()
def command(named: Named) -> None:
    """Print SALES as they were understood, summed by day."""
    sales = _sales(named)
    located = ["location"] if any(sales.locations) else []
    totals = sales.totals
    print_table(totals.loc[totals["quantity"] != 0, ["date", "product", "quantity", *located]])


def _sales(named: Named) -> Sales:
    """Only the totals are printed, so baskets, prices and names are not worked out."""
    from eoq_core.intake.read import read_sales

    files = named.files["sales"]
    if files and named.source:
        raise InputError("Name either sales files or a source with --table, not both.")
    if named.source:
        found = named.source.read(named.options.columns, baskets=False)
        report(found.account)
        return found.sales
    if files:
        reading = read_sales(files, named.options, baskets=False, details=False)
        report(reading.account)
        return reading.sales
    if not named.workspace:
        raise InputError("Name a sales file, or a workspace with --workspace.")
    if (sales := open_workspace(named.workspace).sales) is None:
        raise InputError("The workspace has no sales. Add some with `eoq workspace add`.")
    return sales
