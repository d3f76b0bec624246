"""`eoq pairs`: step 2's verdict on each pair of each group."""

import click

import eoq_core
from eoq_core.commands.inputs import Named, input_options, print_answer

GROUP_FILES = {"groups": "The groups: group, product.", "stock": "Daily stock, to see stockouts."}


@click.command("pairs")
@input_options(**GROUP_FILES)
def command(named: Named) -> None:
    """Judge which pairs of each group depend on each other."""
    print_answer(eoq_core.judge_pairs(named.load("sales", "groups")))
