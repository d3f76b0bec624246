"""`eoq forecast`: what each product should sell."""

from datetime import datetime

import click

import eoq_core
from eoq_core.commands.inputs import EVENTS, Named, input_options, print_answer


@click.command("forecast")
@click.option("--today", type=click.DateTime(["%Y-%m-%d"]), metavar="DATE", help="As YYYY-MM-DD.")
@click.option("--days", type=int, default=28, show_default=True, help="How far to look ahead.")
@input_options(
    stock="Daily stock, so that days out of stock count as missing and not as zero.",
    products="Product terms, for on_hand and replaced_by.",
    groups="Groups of substitutes, so that buyers borrowed in a stockout are taken out.",
    events=EVENTS,
    outages="Known outages: product, start, end.",
)
def command(named: Named, today: datetime | None, days: int) -> None:
    """Forecast each coming day, week or month, with a 90% interval."""
    day = today.date() if today else None
    print_answer(eoq_core.forecast_demand(named.load("sales"), today=day, days=days))
