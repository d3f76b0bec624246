"""The reduction's engine for a SQL database. Needs SQLAlchemy.

A reader may create nothing, so stages and lookups travel with each query, as its WITH clause.
"""

import re
from collections.abc import Iterator
from itertools import chain

import pandas as pd
import pyarrow as pa
import sqlalchemy as sa
from sqlalchemy.types import TypeEngine

from eoq_core.errors import InputError
from eoq_core.intake.reduction.engine import ROWS_AT_A_TIME, listed
from eoq_core.intake.sources.table import Column, Kind, Table

_TYPES: dict[Kind, TypeEngine] = {"date": sa.Date(), "number": sa.Double(), "text": sa.Text()}

# Read-only, and one snapshot for all queries, so that totals and baskets agree on a live table.
_OPENING = {
    "postgresql": (
        "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY",
        # A WITH query has no statistics, and a nested loop over a bad guess never ends.
        "SET LOCAL enable_nestloop = off",
        "SET LOCAL jit = off",
        "SET LOCAL work_mem = '64MB'",
        "SET LOCAL cursor_tuple_fraction = 1",
    ),
    "sqlite": ("PRAGMA query_only = ON", "BEGIN"),
    "mysql": ("START TRANSACTION READ ONLY, WITH CONSISTENT SNAPSHOT",),
}


class SqlEngine:
    def __init__(self, connection: sa.Connection, time_zone: str | None = None) -> None:
        self.connection = connection
        self._dialect = connection.dialect
        self._family = self._dialect.name.replace("mariadb", "mysql")
        self._compiler = self._dialect.statement_compiler(self._dialect, None)
        self._stages: dict[str, str] = {}
        for statement in _OPENING.get(self._family, ()):
            connection.exec_driver_sql(statement)
        if time_zone and self._family == "postgresql":
            connection.exec_driver_sql(f"SET LOCAL TIME ZONE {self._literal(time_zone)}")

    def table(self, name: str, place: str) -> Table:
        """The table or view with this name, which may be qualified by its schema."""
        inspector, quote = sa.inspect(self.connection), self._dialect.identifier_preparer.quote
        for spelling in (name, name.lower()):
            schema, _, rest = spelling.partition(".")
            for parts in ([spelling], [schema, rest]):
                within = parts[0] if len(parts) > 1 else None
                if all(parts) and inspector.has_table(parts[-1], within):
                    columns = [
                        Column(each["name"], self._kind(each["type"]), f"t.{quote(each['name'])}")
                        for each in inspector.get_columns(parts[-1], within)
                    ]
                    return Table(f"{name} in {place}", ".".join(map(quote, parts)), columns)
        raise InputError(
            f'{place} has no table or view "{name}". Check --table, and write it as schema.table '
            "if it is in another schema."
        )

    def stage(self, name: str, query: str, *, keep: bool = False) -> None:
        # PostgreSQL would otherwise copy every line for a stage that is read twice.
        hint = "" if keep or self._family != "postgresql" else "NOT MATERIALIZED "
        self._stages[name] = f"{name} AS {hint}({query})"

    def lookup(self, name: str, rows: pa.Table) -> None:
        values = [
            f"({listed([self._literal(cell) for cell in row.values()])})"
            for row in rows.to_pylist()
        ]
        self._stages[name] = f"{name} ({listed(rows.column_names)}) AS (VALUES {listed(values)})"

    def fetch(self, query: str) -> pd.DataFrame:
        return pd.concat(self.stream(query), ignore_index=True)

    def stream(self, query: str) -> Iterator[pd.DataFrame]:
        stages = self._needed(query)
        statement = f"WITH {listed(stages)} {query}" if stages else query
        streaming = {"stream_results": True}
        with self.connection.exec_driver_sql(statement, execution_options=streaming) as result:
            columns = [name.lower() for name in result.keys()]  # noqa: SIM118
            parts = result.partitions(ROWS_AT_A_TIME)
            for rows in chain([next(parts, [])], parts):
                plain = [*map(tuple, rows)]  # pandas is many times slower with other sequences.
                yield pd.DataFrame.from_records(plain, columns=columns, coerce_float=True)

    def identity(self, expressions: str) -> str:
        if self._family == "postgresql":  # No sort, unlike a rank.
            return f"hashtextextended(CAST(ROW({expressions}) AS TEXT), 0)"
        return f"DENSE_RANK() OVER (ORDER BY {expressions})"

    def cast(self, expression: str, kind: Kind) -> str:
        cast = sa.cast(sa.literal_column("_"), _TYPES[kind]).compile(dialect=self._dialect)
        sql = str(cast).replace("_", expression, 1)
        # Byte order is the fastest, and the one that the other engines break ties by.
        return f'{sql} COLLATE "C"' if kind == "text" and self._family == "postgresql" else sql

    def _needed(self, query: str) -> list[str]:
        """The stages that a query reads, directly or not, in the order they were named."""
        wanted, needed = set(re.findall(r"eoq_\w+", query)), []
        for name, stage in reversed(self._stages.items()):
            if name in wanted:
                wanted.update(re.findall(r"eoq_\w+", stage))
                needed.append(stage)
        return needed[::-1]

    def _kind(self, declared: TypeEngine) -> Kind:
        if isinstance(declared, sa.Integer | sa.Numeric | sa.Float):
            return "number"
        if self._family == "sqlite":  # Its dates are text, whatever the column is declared as.
            return "text"
        if isinstance(declared, sa.DateTime):
            return "timestamp"
        return "date" if isinstance(declared, sa.Date) else "text"

    def _literal(self, value: str | float) -> str:
        if isinstance(value, str):
            return self._compiler.render_literal_value(value, sa.String())
        return repr(value)
