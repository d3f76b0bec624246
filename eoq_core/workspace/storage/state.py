"""The records that a workspace holds at one revision."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from typing import TypeVar, cast

from eoq_core.workspace.storage.kinds import parse
from eoq_core.workspace.storage.records import AddedFile, Address, Edits, Key, Record, Setting
from eoq_core.workspace.storage.store import SavedChange

R = TypeVar("R", bound=Record)
_TODAY = Setting.at("today")


@dataclass(frozen=True, eq=False)
class State:
    """Never changed in place, so a thread that is reading one is safe from another's edit."""

    identity: str = ""
    """Tells a workspace from a later one of the same name."""
    example: str | None = None
    revision: int = 0
    kinds: dict[str, dict[Key, Record]] = field(default_factory=dict)
    todays: tuple[tuple[datetime, date | None], ...] = ()
    """When the day planned for was set, and to what. It dates what was entered without a date."""
    changed_at: dict[str, int] = field(default_factory=dict)
    """The last revision that touched each kind of record."""

    def get(self, address: Address) -> Record | None:
        return self.kinds.get(address.kind, {}).get(address.key)

    def find(self, kind: type[R], *key: str) -> R | None:
        return cast("R | None", self.get(kind.at(*key)))

    def every(self, kind: type[R]) -> list[R]:
        return cast("list[R]", list(self.kinds.get(kind.KIND, {}).values()))

    def upload(self, upload_id: str) -> AddedFile | None:
        return self.find(AddedFile, upload_id)

    def added(self, table: str | None = None) -> list[AddedFile]:
        """Oldest first."""
        files = (file for file in self.every(AddedFile) if table in (None, file.table))
        return sorted(files, key=lambda file: file.position)

    @property
    def file_ids(self) -> set[str]:
        return {file_id for file in self.added() for file_id in file.files.values()}

    def edited(self, edits: Edits) -> "State":
        copies = {kind: dict(self.kinds.get(kind, {})) for kind in {kind for kind, _ in edits}}
        for (kind, key), record in edits.items():
            if record is None:
                copies[kind].pop(key, None)
            else:
                copies[kind][key] = record
        return replace(self, kinds=self.kinds | copies)

    def after(self, changes: Iterable[SavedChange]) -> "State":
        texts: dict[Address, str | None] = {}
        state = self
        for change in changes:
            texts.update(change.texts)
            state = state.marked(change)
        if state is self:
            return self
        edits = {address: parse(address, text) for address, text in texts.items()}
        return state.edited(edits)

    def marked(self, change: SavedChange) -> "State":
        """This state at the change's revision, without taking its records."""
        todays = self.todays
        if _TODAY in change.texts:
            setting = cast("Setting | None", parse(_TODAY, change.texts[_TODAY]))
            day = date.fromisoformat(str(setting.value)) if setting and setting.value else None
            todays = (*todays, (change.when, day))
        changed_at = self.changed_at | {kind: change.revision for kind, _ in change.texts}
        return replace(self, revision=change.revision, todays=todays, changed_at=changed_at)

    def planned_day(self, moment: datetime) -> date:
        """The day that was being planned for at that moment."""
        chosen = [day for when, day in self.todays if when <= moment]
        return chosen[-1] if chosen and chosen[-1] else moment.astimezone().date()

    def given_on(self, moment: datetime, today: date) -> date:
        """The day that undated figures describe, if they were given at that moment.

        Whoever adds old files and then sets today back means them for that earlier day. A mere look
        at the past, in which nothing is added, leaves no trace.
        """
        day = self.planned_day(moment)
        set_back = [each for when, each in self.todays if when >= moment and each and each < day]
        if set_back:
            later_files = (file.when for file in self.every(AddedFile) if file.when > moment)
            if today < day or any(self.planned_day(when) < day for when in later_files):
                day = set_back[0]
        return min(day, today)
