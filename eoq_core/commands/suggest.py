"""`eoq suggest`: each product's likeliest substitutes."""

import click

import eoq_core
from eoq_core.commands.inputs import Named, input_options, print_answer


@click.command("suggest")
@click.option("--top", type=click.IntRange(1, 100), default=5, help="Suggestions a product (5).")
@input_options()
def command(named: Named, top: int) -> None:
    """Suggest each product's likeliest substitutes, best first."""
    print_answer(eoq_core.suggest_substitutes(named.load("sales"), top=top))
