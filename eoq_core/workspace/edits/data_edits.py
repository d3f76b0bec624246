"""Adding and removing a workspace's data."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from eoq_core.errors import InputError
from eoq_core.intake.account import Account
from eoq_core.intake.options import File, ReadOptions
from eoq_core.progress import Progress, silent
from eoq_core.schema.notation import count_text
from eoq_core.schema.sales import Sales
from eoq_core.steps.step1_groups.groups import groups_from_table
from eoq_core.workspace.edits.editor import Editor
from eoq_core.workspace.errors import Damaged
from eoq_core.workspace.imports.adding import effect_of, removal
from eoq_core.workspace.imports.receiving import Incoming, Received, receive
from eoq_core.workspace.snapshot import Snapshot
from eoq_core.workspace.stock_records import filed_figures
from eoq_core.workspace.storage import cache
from eoq_core.workspace.storage.files import Files
from eoq_core.workspace.storage.records import AddedFile, Edits, EventLine, Mapping, OrderLine
from eoq_core.workspace.storage.reduced import keep_reduced, reduced_sales, tidy_reduced, version_of
from eoq_core.workspace.storage.state import State

if TYPE_CHECKING:
    from eoq_core.intake.sources import SourceReading

# A file is news from outside, not an opinion about what its sender was looking at.
_FROM_OUTSIDE = (AddedFile.KIND, Mapping.KIND, OrderLine.KIND, EventLine.KIND)


class DataEdits(Editor):
    def add(
        self,
        table: str,
        files: File | Sequence[File],
        options: ReadOptions | None = None,
        progress: Progress = silent,
        *,
        replace: str | None = None,
    ) -> Account:
        """Add files to a table. The account's notes say what that did to the workspace.

        `replace` is the id of an upload that these files, or these options, correct.
        """
        return self.add_all([Incoming(table, files, options, replace)], progress)[0]

    def add_all(
        self, incoming: Sequence[Incoming | SourceReading], progress: Progress = silent
    ) -> list[Account]:
        """Add to several tables in one change: all of it lands, or none."""
        files = Files(self.store)
        with self.store.transaction() as log:
            draft = Snapshot(
                self.store, self._catch_up(log) if self._continues(log) else self.state
            )
        arrivals, accounts, described = [], [], []
        # Everything is tried on a draft first, so that the lock is held only for a moment.
        for each in incoming:
            received = receive(draft, each, progress)
            effect = effect_of(received, draft.state, files, self.who)
            before, draft = draft, Snapshot(self.store, draft.state.edited(effect.edits))
            notes = effect.notes
            if effect.edits:
                notes = notes + _tried(received, before, draft, progress)
                arrivals.append(received)
                described.append(f"{received.file.table} from {received.file.name}")
            accounts.append(replace(received.account, notes=received.account.notes + notes))

        def plan(latest: State) -> Edits:
            edits: Edits = {}
            for received in arrivals:
                edits |= effect_of(received, latest.edited(edits), files, self.who).edits
            return edits

        self._commit(f"Added {'; '.join(described)}", plan, unguarded=_FROM_OUTSIDE)
        self.tidy()
        return accounts

    def remove_upload(self, upload_id: str) -> None:
        if file := self.state.upload(upload_id):
            self._commit(
                f"Removed the {file.table} from {file.name}",
                lambda latest: removal(file, latest, Files(self.store)),
            )

    def tidy(self) -> None:
        """Free the disk of files that nothing needs any more."""
        with suppress(InputError), self.store.transaction(writing=True) as log:
            history = log.since()
            latest = State().after(history)
            Files(self.store).tidy(history, latest.file_ids)
            tidy_reduced(self.store, latest.added("sales"))


def _tried(received: Received, before: Snapshot, after: Snapshot, progress: Progress) -> list[str]:
    """Refuses a file that does not fit what the workspace holds, or gives notes on how it does."""
    if received.file.table == "groups":
        groups = after.spelling.table(Files(after.store).read(received.file))
        groups_from_table(groups, after.known_products)
    if received.file.table == "products":
        return _stock_taken(received.file, before, after)
    if received.sales is None:
        return []
    try:
        earlier = before.sales
    except Damaged:
        earlier = None
    added = after.state.added("sales")
    if len(added) == 1:
        keep_reduced(after.store, added, received.sales)
        return []
    merged = cache.shared(
        after.store.folder,
        "sales",
        version_of(added),
        lambda: reduced_sales(after.store, added, progress),
    )
    corrects = len(added) == len(before.state.added("sales"))
    if earlier is None or corrects:
        return []
    return [_growth(received.sales, earlier, merged), *_outdated_today(after, merged)]


def _stock_taken(file: AddedFile, before: Snapshot, after: Snapshot) -> list[str]:
    """What a further item list does to the stock."""
    is_new = before.state.upload(file.id) is None
    try:
        figures = filed_figures(after) if is_new and before.state.added("products") else None
    except Damaged:
        return []
    if figures is None:
        return []
    repeated = figures.loc[figures["file"] == file.id, "repeated"]
    notes = []
    if old := repeated.sum():
        notes.append(
            f"The stock on hand in {count_text(old, 'row')} is as in an earlier list, so it is not "
            "taken as a new count. If it is one, add it as a stock file."
        )
    if new := (~repeated).sum():
        notes.append(f"The stock on hand in {count_text(new, 'row')} is taken as today's count.")
    return notes


def _outdated_today(workspace: Snapshot, sales: Sales) -> list[str]:
    today, dates = workspace.settings.today, sales.totals["date"]
    if today is None or dates.empty or dates.max().date() <= today:
        return []
    return [
        f"Orders are still planned as of {today}, which is before the latest sales. Change "
        '"Today is" on the Orders screen, or give `eoq plan` another --today.'
    ]


def _growth(added: Sales, earlier: Sales, merged: Sales) -> str:
    offered, had, has = (sales.catalogue["units"].sum() for sales in (added, earlier, merged))
    dates = merged.totals["date"]
    span = (
        f" Sales now run from {dates.min():%Y-%m-%d} to {dates.max():%Y-%m-%d}."
        if len(dates)
        else ""
    )
    change = f"{has - had:+,.10g}"
    if round(has - had - offered, 6) == 0:
        return f"All {offered:,.10g} units are new to the workspace.{span}"
    return (
        f"It overlaps the sales already here, and nothing is counted twice: its {offered:,.10g} "
        f"units change the total by {change}.{span}"
    )
