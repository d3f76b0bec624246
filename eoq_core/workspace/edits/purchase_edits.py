"""A numbered order's life: drafted, placed, moved, received or cancelled."""

import math
import uuid
from collections.abc import Iterable, Mapping
from datetime import UTC, date, datetime, time
from typing import Any, NamedTuple

import pandas as pd

from eoq_core.errors import InputError
from eoq_core.schema.notation import day_text
from eoq_core.workspace.describing import Wording, joined, mention, said, shown
from eoq_core.workspace.edits.editor import now
from eoq_core.workspace.edits.names import counted
from eoq_core.workspace.edits.order_edits import OrderEdits, removed
from eoq_core.workspace.edits.product_edits import placed
from eoq_core.workspace.errors import Conflict
from eoq_core.workspace.stock_records import book_of
from eoq_core.workspace.storage.daily_records import (
    DraftQuantity,
    OrderedItem,
    PurchaseOrder,
    Receipt,
    StockCount,
)
from eoq_core.workspace.storage.records import Address, Edits, Located, OrderLine, fold, putting
from eoq_core.workspace.storage.state import State

# Earlier than any count can have been entered, so that a count of the same day includes it.
_BEFORE_ANY_COUNT = datetime.combine(date(1970, 1, 1), time(), UTC)


class InCount(NamedTuple):
    """Units of a delivery that were already on the shelf when it was counted."""

    day: date
    units: float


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

    def place_orders(self, rows: pd.DataFrame, listed_on: date | None = None) -> list[int]:
        """Place one order with each supplier, and give their numbers.

        `rows` has `product, quantity`, and may have `location, due, supplier, cost, pack_size`.
        `listed_on` is the day that they were worked out for.
        """
        if listed_on and listed_on != self.today:
            raise Conflict(
                f"Not placed: that list was for {day_text(listed_on)}, and it is now "
                f"{day_text(self.today)}. Check today's list, and place the order from there."
            )
        cells = rows.to_dict("records")
        lines = [self._new_line(each) for each in cells]
        given = {line.id: each for line, each in zip(lines, cells, strict=True)}
        suppliers = list(dict.fromkeys(line.supplier for line in lines))
        numbers: list[int] = []
        # An order that was undone may have been sent, so its number is not given again.
        written = (address for change in self.history() for address in change.texts)
        used = [int(key[0]) for kind, key in written if kind == PurchaseOrder.KIND]

        def plan(latest: State) -> Edits:
            drafts = {self._draft_of(line): line.id for line in lines}
            self._refuse_unseen([*_grounds_of(lines, latest), *drafts])
            # Whoever ordered less than was suggested does not want the rest suggested again today.
            edits = putting(
                draft.model_copy(update={"quantity": 0.0, "line": line_id})
                for address, line_id in drafts.items()
                if (draft := latest.get(address))
            )
            first = max([0, *used, *(order.number for order in latest.every(PurchaseOrder))]) + 1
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
        self,
        units: Mapping[str, float],
        *,
        in_counts: Mapping[str, InCount] | None = None,
        was_open: Mapping[str, float] | None = None,
    ) -> None:
        """Put these units of each line on the shelf today. The rest of a line stays open.

        Those `in_counts` had come by the count's day, and are not added to it again.
        `was_open` is what was open of each line when the units were entered.
        """
        edits: Edits = {}
        sentences = []
        for (line, settled), quantity in zip(self._open(units), units.values(), strict=True):
            if not 0 < quantity < math.inf:
                raise InputError(f"{quantity:g} units cannot be received. Enter how many arrived.")
            if was_open and not math.isclose(
                was_open[line.id], line.quantity - settled, abs_tol=1e-5
            ):
                raise Conflict("Not saved: that order has changed meanwhile. Look at it again.")
            day, before = (in_counts or {}).get(line.id, (self.today, 0.0))
            before = min(before, quantity)
            parts = [(before, day, _BEFORE_ANY_COUNT), (quantity - before, self.today, now())]
            edits |= putting(_receipt(line, *part) for part in parts if round(part[0], 6))
            edits |= _leaving(line, line.quantity - settled - quantity, settled)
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
        edits = _leaving(line, units, settled) if units else self._cancelling(line, settled)
        self._save_lines(what, edits, [line_id])

    def cancel_lines(self, ids: Iterable[str]) -> None:
        """Expect no more of these lines. What has arrived stays."""
        found = self._open(ids)
        edits: Edits = {}
        for line, settled in found:
            edits |= self._cancelling(line, settled)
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

    def _draft_of(self, line: OrderLine) -> Address:
        return DraftQuantity.at(*line.place, self.today.isoformat())

    def _cancelling(self, line: OrderLine, settled: float) -> Edits:
        """A numbered line stays on record as removed, which tells it from one that has come."""
        edits = _leaving(line, 0, settled)
        if line.number and not settled:
            edits = putting([line.model_copy(update={"removed": True})])
        draft = self.state.get(self._draft_of(line))
        if isinstance(draft, DraftQuantity) and draft.line == line.id:
            edits[draft.address] = None
        return edits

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


def _grounds_of(lines: Iterable[OrderLine], state: State) -> list[Address]:
    """The records that say how much of these products is held and on order.

    An order that has come is no open line any more, so its receipt has to speak for it.
    """
    places = {line.place for line in lines}
    products = {product for product, _ in places}

    def concerns(record: Located) -> bool:
        product, location = fold(record.product), fold(record.location)
        if not location:
            return product in products
        return not places.isdisjoint([(product, location), (product, "")])

    records = [*state.every(OrderLine), *state.every(Receipt), *state.every(StockCount)]
    files = [file for file in state.added() if file.table in ("orders", "receipts", "stock")]
    return [each.address for each in (*filter(concerns, records), *files)]


def _leaving(line: OrderLine, units: float, settled: float) -> Edits:
    """The line with these units open. It keeps what files have settled, or another would get it."""
    total = round(max(units, 0.0) + settled, 6)
    return {line.address: line.model_copy(update={"quantity": total}) if total else removed(line)}


def _receipt(line: OrderLine, units: float, day: date, entered: datetime) -> Receipt:
    return Receipt.checked(
        **line.model_dump(include={"product", "location", "number", "supplier", "placed"}),
        id=uuid.uuid4().hex,
        line=line.id,
        quantity=round(units, 6),
        day=day,
        entered=entered,
        promised=line.promised or line.due,
    )


def _item(line: OrderLine, cells: dict[Any, Any]) -> OrderedItem:
    cost = None if pd.isna(cells.get("cost")) else cells["cost"]
    facts = line.model_dump(include={"product", "location", "quantity", "due"})
    return OrderedItem(line=line.id, cost=cost, pack_size=cells.get("pack_size", 1.0), **facts)


def _products(lines: Iterable[OrderLine]) -> Wording:
    return mention(*dict.fromkeys(line.product for line in lines))
