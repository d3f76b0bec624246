"""`eoq plan`: what to order today, for every product."""

from datetime import datetime

import click

import eoq_core
from eoq_core.commands.inputs import Named, input_options, print_answer


@click.command("plan")
@click.option("--today", type=click.DateTime(["%Y-%m-%d"]), metavar="DATE", help="As YYYY-MM-DD.")
@click.option(
    "--policy",
    type=click.Choice(["default", "adjusted", "lookahead"]),
    default="lookahead",
    show_default=True,
)
@click.option(
    "--service-level",
    type=click.FloatRange(0.5, 1, max_open=True),
    help="The chance of lasting through a lead time that safety stock is set for (0.95).",
)
@click.option("--location", help="Plan this location alone.")
@input_options(
    products="Product terms: product, lead_time and more.",
    factors="Dependency factors: from, to, factor.",
    orders="Open orders: product, quantity, due.",
    outages="Known outages: product, start, end.",
    sales="Sales, for the demand that the products table leaves out.",
    stock="Daily stock, for stock on hand and past stockouts.",
    groups="Groups whose factors are estimated from the sales, in place of --factors.",
)
def command(
    named: Named,
    today: datetime | None,
    policy: str,
    location: str | None,
    service_level: float | None,
) -> None:
    """List what to order today, most urgent first."""
    data = named.load() if named.sales else named.load("products")
    day = today.date() if today else None
    print_answer(
        eoq_core.plan_orders(
            data, today=day, policy=policy, location=location, service_level=service_level
        )
    )
