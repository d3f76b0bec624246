"""`eoq plan`: what to order today, for every product."""

from datetime import date
from typing import Any, Literal

import click

import eoq_core
from eoq_core.commands.inputs import EVENTS, Named, day_option, input_options, print_answer
from eoq_core.schema.policy_names import ORDER_POLICIES


class _ServiceLevel(click.FloatRange):
    name = "level"

    def __init__(self) -> None:
        super().__init__(0.5, 1, max_open=True)

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return "best" if str(value).lower() == "best" else super().convert(value, param, ctx)


service_level_option = click.option(
    "--service-level",
    type=_ServiceLevel(),
    help="The chance that stock lasts until the next delivery, for products without one of "
    'their own: from 0.5 to below 1 (0.95), or "best" for the level that costs least.',
)


@click.command("plan")
@day_option("--today", help="As YYYY-MM-DD.")
@click.option(
    "--policy",
    type=click.Choice(ORDER_POLICIES),
    help="Without it: the workspace's, or else lookahead.",
)
@service_level_option
@click.option("--location", help="Plan this location alone.")
@click.option("--budget", type=float, metavar="N", help="Cut today's orders to this much, at cost.")
@click.option(
    "--fill-minimum",
    is_flag=True,
    help="Top up each order that is short of its supplier's min_order_value.",
)
@input_options(
    products="Product terms: product, lead_time and more.",
    factors="Dependency factors: from, to, factor.",
    orders="Open orders: product, quantity, due.",
    receipts="Goods that arrived: date, product, quantity.",
    events=EVENTS,
    outages="Known outages: product, start, end.",
    sales="Sales, for the demand that the products table leaves out.",
    stock="Daily stock, for stock on hand and past stockouts.",
    groups="Groups whose factors are estimated from the sales, in place of --factors.",
)
def command(
    named: Named,
    today: date | None,
    policy: str | None,
    location: str | None,
    service_level: float | Literal["best"] | None,
    budget: float | None,
    fill_minimum: bool,
) -> None:
    """List what to order today, most urgent first."""
    data = named.load() if named.sales else named.load("products")
    print_answer(
        eoq_core.plan_orders(
            data,
            today=today,
            policy=policy,
            location=location,
            service_level=service_level,
            budget=budget,
            fill_minimum=fill_minimum,
        )
    )
