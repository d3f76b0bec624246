"""`eoq range`: what a year without each product would cost."""

from datetime import date

import click

import eoq_core
from eoq_core.commands.inputs import EVENTS, Named, day_option, input_options, print_answer


@click.command("range")
@click.option(
    "--drop",
    multiple=True,
    metavar="CODE",
    help="A product to do without. Repeat it to drop several at once.",
)
@day_option("--today", help="As YYYY-MM-DD.")
@input_options(
    products="Product terms: product, price, cost, on_hand and more.",
    sales="Sales, for the demand that the products table leaves out.",
    factors="Dependency factors: from, to, factor.",
    groups="Groups whose factors are estimated from the sales, in place of --factors.",
    stock="Daily stock, for stock on hand and past stockouts.",
    events=EVENTS,
)
def command(named: Named, drop: tuple[str, ...], today: date | None) -> None:
    """List what dropping each product would cost in a year, net of substitutes."""
    data = named.load() if named.sales else named.load("products")
    print_answer(eoq_core.review_range(data, drop=drop, today=today))
