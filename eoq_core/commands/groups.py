"""`eoq groups`: step 1's proposed groups for the whole catalogue."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

import click

import eoq_core
from eoq_core.commands.inputs import Named, input_options, print_answer
from eoq_core.progress import Progress


@click.command("groups")
@input_options()
def command(named: Named) -> None:
    """Propose groups of substitutes. Other commands read them with --groups."""
    data = named.load("sales")
    with progress_bar("Comparing") as progress:
        answer = eoq_core.propose_groups(data, progress=progress)
    print_answer(answer)


@contextmanager
def progress_bar(label: str) -> Iterator[Progress]:
    """A bar on the terminal, and nothing where the messages go to a file."""
    hidden = not sys.stderr.isatty()
    with click.progressbar(length=100, label=label, file=sys.stderr, hidden=hidden) as bar:
        yield lambda share, _: bar.update(round(100 * share) - bar.pos)
        bar.update(100 - bar.pos)
