"""A user's table in a source, and which of its columns are the sales columns."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, Protocol

from eoq_core.errors import InputError
from eoq_core.intake.reduction.engine import Engine
from eoq_core.intake.vocabulary import squashed, synonyms

ROLES = (
    *("date", "product", "quantity", "price", "basket", "customer", "location", "name"),
    *("category", "promotion", "void", "status"),
)

Kind = Literal["date", "timestamp", "number", "text"]
"""Whatever is not one of the first three is read as text."""


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    sql: str
    """The quoted name, qualified by the alias `t`."""


@dataclass(frozen=True)
class Table:
    label: str
    """Where the table is, for people. It holds no password."""

    sql: str
    columns: list[Column]


class Source(Engine, Protocol):
    def cast(self, expression: str, kind: Kind) -> str:
        """SQL that converts an expression."""


def map_columns(table: Table, chosen: Mapping[str, str]) -> dict[str, Column]:
    """The column for each role: the one chosen, or else the one whose name says so best."""
    mapped = {role: _chosen(table, role, name) for role, name in chosen.items() if name}
    for role in (role for role in ROLES if role not in chosen):
        ranks = synonyms("sales", role)
        free = [column for column in table.columns if column not in mapped.values()]
        fitting = [column for column in free if squashed(column.name) in ranks]
        if fitting:
            mapped[role] = min(fitting, key=lambda column: ranks[squashed(column.name)])
    if "product" not in mapped and "name" in mapped:
        mapped["product"] = mapped.pop("name")
    for role in ("date", "product"):
        if role not in mapped:
            raise InputError(
                f"{table.label} has no column for the {role}. {_choices(table)} "
                f"Name it with --column {role}=NAME."
            )
    return {role: mapped[role] for role in ROLES if role in mapped}


def _chosen(table: Table, role: str, name: str) -> Column:
    if role not in ROLES:
        raise InputError(
            f'"{role}" is not read from a database. With --column, use one of: {", ".join(ROLES)}.'
        )
    alike = [column for column in table.columns if column.name.lower() == name.lower()]
    if not alike:
        raise InputError(f'{table.label} has no column "{name}". {_choices(table)}')
    return min(alike, key=lambda column: column.name != name)


def _choices(table: Table) -> str:
    return f"Its columns are: {', '.join(column.name for column in table.columns)}."
