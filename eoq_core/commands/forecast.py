"""`eoq forecast`: what each product should sell."""

from datetime import date

import click

import eoq_core
from eoq_core.commands.inputs import EVENTS, Named, day_option, input_options, print_answer


@click.command("forecast")
@day_option("--today", help="As YYYY-MM-DD.")
@click.option("--days", type=int, default=28, show_default=True, help="How far to look ahead.")
@input_options(
    stock="Daily stock, so that days out of stock count as missing and not as zero.",
    products="Product terms, for on_hand and replaced_by.",
    groups="Groups of substitutes, so that buyers borrowed in a stockout are taken out.",
    events=EVENTS,
    outages="Known outages: product, start, end.",
)
def command(named: Named, today: date | None, days: int) -> None:
    """Forecast each coming day, week or month, with a 90% interval."""
    print_answer(eoq_core.forecast_demand(named.load("sales"), today=today, days=days))
