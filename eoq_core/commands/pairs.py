"""`eoq pairs`: step 2's verdict on each pair of each group."""

import click

from eoq_core.commands.inputs import Named, input_options
from eoq_core.commands.reading import print_table

GROUP_FILES = {"groups": "The groups: group, product.", "stock": "Daily stock, to see stockouts."}
_PROMISED = ["product_a", "product_b", "support", "lift", "dependent", "reason"]
_FURTHER = ["verdict", "confidence_ab", "confidence_ba", "corrected_lift", "customer_lift", "group"]


@click.command("pairs")
@input_options(**GROUP_FILES)
def command(named: Named) -> None:
    """Judge which pairs of each group depend on each other."""
    import pandas as pd

    from eoq_core.workspace.results import Results

    results = Results(named.load("sales", "groups"))
    groups = results.inputs.groups
    pairs = pd.concat(
        results.pairs(products).assign(group=name) for name, products in groups.items()
    )
    print_table(pairs[_PROMISED + _FURTHER])
