"""The flags that name a database or a Spark cluster in place of sales files."""

from __future__ import annotations

import functools
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import click

from eoq_core.errors import InputError
from eoq_core.intake.options import ReadOptions
from eoq_core.progress import Progress, silent

if TYPE_CHECKING:
    from eoq_core.intake.sources import SourceReading

_OPTIONS = (
    click.option(
        "--database",
        metavar="URL",
        help="Read sales inside this database, such as postgresql://user@host/shop. "
        "The password may be in EOQ_DATABASE_PASSWORD.",
    ),
    click.option("--spark", metavar="MASTER", help="Read sales on this Spark, such as yarn."),
    click.option("--table", "source_table", metavar="NAME", help="The table of sales lines there."),
)


@dataclass(frozen=True)
class NamedSource:
    table: str
    options: ReadOptions
    database: str | None = field(repr=False)
    spark: str | None = field(repr=False)

    def read(
        self, columns: Mapping[str, str], *, baskets: bool = True, progress: Progress = silent
    ) -> SourceReading:
        from eoq_core.intake.sources import Request, read_database, read_spark

        request = Request(self.options.changed(columns=columns), baskets, progress)
        if self.database:
            return read_database(self.database, self.table, request)
        return read_spark(self.spark or "", self.table, request)


def source_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the flags that name a source, and pass them on as one `source` argument, or None.

    Apply `reading_options` on top, since a source is read with the same `options`.
    """

    @functools.wraps(command)
    def with_source(
        *arguments: Any,
        database: str | None,
        spark: str | None,
        source_table: str | None,
        **values: Any,
    ) -> None:
        _refuse_addresses(values)
        command(
            *arguments, source=_named(database, spark, source_table, values["options"]), **values
        )

    return functools.reduce(lambda inner, option: option(inner), reversed(_OPTIONS), with_source)


def _named(
    database: str | None, spark: str | None, table: str | None, options: ReadOptions
) -> NamedSource | None:
    if not (database or spark or table):
        return None
    if not table or bool(database) == bool(spark):
        raise InputError("Name a source with --table, and either --database or --spark.")
    return NamedSource(table, options.for_table("sales", main=True), database, spark)


def _refuse_addresses(values: Mapping[str, Any]) -> None:
    """The message for a missing file would repeat such an address, with its password."""
    files = [file for given in values.values() if isinstance(given, tuple) for file in given]
    if any(re.match(r"[\w+:]{2,}://", str(file)) for file in files):
        raise InputError(
            "An address was given in place of a file. Name a database with --database URL "
            "--table NAME, or a cluster with --spark MASTER --table NAME."
        )
