"""`eoq factors`: step 3's dependency factors for every ordered pair of every group."""

import click

import eoq_core
from eoq_core.commands.groups import progress_bar
from eoq_core.commands.inputs import Named, input_options, print_answer
from eoq_core.commands.pairs import GROUP_FILES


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
    data = named.load("sales", "groups")
    with progress_bar("Estimating") as progress:
        answer = eoq_core.estimate_factors(
            data, method=method, overall_share=overall_share, progress=progress
        )
    print_answer(answer)
