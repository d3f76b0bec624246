"""The flags that name a command's inputs: files, over those of a workspace if it names one."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import click

import eoq_core
from eoq_core.commands.reading import output_option, print_table, reading_options
from eoq_core.commands.sources import NamedSource, source_options
from eoq_core.errors import InputError
from eoq_core.intake.options import ReadOptions

if TYPE_CHECKING:
    from eoq_core import Answer, Data

Command = Callable[..., None]

workspace_option = click.option(
    "--workspace", metavar="NAME", help="Take what no file gives from this stored workspace."
)
country_option = click.option(
    "--country", metavar="XX", help="The country whose public holidays the forecast learns."
)
EVENTS = "Promotions, closures, delays, delistings and launches: kind, start, end and more."


@dataclass(frozen=True)
class Named:
    """Where the command line says that the inputs are."""

    sales: Sequence[str] | NamedSource
    files: Mapping[str, Sequence[str]]
    options: ReadOptions
    workspace: str | None
    country: str | None = None

    def require(self, *tables: str) -> None:
        """Refuse before any reading starts, if nothing is named for one of the tables."""
        for table in () if self.workspace else tables:
            if not (self.sales if table == "sales" else self.files[table]):
                flag = "a sales file" if table == "sales" else f"a {table} file with --{table}"
                raise InputError(f"Name {flag}, or a workspace with --workspace.")

    def load(self, *needed: str) -> Data:
        self.require(*needed)
        return eoq_core.load(
            self.sales,
            workspace=self.workspace,
            options=self.options,
            country=self.country,
            **self.files,
        )


def day_option(*names: str, help: str) -> Callable[[Any], Any]:
    """An option whose value is a `date`, or None. Click's own type gives a time of day too."""
    return click.option(
        *names,
        type=click.DateTime(["%Y-%m-%d"]),
        metavar="DATE",
        callback=lambda _context, _option, moment: moment.date() if moment else None,
        help=help,
    )


def input_options(**tables: str) -> Callable[[Command], Command]:
    """Add a file flag for each table, with its help, and pass all on as one `named` argument.

    Without `sales=`, the sales files are the command's own arguments. `events=` brings --country.
    """

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def with_inputs(
            options: ReadOptions, source: NamedSource | None, workspace: str | None, **values: Any
        ) -> None:
            files = {table: values.pop(table) for table in {"sales", *tables}}
            sales = files.pop("sales")
            if sales and source:
                raise InputError("Name either sales files or a source with --table, not both.")
            named = Named(source or sales, files, options, workspace, values.pop("country", None))
            command(named=named, **values)

        decorated = output_option(workspace_option(reading_options(source_options(with_inputs))))
        if "events" in tables:
            decorated = country_option(decorated)
        for table, text in reversed(tables.items()):
            flag = click.option(f"--{table}", multiple=True, metavar="FILE", help=text)
            decorated = flag(decorated)
        return decorated if "sales" in tables else click.argument("sales", nargs=-1)(decorated)

    return decorate


def print_answer(answer: Answer) -> None:
    note(answer.notes)
    print_table(answer.table)


def note(sentences: Iterable[str]) -> None:
    for sentence in sentences:
        click.echo(sentence, err=True)
