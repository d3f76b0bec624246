"""Edits to a workspace's open orders."""

import uuid
from collections.abc import Iterable, Mapping
from typing import Any

from eoq_core.errors import InputError
from eoq_core.workspace.describing import mention, said
from eoq_core.workspace.edits.editor import Editor
from eoq_core.workspace.errors import Conflict
from eoq_core.workspace.imports.rows import is_typed, row_from
from eoq_core.workspace.snapshot import Snapshot
from eoq_core.workspace.storage.records import Edits, OrderLine, Row, putting
from eoq_core.workspace.storage.state import State


class OrderEdits(Editor):
    """Rows go by the `id` column of `orders`."""

    def set_order(self, order_id: str | None = None, **cells: Any) -> None:
        """Change an order's `product`, `quantity`, `due` or `location`. No id adds one."""
        self._set_row("orders", order_id, cells)

    def remove_order(self, order_id: str) -> None:
        self._remove_row("orders", order_id)

    def _set_row(self, table: str, row_id: str | None, cells: dict[str, Any]) -> None:
        earlier = None if row_id is None else listed_row(self.rows(table), table, row_id)
        row = self._row(table, row_id, (vars(earlier) if earlier else {}) | cells)
        if earlier:
            row = earlier.model_copy(update={name: getattr(row, name) for name in cells})

        def plan(latest: State) -> Edits:
            if row_id is not None:
                self._still_listed(latest, table, [row_id])
            return putting([row])

        self._commit(
            said(f"{'Changed' if row_id else 'Added'} an {row.KIND} of ", mention(row.product)),
            plan,
        )

    def _remove_row(self, table: str, row_id: str) -> None:
        row = listed_row(self.rows(table), table, row_id)
        gone = removed(row)
        self._commit(
            said(f"Removed an {row.KIND} of ", mention(row.product)), lambda _: {row.address: gone}
        )

    def _still_listed(self, latest: State, table: str, ids: Iterable[str]) -> None:
        rows = self._rows_in(latest, table)
        for row_id in ids:
            listed_row(rows, table, row_id)

    def _rows_in(self, latest: State, table: str) -> dict[str, Row]:
        return Snapshot(self.store, latest).rows(table)

    def _row(self, table: str, row_id: str | None, cells: dict[Any, Any]) -> Row:
        row = row_from(table, row_id or uuid.uuid4().hex, cells)
        if isinstance(row, OrderLine) and row.quantity == 0:
            raise InputError(f"The order of '{row.product}' is for 0 units. Give it a quantity.")
        if not row_id and not self.spelling.allows(row.product):
            raise InputError(
                f"'{row.product}' is not in the sales or the products table. Check the code."
            )
        if not row_id and isinstance(row, OrderLine):
            return row.model_copy(update={"placed": self.today})
        return row


def removed(row: Row) -> Row | None:
    """A row from a file has to stay on record as removed."""
    return None if is_typed(row) else row.model_copy(update={"removed": True})


def listed_row(rows: Mapping[str, Row], table: str, row_id: str) -> Row:
    if row := rows.get(row_id):
        return row
    raise Conflict(
        f"Not saved: that row is no longer among the {table}. Someone removed it, or a newer file "
        "replaced it. Look at the list again."
    )
