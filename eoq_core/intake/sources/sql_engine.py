"""The reduction's engine for a SQL database. Needs SQLAlchemy.

A reader may create nothing, so stages and lookups travel with each query, as its WITH clause.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import chain

import pandas as pd
import pyarrow as pa
import sqlalchemy as sa
from sqlalchemy.types import TypeEngine

from eoq_core.errors import InputError
from eoq_core.intake.reduction.engine import ROWS_AT_A_TIME, listed
from eoq_core.intake.sources.table import Kind, SourceColumn, SourceTable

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
    "mysql": (
        "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ",
        "START TRANSACTION READ ONLY, WITH CONSISTENT SNAPSHOT",
    ),
}
# Collations that compare text byte for byte. The usual ones of MySQL and MariaDB overlook case,
# accents and trailing spaces, and any database can be told to for a column.
_EXACT_COLLATIONS = {
    "postgresql": '"C"',
    "sqlite": "BINARY",
    "mariadb": "utf8mb4_nopad_bin",
    "mysql": "utf8mb4_0900_bin",
}
# Codes that differ only in what some collation overlooks: case, accent, padding and width.
_LOOKALIKES = ("cafe", "CAFE", "café", "cafe ", "ｃａｆｅ")


class SqlEngine:
    def __init__(self, connection: sa.Connection, time_zone: str | None = None) -> None:
        self.connection = connection
        self._dialect = connection.dialect
        self._family = self._dialect.name.replace("mariadb", "mysql")
        self._compiler = self._dialect.statement_compiler(self._dialect, None)
        self._stages: dict[str, str] = {}
        is_mariadb = getattr(self._dialect, "is_mariadb", False)
        self._make = "mariadb" if is_mariadb else self._dialect.name
        self._collation = _EXACT_COLLATIONS.get(self._make)
        if self._family == "mysql":
            # Our own literals must compare as exactly as the columns that they are joined to.
            connection.exec_driver_sql(f"SET NAMES utf8mb4 COLLATE {self._collation}")
        for statement in _OPENING.get(self._family, ()):
            connection.exec_driver_sql(statement)
        if time_zone and self._family == "postgresql":
            connection.exec_driver_sql(f"SET LOCAL TIME ZONE {self._literal(time_zone)}")

    def table(self, name: str, place: str) -> SourceTable:
        """The table or view with this name, which may be qualified by its schema."""
        inspector, quote = sa.inspect(self.connection), self._dialect.identifier_preparer.quote
        for spelling in (name, name.lower()):
            schema, _, rest = spelling.partition(".")
            for parts in ([spelling], [schema, rest]):
                within = parts[0] if len(parts) > 1 else None
                if all(parts) and inspector.has_table(parts[-1], within):
                    sql = ".".join(map(quote, parts))
                    reflected = inspector.get_columns(parts[-1], within)
                    columns = [
                        self._column(each["name"], each["type"])
                        for each in reflected
                        if not _is_binary(each["type"])
                    ]
                    return SourceTable(f"{name} in {place}", sql, columns)
        raise InputError(
            f'{place} has no table or view "{name}". Check --table, and write it as schema.table '
            "if it is in another schema."
        )

    def stage(self, name: str, query: str, *, keep: bool = False) -> None:
        if self._family == "mysql":
            query = query.replace(" AS INTEGER)", " AS SIGNED)")
        # PostgreSQL would otherwise copy every line for a stage that is read twice.
        hint = "" if keep or self._family != "postgresql" else "NOT MATERIALIZED "
        self._stages[name] = f"{name} AS {hint}({query})"

    def lookup(self, name: str, rows: pa.Table) -> None:
        row_word = "ROW" if self._make == "mysql" else ""
        values = [
            f"{row_word}({listed([self._literal(cell) for cell in row.values()])})"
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
        return f"{sql} COLLATE {self._collation}" if kind == "text" and self._collation else sql

    def require_exact_text(self, table: SourceTable, columns: Iterable[SourceColumn]) -> None:
        """Where no exact collation is known, see that the columns' own tell lookalikes apart."""
        if self._collation:
            return
        self.lookup("eoq_lookalikes", pa.table({"spelling": _LOOKALIKES}))
        for column in columns:
            # The union has no row of the table, but takes its column's collation.
            found = self.fetch(
                f"""SELECT {self.cast(column.sql, "text")} AS spelling FROM {table.sql} t
                    WHERE 1 = 0 UNION SELECT spelling FROM eoq_lookalikes"""
            )
            if set(found["spelling"]) != set(_LOOKALIKES):
                raise InputError(
                    f'{table.label} takes codes such as "cafe" and "café" for the same in column '
                    f'"{column.name}", so products or baskets could be merged. Name a view that '
                    "gives the column a binary collation, or export the table to a file."
                )

    def _needed(self, query: str) -> list[str]:
        """The stages that a query reads, directly or not, in the order they were named."""
        wanted, needed = set(re.findall(r"eoq_\w+", query)), []
        for name, stage in reversed(self._stages.items()):
            if name in wanted:
                wanted.update(re.findall(r"eoq_\w+", stage))
                needed.append(stage)
        return needed[::-1]

    def _column(self, name: str, declared: TypeEngine) -> SourceColumn:
        if self._family == "mysql":  # SQLAlchemy leaves the names of a view's columns escaped.
            name = name.replace("``", "`").replace("%%", "%")
        quoted = self._dialect.identifier_preparer.quote(name)
        if self._family == "mysql" and type(declared).__name__ == "BIT":
            return SourceColumn(name, "number", f"(t.{quoted} + 0)")  # As text, it is a raw byte.
        return SourceColumn(name, self._kind(declared), f"t.{quoted}")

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


def _is_binary(declared: TypeEngine) -> bool:
    """Pictures and the like, which are no text. A short BINARY may be a code."""
    return isinstance(declared, sa.LargeBinary) or type(declared).__name__.endswith("BLOB")
