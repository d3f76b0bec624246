"""`eoq replay`: what each policy would have done on past days."""

from datetime import date
from typing import Literal

import click

import eoq_core
from eoq_core.commands.groups import progress_bar
from eoq_core.commands.inputs import EVENTS, Named, day_option, input_options, print_answer
from eoq_core.commands.plan import service_level_option


@click.command("replay")
@day_option(
    "--from",
    "first_day",
    help="The first day, as YYYY-MM-DD. Without it, the last 26 weeks are replayed.",
)
@click.option("--by", type=click.Choice(["product", "day"]), help="A row for each of these.")
@service_level_option
@click.option(
    "--cover-weeks",
    type=float,
    default=4,
    show_default=True,
    help="The weeks of average sales that the rule `cover` orders up to.",
)
@click.option("--location", help="Replay this location alone.")
@input_options(
    sales="The sales to replay, and those before them to learn from.",
    products="Product terms: product, lead_time and more.",
    groups="Groups of substitutes, whose factors are estimated as the days go by.",
    factors="Dependency factors, in place of --groups: from, to, factor.",
    stock="Daily stock, for past stockouts and for what really happened.",
    events=EVENTS,
    outages="Past or imagined outages: product, start, end.",
)
def command(
    named: Named,
    first_day: date | None,
    by: Literal["product", "day"] | None,
    service_level: float | Literal["best"] | None,
    cover_weeks: float,
    location: str | None,
) -> None:
    """Order through past days by each policy, and compare service, stock and cost."""
    data = named.load("sales")
    with progress_bar("Replaying") as progress:
        answer = eoq_core.replay_orders(
            data,
            start=first_day,
            by=by,
            service_level=service_level,
            cover_weeks=cover_weeks,
            location=location,
            progress=progress,
        )
    print_answer(answer)
