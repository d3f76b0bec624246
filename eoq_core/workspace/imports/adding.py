"""What a newly added file does to a workspace: which records it writes, and what to say."""

from dataclasses import dataclass, field
from datetime import date

from eoq_core import clock
from eoq_core.schema.names import listing
from eoq_core.steps.step1_groups.groups import groups_from_table, name_key
from eoq_core.workspace.edits.names import checked_name, counted
from eoq_core.workspace.imports import rows
from eoq_core.workspace.imports.combining import combined_products
from eoq_core.workspace.imports.receiving import Received
from eoq_core.workspace.settings import settings_in
from eoq_core.workspace.storage.files import Files
from eoq_core.workspace.storage.records import (
    AddedFile,
    Edits,
    FactorEdit,
    OrderLine,
    Record,
    StoredGroup,
    putting,
)
from eoq_core.workspace.storage.state import State

ALREADY_ADDED = "This file was added before, so nothing changed."
REPLACES = "It replaces"
# Their undated figures are of the day they were first given, however often they are read again.
_DATED_BY_ARRIVAL = ("products", "stock", "orders")


@dataclass(frozen=True)
class Effect:
    edits: Edits = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def effect_of(received: Received, state: State, files: Files, who: str) -> Effect:
    file = received.file
    same, corrected = state.upload(file.id), state.upload(received.replaces or file.id)
    if same and same == (corrected or same) and _changes_nothing(same, file, state, files):
        return Effect(notes=[ALREADY_ADDED])
    last = max((each.position for each in state.added()), default=0)
    in_place = corrected and (received.replaces or file.table in ("sales", "stock"))
    position = corrected.position if corrected and in_place else last + 1
    file = file.model_copy(update={"position": position, "who": who})
    if corrected and file.table in _DATED_BY_ARRIVAL:
        file = file.model_copy(update={"when": corrected.when})
    edits = removal(corrected, state, files) if corrected else {}
    edits |= putting(filter(None, [file, received.mapping]))
    if file.table in rows.ROW_OF:
        export = _replacing_export(file, state, files, is_fresh=corrected is None)
        return Effect(export.edits | edits, export.notes)
    records = _records_in(file, state, files)
    notes = _overwritten(records, state)
    return Effect(edits | putting(records), notes)


def removal(file: AddedFile, state: State, files: Files) -> Edits:
    """Groups and factors go with their file, unless they have been edited since."""
    records = _records_in(file, state, files) if files.is_whole(file) else []
    unedited = [record.address for record in records if state.get(record.address) == record]
    return dict.fromkeys([file.address, *unedited])


def _changes_nothing(earlier: AddedFile, file: AddedFile, state: State, files: Files) -> bool:
    if earlier.options != file.options or not files.is_whole(earlier):
        return False
    if file.table == "products":
        if earlier.files != file.files:  # Other rows of it are valid by now.
            return False
        # Going back to an earlier list of terms is a change.
        frames = [files.read(each) for each in state.added("products")]
        return combined_products(frames).equals(combined_products([*frames, files.read(earlier)]))
    records = _records_in(earlier, state, files)
    return not records or any(state.get(record.address) for record in records)


def _records_in(file: AddedFile, state: State, files: Files) -> list[Record]:
    if file.table == "groups":
        held = {name_key(group.name): group.name for group in state.every(StoredGroup)}

        def spelt(name: str) -> str:
            return name if state.find(StoredGroup, name) else held.get(name_key(name), name)

        return [
            StoredGroup(name=spelt(checked_name(name, "group")), products=codes)
            for name, codes in groups_from_table(files.read(file)).items()
        ]
    if file.table == "factors":
        cells = files.read(file)[["from", "to", "factor"]].itertuples(index=False)
        return [
            FactorEdit.checked(runs_out=runs_out, bought_instead=bought, factor=factor)
            for runs_out, bought, factor in cells
            if runs_out != bought
        ]
    return []


def _overwritten(records: list[Record], state: State) -> list[str]:
    differing = [record for record in records if state.get(record.address) not in (None, record)]
    if not differing:
        return []
    if names := [f"'{record.name}'" for record in differing if isinstance(record, StoredGroup)]:
        replaced = f"the {'group' if len(names) == 1 else 'groups'} {listing(names)}"
    else:
        replaced = f"{counted(differing, differing[0].KIND)} that the workspace had otherwise"
    return [f"{REPLACES} {replaced}. The history on the Workspace screen can undo that."]


def _replacing_export(file: AddedFile, state: State, files: Files, *, is_fresh: bool) -> Effect:
    """A list of what is open today replaces yesterday's list."""
    older = state.added(file.table)
    exported = rows.rows_of(file.table, files.read(file))
    stored = rows.stored_rows(state, file.table)
    outdated = [row for row in stored if not rows.is_typed(row) and row.id not in exported]
    edits: Edits = dict.fromkeys(record.address for record in [*older, *outdated])
    if not is_fresh:
        return Effect(edits)
    notes = [f"It replaces the {file.table} of {older[-1].name}."] if older else []
    if outdated:
        notes.append(f"It lists anew, or drops, {counted(outdated, 'row')} corrected by hand.")
    if file.table != "orders":
        return Effect(edits, notes)
    known = rows.exported_rows(files, state, "orders") if all(map(files.is_whole, older)) else {}
    new = [row for row in exported.values() if isinstance(row, OrderLine) and row.id not in known]
    placed = _settling_placed(state, new)
    return Effect(edits | placed.edits, notes + placed.notes)


def _settling_placed(state: State, new: list[OrderLine]) -> Effect:
    placed = [order for order in state.every(OrderLine) if rows.is_typed(order)]
    placed = [order for order in placed if not order.removed]
    listed = {order.id: order for order in rows.now_exported(placed, new)}
    unlisted = [order for order in placed if order.id not in listed]
    # An order with a number stays open until it is received: the Orders screen asks about it.
    overdue = [order for order in unlisted if rows.is_overdue(order, _today(state))]
    delivered = [order for order in overdue if not order.number]
    waiting = [order for order in unlisted if order not in delivered]
    outcomes = {
        "now in the export, and counted once": list(listed.values()),
        "past due and not in the export, so taken as delivered": delivered,
        "not in the export yet, so still counted": waiting,
    }
    notes = [
        f"{counted(orders, 'order')} marked as placed: {outcome} ({_products(orders)})."
        for outcome, orders in outcomes.items()
        if orders
    ]
    return Effect(dict.fromkeys(order.address for order in [*listed.values(), *delivered]), notes)


def _today(state: State) -> date:
    return settings_in(state).today or clock.today()


def _products(orders: list[OrderLine]) -> str:
    codes = list(dict.fromkeys(order.product for order in orders))
    return ", ".join(codes[:5]) + (", …" if len(codes) > 5 else "")
