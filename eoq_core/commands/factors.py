"""`eoq factors`: step 3's dependency factors for every ordered pair of every group."""

import click

from eoq_core.commands.inputs import Named, input_options, note
from eoq_core.commands.pairs import GROUP_FILES
from eoq_core.commands.reading import print_table


@click.command("factors")
@click.option(
    "--method",
    type=click.Choice(["regression", "gap"]),
    help="The default is regression; gap is the paper's formula.",
)
@click.option(
    "--overall-share",
    type=click.FloatRange(0, 1),
    help="The share of buyers assumed to take a substitute where stockouts do not show it (0.6).",
)
@input_options(**GROUP_FILES)
def command(named: Named, method: str | None, overall_share: float | None) -> None:
    """Estimate the share of a product's buyers who move to each substitute."""
    from eoq_core.workspace.results import Results

    inputs = named.load("sales", "groups")
    results = Results(inputs.with_settings(method=method, overall_share=overall_share))
    factors = results.catalogue_factors()
    note(f"{name}: {found.lacks}" for name, found in results.analyses().items() if found.lacks)
    print_table(factors[["from", "to", "factor", "low", "high", "basis"]])
