"""The records that a workspace holds at one revision."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import TypeVar, cast

from eoq_core.workspace.storage.records import AddedFile, Address, Edits, Key, Record, parse
from eoq_core.workspace.storage.store import SavedChange

R = TypeVar("R", bound=Record)


@dataclass(frozen=True, eq=False)
class State:
    """Never changed in place, so a thread that is reading one is safe from another's edit."""

    identity: str = ""
    """Tells a workspace from a later one of the same name."""
    example: str | None = None
    revision: int = 0
    kinds: dict[str, dict[Key, Record]] = field(default_factory=dict)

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
        revision = self.revision
        for change in changes:
            texts.update(change.texts)
            revision = change.revision
        if revision == self.revision:
            return self
        edits = {address: parse(address, text) for address, text in texts.items()}
        return replace(self.edited(edits), revision=revision)
