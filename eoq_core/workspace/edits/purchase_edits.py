"""A numbered order's life: drafted, placed, moved, received or cancelled."""

import math
import uuid
from collections.abc import Iterable, Mapping
from datetime import UTC, date, datetime, time
from typing import Any

import pandas as pd

from eoq_core.errors import InputError
from eoq_core.schema.notation import day_text
from eoq_core.workspace.describing import Wording, joined, mention, said, shown
from eoq_core.workspace.edits.editor import now
from eoq_core.workspace.edits.names import counted
from eoq_core.workspace.edits.order_edits import OrderEdits, removed
from eoq_core.workspace.edits.product_edits import placed
from eoq_core.workspace.stock_records import book_of
from eoq_core.workspace.storage.daily_records import (
    DraftQuantity,
    OrderedItem,
    PurchaseOrder,
    Receipt,
)
from eoq_core.workspace.storage.records import Edits, OrderLine, putting
from eoq_core.workspace.storage.state import State

# Earlier than any count can have been entered, so that a count of the same day includes it.
_BEFORE_ANY_COUNT = datetime.combine(date(1970, 1, 1), time(), UTC)


def order_name(number: float) -> str:
    return f"PO-{int(number):04}"


class PurchaseEdits(OrderEdits):
    """Lines go by the `id` column of the order book."""

    def set_draft(self, product: str, location: str, quantity: float | None) -> None:
        """Today's quantity for a product. None goes back to the suggestion."""
        if quantity is not None and quantity < 0:
            raise InputError(f"An order cannot be for {quantity:g} units. Enter 0 to order none.")
        draft = DraftQuantity.checked(
            product=product, location=location, day=self.today, quantity=quantity or 0
        )
        what = said(
            "Set today's order of ",
            placed(product, location),
            f" to {shown(quantity, 'the suggestion')}",
        )
        self._save(what, {draft.address: None if quantity is None else draft})

    def place_orders(self, rows: pd.DataFrame) -> list[int]:
        """Place one order with each supplier, and give their numbers.

        `rows` has `product, quantity`, and may have `location, due, supplier, cost, pack_size`.
        """
        cells = rows.to_dict("records")
        lines = [self._new_line(each) for each in cells]
        given = {line.id: each for line, each in zip(lines, cells, strict=True)}
        places = {line.place for line in lines}
        suppliers = list(dict.fromkeys(line.supplier for line in lines))
        numbers: list[int] = []

        def plan(latest: State) -> Edits:
            # Two planners who act on the same list must not order twice, nor from a changed draft.
            drafts = [DraftQuantity.at(*place, self.today.isoformat()) for place in places]
            open_lines = [each.address for each in latest.every(OrderLine) if each.place in places]
            self._refuse_unseen([*open_lines, *drafts])
            # Whoever ordered less than was suggested does not want the rest suggested again today.
            typed = filter(None, map(latest.get, drafts))
            edits = putting(draft.model_copy(update={"quantity": 0.0}) for draft in typed)
            first = max((order.number for order in latest.every(PurchaseOrder)), default=0) + 1
            for number, supplier in enumerate(suppliers, first):
                own = [
                    line.model_copy(update={"number": number})
                    for line in lines
                    if line.supplier == supplier
                ]
                items = tuple(_item(line, given[line.id]) for line in own)
                order = PurchaseOrder(
                    number=number, supplier=supplier, placed=self.today, items=items
                )
                edits |= putting([order, *own])
                numbers.append(number)
            return edits

        whom = f" with {suppliers[0]}" if len(suppliers) == 1 and suppliers[0] else ""
        self._commit(said(f"Placed {counted(suppliers, 'order')}{whom}: ", _products(lines)), plan)
        return numbers

    def receive(
        self, units: Mapping[str, float], *, counted_on: Mapping[str, date] | None = None
    ) -> None:
        """Put these units of each line on the shelf today. The rest of a line stays open.

        A line in `counted_on` had come by that day, and the day's count already includes it.
        """
        edits: Edits = {}
        sentences = []
        for (line, settled), quantity in zip(self._open(units), units.values(), strict=True):
            if not 0 < quantity < math.inf:
                raise InputError(f"{quantity:g} units cannot be received. Enter how many arrived.")
            day = (counted_on or {}).get(line.id)
            receipt = Receipt.checked(
                **line.model_dump(include={"product", "location", "number", "supplier", "placed"}),
                id=uuid.uuid4().hex,
                line=line.id,
                quantity=quantity,
                day=day or self.today,
                entered=_BEFORE_ANY_COUNT if day else now(),
                promised=line.promised or line.due,
            )
            edits |= putting([receipt]) | _leaving(
                line, line.quantity - settled - quantity, settled
            )
            sentences.append(said(f"{shown(quantity, '')} of ", mention(line.product)))
        self._save_lines(said("Received ", joined(sentences, ", ")), edits, units)

    def move_lines(self, ids: Iterable[str], due: date | None) -> None:
        """Change when these lines are due. Lateness still counts from the first date."""
        lines = [line for line, _ in self._open(ids)]
        for line in lines:
            if due and line.placed and due < line.placed:
                raise InputError(
                    f"The order was placed on {day_text(line.placed)}, so it cannot be due "
                    f"on {day_text(due)}. Enter a later date."
                )
        moved = (
            line.model_copy(update={"due": due, "promised": line.promised or line.due})
            for line in lines
        )
        what = said(
            "Moved the delivery of ", _products(lines), f" to {day_text(due) if due else 'no date'}"
        )
        self._save_lines(what, putting(moved), [line.id for line in lines])

    def set_open_units(self, line_id: str, units: float | None) -> None:
        if units is None or not 0 <= units < math.inf:
            raise InputError("Enter the units still to arrive, or 0 to cancel them.")
        [(line, settled)] = self._open([line_id])
        what = said("Changed the open order of ", mention(line.product), f" to {shown(units, '')}")
        self._save_lines(what, _leaving(line, units, settled), [line_id])

    def cancel_lines(self, ids: Iterable[str]) -> None:
        """Expect no more of these lines. What has arrived stays."""
        found = self._open(ids)
        edits: Edits = {}
        for line, settled in found:
            edits |= _leaving(line, 0, settled)
        lines = [line for line, _ in found]
        self._save_lines(
            said("Cancelled the open order of ", _products(lines)),
            edits,
            [line.id for line in lines],
        )

    def deny_delivery(self, line_id: str, surplus: float) -> None:
        """The surplus in a count is not this delivery, which is still to come."""
        [(line, _)] = self._open([line_id])
        what = said("Noted that the order of ", mention(line.product), " has not come")
        self._save_lines(what, putting([line.model_copy(update={"denied": surplus})]), [line_id])

    def _new_line(self, cells: dict[Any, Any]) -> OrderLine:
        line = self._row("orders", None, cells)
        assert isinstance(line, OrderLine)
        return line.model_copy(update={"supplier": cells.get("supplier", "")})

    def _open(self, ids: Iterable[str]) -> list[tuple[OrderLine, float]]:
        """Each line as it is stored, and the units of it that receipts files have settled."""
        settled = book_of(self).open_lines.set_index("id")["settled"].to_dict()
        stored = self.rows("orders")
        found = []
        for line_id in ids:
            line = stored.get(line_id)
            if not isinstance(line, OrderLine) or line_id not in settled:
                raise InputError("That order is no longer open. Look at the list again.")
            found.append((line, settled[line_id]))
        return found

    def _save_lines(self, what: Wording, edits: Edits, ids: Iterable[str]) -> None:
        def plan(latest: State) -> Edits:
            # Checked here too, since a colleague's receipt leaves a closed line equal to ours.
            self._refuse_unseen(OrderLine.at(line_id) for line_id in ids)
            self._still_listed(latest, "orders", ids)
            return edits

        self._commit(what, plan)


def _leaving(line: OrderLine, units: float, settled: float) -> Edits:
    """The line with these units open. It keeps what files have settled, or another would get it."""
    total = round(max(units, 0.0) + settled, 6)
    return {line.address: line.model_copy(update={"quantity": total}) if total else removed(line)}


def _item(line: OrderLine, cells: dict[Any, Any]) -> OrderedItem:
    cost = None if pd.isna(cells.get("cost")) else cells["cost"]
    facts = line.model_dump(include={"product", "location", "quantity", "due"})
    return OrderedItem(line=line.id, cost=cost, pack_size=cells.get("pack_size", 1.0), **facts)


def _products(lines: Iterable[OrderLine]) -> Wording:
    return mention(*dict.fromkeys(line.product for line in lines))
