"""`eoq plan`: what to order today, for every product."""

from dataclasses import replace
from datetime import datetime

import click

from eoq_core.commands.inputs import Named, input_options, note
from eoq_core.commands.reading import print_table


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
    from eoq_core.planning.links import groups_linked_by
    from eoq_core.planning.orders import for_export
    from eoq_core.workspace.results import Results

    inputs = named.load("products")
    inputs = inputs.with_settings(today=today and today.date(), service_level=service_level)
    if inputs.factors is None and not inputs.groups and not inputs.factor_edits:
        note(["There are no factors or groups, so no demand moves to substitutes."])
    if inputs.sales is not None and inputs.factors is not None and not inputs.groups:
        # Demand is cleared of what neighbours' stockouts added, so the neighbours must be known.
        inputs = replace(inputs, groups=groups_linked_by(inputs.factors, inputs.sales))
    plan = Results(inputs).plan(policy, location=location)
    note(plan.notes)
    print_table(for_export(plan.table))
