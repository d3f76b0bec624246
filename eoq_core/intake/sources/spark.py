"""Apache Spark as a source. The reduction runs on the cluster, in temporary views of its own."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd
import pyarrow as pa

from eoq_core.errors import InputError
from eoq_core.intake.sources.reading import (
    Request,
    SourceReading,
    optional_module,
    reduce_table,
    without_secrets,
)
from eoq_core.intake.sources.table import Kind, SourceColumn, SourceTable

if TYPE_CHECKING:
    from pyspark.sql import SparkSession
    from pyspark.sql.types import DataType

_TYPES = {"date": "DATE", "number": "DOUBLE", "text": "STRING"}
ON_THIS_MACHINE = {
    "spark.driver.bindAddress": "127.0.0.1",
    "spark.driver.host": "127.0.0.1",
    "spark.ui.enabled": "false",
    "spark.sql.shuffle.partitions": "8",
}
# A user name and password before a host, or the options that follow one.
_CREDENTIALS = re.compile(r"(?<=://)[^/@:]*:([^@]*)@|/?[;?](\w+=.*)")


def read_spark(master: str, table: str, request: Request | None = None) -> SourceReading:
    """Reduce a table of Spark's catalogue, or a Parquet path, on the cluster at `master`."""
    optional_module("pyspark", "spark")
    request = request or Request()
    label = f"{_CREDENTIALS.sub('', table)} in Spark at {_CREDENTIALS.sub('', master)}"
    try:
        with warnings.catch_warnings(action="ignore"), _session(master) as session:
            engine = SparkEngine(session)
            if request.options.time_zone:
                session.conf.set("spark.sql.session.timeZone", request.options.time_zone)
            return reduce_table(engine, engine.table(table, label), request)
    except InputError:
        raise
    except Exception as error:  # Py4J, gRPC, sockets and Spark itself share no narrower base.
        found = [
            part for text in (master, table) for each in _CREDENTIALS.findall(text) for part in each
        ]
        values = [value for part in found for value in re.findall(r"=([^;&]+)", part)]
        cause = without_secrets(getattr(error, "java_exception", error), [*found, *values])
        raise InputError(
            f"{label} could not be read: {cause}. Nothing was changed. Check the cluster and the "
            "table's name, and that Java 17 or later is installed."
        ) from None


@contextmanager
def _session(master: str) -> Iterator[SparkSession]:
    """A session of our own. If the calling program runs a Spark, that is used and left running."""
    from pyspark.sql import SparkSession

    builder = SparkSession.Builder().appName("eoq")
    if master.startswith("sc://"):
        with builder.remote(master).create() as remote:
            yield remote
    elif running := SparkSession.getActiveSession():
        yield running.newSession()
    else:
        settings = {"spark.ui.showConsoleProgress": "false", "spark.log.level": "OFF"}
        if master.startswith("local"):
            settings |= ON_THIS_MACHINE
        with builder.master(master).config(map={**settings}).getOrCreate() as started:
            yield started


class SparkEngine:
    def __init__(self, session: SparkSession) -> None:
        self.session = session
        # Or a column named ${x} would be rewritten.
        session.conf.set("spark.sql.variable.substitute", "false")

    def table(self, name: str, label: str) -> SourceTable:
        if re.search(r"[/\\]", name) or Path(name).exists():
            rows = self.session.read.parquet(name)
        else:
            rows = self.session.table(".".join(map(_quote, name.split("."))))
        rows.createOrReplaceTempView("eoq_table")
        columns = [
            SourceColumn(each.name, _kind(each.dataType), f"t.{_quote(each.name)}")
            for each in rows.schema
        ]
        return SourceTable(label, "eoq_table", columns)

    def stage(self, name: str, query: str, *, keep: bool = False) -> None:
        rows = self.session.sql(query)
        # Unlike a cache, a checkpoint keeps later plans short. Planning them took most of the time.
        (rows.localCheckpoint() if keep else rows).createOrReplaceTempView(name)

    def lookup(self, name: str, rows: pa.Table) -> None:
        self.session.createDataFrame(rows).hint("broadcast").createOrReplaceTempView(name)

    def fetch(self, query: str) -> pd.DataFrame:
        return self.session.sql(query).toArrow().to_pandas(date_as_object=False)

    def stream(self, query: str) -> Iterator[pd.DataFrame]:
        yield self.fetch(query)

    def identity(self, expressions: str) -> str:
        # A rank would bring every line to one machine. The struct keeps the place of a NULL.
        return f"xxhash64(to_json(struct({expressions})))"

    def cast(self, expression: str, kind: Kind) -> str:
        return f"CAST({expression} AS {_TYPES[kind]})"

    def require_exact_text(self, table: SourceTable, columns: Iterable[SourceColumn]) -> None:
        """A cast to STRING drops a column's collation, so there is nothing to refuse."""


def _quote(name: str) -> str:
    return "`" + name.replace("`", "``") + "`"


def _kind(declared: DataType) -> Kind:
    from pyspark.sql import types

    if isinstance(declared, types.NumericType):
        return "number"
    if isinstance(declared, types.TimestampType | types.TimestampNTZType):
        return "timestamp"
    return "date" if isinstance(declared, types.DateType) else "text"
