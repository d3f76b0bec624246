"""Saving and renaming what users know by a name: groups and scenarios."""

from collections.abc import Sequence

from eoq_core.errors import InputError
from eoq_core.steps.step1_groups.groups import name_among
from eoq_core.workspace.describing import Wording
from eoq_core.workspace.edits.editor import Editor
from eoq_core.workspace.edits.names import checked_name
from eoq_core.workspace.storage.records import (
    Edits,
    NamedRecord,
    SavedScenario,
    StoredGroup,
    putting,
)
from eoq_core.workspace.storage.state import State

_NOUNS: dict[type[NamedRecord], str] = {StoredGroup: "group", SavedScenario: "scenario"}


class NamedEdits(Editor):
    def _save_named(self, what: str | Wording, saved: Sequence[NamedRecord]) -> None:
        def plan(latest: State) -> Edits:
            for record in saved:
                if not latest.get(record.address):
                    _check_unused(latest, type(record), record.name)
                latest = latest.edited(putting([record]))
            return putting(saved)

        self._commit(what, plan)

    def _rename(
        self, kind: type[NamedRecord], name: str, new_name: str, *attached: type[NamedRecord]
    ) -> None:
        new_name = checked_name(new_name, _NOUNS[kind])

        def plan(latest: State) -> Edits:
            self._existing(latest, kind, name)
            if new_name != name:
                _check_unused(latest, kind, new_name, but=name)
            moved = [record for each in (kind, *attached) if (record := latest.find(each, name))]
            renamed = putting(record.model_copy(update={"name": new_name}) for record in moved)
            return dict.fromkeys(record.address for record in moved) | renamed

        self._commit(f"Renamed the {_NOUNS[kind]} '{name}' to '{new_name}'", plan)

    def _existing(self, latest: State, kind: type[NamedRecord], name: str) -> None:
        if latest.find(kind, name) is None:
            self._refuse_unseen([kind.at(name)])
            raise InputError(f"There is no {_NOUNS[kind]} named '{name}'.")


def _check_unused(state: State, kind: type[NamedRecord], name: str, but: str | None = None) -> None:
    if taken := name_among(name, [each.name for each in state.every(kind) if each.name != but]):
        raise InputError(f"There is a {_NOUNS[kind]} named '{taken}' already. Choose another name.")
