"""`eoq read`: the sales as they were understood."""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from eoq_core.commands.reading import print_table, reading_options, report
from eoq_core.commands.sources import NamedSource, source_options
from eoq_core.errors import InputError
from eoq_core.intake.options import ReadOptions

if TYPE_CHECKING:
    from eoq_core.sales import Sales


@click.command("read")
@click.argument("files", metavar="SALES...", nargs=-1)
@reading_options
@source_options
def command(files: tuple[str, ...], options: ReadOptions, source: NamedSource | None) -> None:
    """Print sales as they were understood, summed by day."""
    from eoq_core.intake.read import read_sales

    reading = read_sales(files, options, baskets=False, details=False)
    report(reading.account)
    _print(reading.sales)


def _print(sales: Sales) -> None:
    located = ["location"] if any(sales.locations) else []
    totals = sales.totals
    print_table(totals.loc[totals["quantity"] != 0, ["date", "product", "quantity", *located]])
