"""`eoq read`: a file as it was understood."""

import click

import eoq_core
from eoq_core.commands.inputs import Named, input_options, print_answer
from eoq_core.commands.reading import TABLE_NAMES
from eoq_core.commands.sources import NamedSource
from eoq_core.errors import InputError


@click.command("read")
@click.option(
    "--as", "kind", type=click.Choice(TABLE_NAMES), default="sales", help="The table it holds."
)
@input_options()
def command(named: Named, kind: str) -> None:
    """Print SALES as they were understood, summed by day. With --as, print another table."""
    if kind == "sales":
        named.require("sales")
        answer = eoq_core.daily_sales(named.sales, workspace=named.workspace, options=named.options)
    elif isinstance(named.sales, NamedSource):
        raise InputError(f"Only sales are read from a database. Name a {kind} file.")
    else:
        answer = eoq_core.read_table(
            kind, named.sales, workspace=named.workspace, options=named.options
        )
    print_answer(answer)
