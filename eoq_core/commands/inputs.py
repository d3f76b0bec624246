"""A command's inputs: the files it names, over those of a workspace if it names one."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import click

from eoq_core.commands.reading import reading_options, report
from eoq_core.commands.sources import NamedSource, source_options
from eoq_core.commands.workspace import open_workspace
from eoq_core.errors import InputError
from eoq_core.intake.options import ReadOptions

if TYPE_CHECKING:
    import pandas as pd

    from eoq_core.sales import Sales
    from eoq_core.simulation.scenario import Scenario
    from eoq_core.workspace.inputs import Inputs

Command = Callable[..., None]

workspace_option = click.option(
    "--workspace", metavar="NAME", help="Take what no file gives from this stored workspace."
)


@dataclass(frozen=True)
class Named:
    """Where the command line says that the inputs are."""

    files: Mapping[str, Sequence[str]]
    options: ReadOptions
    source: NamedSource | None
    workspace: str | None

    def load(self, *needed: str) -> Inputs:
        """Refuses at once if nothing is named for a table in `needed`."""
        from eoq_core.steps.groups import groups_from_table
        from eoq_core.workspace.inputs import Inputs

        for table in () if self.workspace else needed:
            if not self.files[table] and not (table == "sales" and self.source):
                flag = "a sales file" if table == "sales" else f"a {table} file with --{table}"
                raise InputError(f"Name {flag}, or a workspace with --workspace.")
        inputs = Inputs.of(open_workspace(self.workspace)) if self.workspace else Inputs()
        if (sales := self._sales()) is not None:
            inputs = replace(inputs, sales=sales)
        if (products := self._table("products", inputs.known_products)) is not None:
            products = inputs.at_known_locations(products)
            inputs = replace(inputs, products=products, products_given_on=None)
        known = inputs.known_products
        for table in ("stock", "factors", "orders", "outages"):
            if (frame := self._table(table, known)) is not None:
                inputs = replace(inputs, **{table: inputs.at_known_locations(frame)})  # type: ignore[arg-type]
        if (groups := self._table("groups", known)) is not None:
            with _blaming(self.files["groups"]):
                inputs = replace(inputs, groups=groups_from_table(groups, known))
        for table in {"sales", "groups"}.intersection(needed):
            if not getattr(inputs, table):
                raise InputError(
                    f"There are no {table} to work on. Add some to the workspace with "
                    f"`eoq workspace add NAME --{table} FILE`, or name a file that has some."
                )
        return inputs

    def _sales(self) -> Sales | None:
        from eoq_core.intake.account import Account
        from eoq_core.intake.read import read_sales

        if self.source:
            found = self.source.read(self.options.columns)
            report(Account("sales", found.rows_read, found.set_aside, list(found.notes)))
            return found.sales
        if not self.files["sales"]:
            return None
        reading = read_sales(self.files["sales"], self.options)
        report(reading.account)
        return reading.sales

    def _table(self, table: str, known: Iterable[str]) -> pd.DataFrame | None:
        from eoq_core.intake.read import read_table
        from eoq_core.steps.terms import check_products

        if not self.files.get(table):
            return None
        # Flags such as --column belong to the sales, or without any to the products table.
        is_main = table == "products" and not (self.files["sales"] or self.source)
        options = self.options if is_main else self.options.for_other_tables()
        reading = read_table(table, self.files[table], options, known=known)
        if table == "products":
            with _blaming(self.files[table]):
                check_products(reading.frame)
        report(reading.account)
        return reading.frame


def input_options(**tables: str) -> Callable[[Command], Command]:
    """Add a file flag for each table, with its help, and pass all on as one `named` argument.

    Without `sales=`, the sales files are the command's own arguments.
    """

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def with_inputs(
            options: ReadOptions, source: NamedSource | None, workspace: str | None, **values: Any
        ) -> None:
            files = {table: values.pop(table) for table in {"sales", *tables}}
            command(named=Named(files, options, source, workspace), **values)

        decorated = workspace_option(reading_options(source_options(with_inputs)))
        for table, text in reversed(tables.items()):
            flag = click.option(f"--{table}", multiple=True, metavar="FILE", help=text)
            decorated = flag(decorated)
        return decorated if "sales" in tables else click.argument("sales", nargs=-1)(decorated)

    return decorate


def scenario_named(name: str, workspace: str | None) -> Scenario:
    """A scenario file; or, in a workspace, a saved scenario or a group's current one."""
    from eoq_core.simulation.scenario import load_scenario

    if workspace is None:
        return load_scenario(name)
    from eoq_core.workspace.results import Results

    opened = open_workspace(workspace)
    scenarios, groups = opened.scenarios, opened.groups
    if name in scenarios:
        return scenarios[name]
    if name not in groups:
        some = ", ".join(f"'{each}'" for each in [*scenarios, *groups][:10])
        fix = f"Name one, such as {some}." if some else "Add a group first."
        raise InputError(f"The workspace '{workspace}' has no scenario or group '{name}'. {fix}")
    results = Results.of(opened)
    what_if = opened.what_if(name) or results.suggested_what_if(groups[name])
    return results.scenario_of(name, groups[name], what_if)


def note(sentences: Iterable[str | None]) -> None:
    for sentence in dict.fromkeys(filter(None, sentences)):
        click.echo(f"Note: {sentence}", err=True)


@contextmanager
def _blaming(files: Sequence[str]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{', '.join(files)}: {error}") from None
