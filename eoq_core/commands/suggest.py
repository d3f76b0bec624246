"""`eoq suggest`: each product's likeliest substitutes."""

import click

from eoq_core.commands.inputs import Named, input_options, note
from eoq_core.commands.reading import print_table


@click.command("suggest")
@click.option("--top", type=click.IntRange(1, 100), default=5, help="Suggestions a product (5).")
@input_options()
def command(named: Named, top: int) -> None:
    """Suggest each product's likeliest substitutes, best first."""
    from eoq_core.steps.suggestions import suggest_substitutes, suggestion_basis

    sales = named.load("sales").sales
    assert sales is not None
    note([suggestion_basis(sales)])
    print_table(suggest_substitutes(sales, top=top)[["product", "suggestion", "score"]])
