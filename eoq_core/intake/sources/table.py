"""A user's table in a source, and which of its columns are the sales columns."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal, Protocol

from eoq_core.errors import InputError
from eoq_core.intake.layout.headers import LOOSE, rank
from eoq_core.intake.reduction.engine import Engine

ROLES = (
    *("date", "product", "quantity", "price", "total", "basket", "customer", "location", "name"),
    *("category", "promotion", "void", "cancelled", "returned", "status", "kind"),
)

Kind = Literal["date", "timestamp", "number", "text"]
"""Whatever is not one of the first three is read as text."""

_KINDS: dict[str, list[Kind]] = {
    "date": ["date", "timestamp"],
    **{role: ["number"] for role in ("quantity", "price", "total")},
    **{role: [] for role in ("void", "cancelled", "returned", "status", "kind")},
}
"""What a column must hold to be taken for a role that its name only hints at."""


@dataclass(frozen=True)
class SourceColumn:
    name: str
    kind: Kind
    sql: str
    """The quoted name, qualified by the alias `t`."""


@dataclass(frozen=True)
class SourceTable:
    label: str
    """Where the table is, for people. It holds no password."""

    sql: str
    columns: list[SourceColumn]


class SourceEngine(Engine, Protocol):
    def cast(self, expression: str, kind: Kind) -> str:
        """SQL that converts an expression. Text then compares exactly, if the source can."""

    def require_exact_text(self, table: SourceTable, columns: Iterable[SourceColumn]) -> None:
        """Refuse a table in which these columns could take two codes for one."""


def map_columns(table: SourceTable, chosen: Mapping[str, str]) -> dict[str, SourceColumn]:
    """The column for each role: the one chosen, or else the one whose name says so best."""
    mapped = {role: _chosen(table, role, name) for role, name in chosen.items() if name}
    candidates = [
        (column.name.lower() != role, place // LOOSE, role == "name", place, role, turn)
        for role in ROLES
        for turn, column in enumerate(table.columns)
        if role not in chosen and (place := rank("sales", role, column.name)) is not None
        if place < LOOSE or column.kind in _KINDS.get(role, ["text", "number"])
    ]
    for *_, role, turn in sorted(candidates):
        if role not in mapped and table.columns[turn] not in mapped.values():
            mapped[role] = table.columns[turn]
    if "product" not in mapped and "name" in mapped:
        mapped["product"] = mapped.pop("name")
    for role in ("date", "product"):
        if role not in mapped:
            raise InputError(
                f"{table.label} has no column for the {role}. {_choices(table)} "
                f"Name it with --column {role}=NAME."
            )
    return {role: mapped[role] for role in ROLES if role in mapped}


def _chosen(table: SourceTable, role: str, name: str) -> SourceColumn:
    if role not in ROLES:
        raise InputError(
            f'"{role}" is not read from a database. With --column, use one of: {", ".join(ROLES)}.'
        )
    alike = [column for column in table.columns if column.name.lower() == name.lower()]
    if not alike:
        raise InputError(f'{table.label} has no column "{name}". {_choices(table)}')
    return min(alike, key=lambda column: column.name != name)


def _choices(table: SourceTable) -> str:
    return f"Its columns are: {', '.join(column.name for column in table.columns)}."
