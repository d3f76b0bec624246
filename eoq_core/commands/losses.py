"""`eoq losses`: what past stockouts cost."""

from datetime import date

import click

import eoq_core
from eoq_core.commands.inputs import EVENTS, Named, day_option, input_options, print_answer


@click.command("losses")
@day_option(
    "--from",
    "first_day",
    help="The first day, as YYYY-MM-DD. Without it, the last 13 weeks of the sales.",
)
@click.option("--location", help="This location alone.")
@input_options(
    sales="The sales, with dates.",
    stock="Daily stock. Without it, stockouts are suspected from silences.",
    groups="Groups of substitutes, for what they won back.",
    factors="Dependency factors, in place of --groups: from, to, factor.",
    products="Product terms, for price, cost, penalty and supplier.",
    events=EVENTS,
    outages="Past outages: product, start, end.",
)
def command(named: Named, first_day: date | None, location: str | None) -> None:
    """List what past stockouts cost, net of what substitutes won back."""
    print_answer(eoq_core.stockout_losses(named.load("sales"), start=first_day, location=location))
