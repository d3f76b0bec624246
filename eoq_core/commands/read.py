"""`eoq read`: the sales as they were understood."""

import click

import eoq_core
from eoq_core.commands.inputs import Named, input_options, print_answer


@click.command("read")
@input_options()
def command(named: Named) -> None:
    """Print SALES as they were understood, summed by day."""
    named.require("sales")
    print_answer(
        eoq_core.daily_sales(named.sales, workspace=named.workspace, options=named.options)
    )
