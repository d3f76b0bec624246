"""A workspace: its data, and what a team has decided about it."""

import json
from pathlib import Path
from typing import IO, Any

from eoq_core.errors import InputError
from eoq_core.simulation.scenario import Scenario
from eoq_core.workspace.describing import setting_change
from eoq_core.workspace.edits.data_edits import DataEdits
from eoq_core.workspace.edits.event_edits import EventEdits
from eoq_core.workspace.edits.group_edits import GroupEdits
from eoq_core.workspace.edits.names import checked_name
from eoq_core.workspace.edits.product_edits import ProductEdits
from eoq_core.workspace.edits.purchase_edits import PurchaseEdits
from eoq_core.workspace.edits.what_if_edits import WhatIfEdits
from eoq_core.workspace.settings import Settings
from eoq_core.workspace.storage import records
from eoq_core.workspace.storage.archive import pack
from eoq_core.workspace.storage.files import replacing
from eoq_core.workspace.storage.records import (
    SavedScenario,
    putting,
)


class Workspace(DataEdits, GroupEdits, ProductEdits, PurchaseEdits, EventEdits, WhatIfEdits):
    """A view of a workspace at one revision. Get one from `Home`.

    Each edit is saved as it is made. If someone else has changed the same thing since this view
    was opened or last refreshed, the edit raises `Conflict` and changes nothing.
    """

    def save_scenario(self, name: str, scenario: Scenario) -> None:
        """Replaces a scenario of that name."""
        name = checked_name(name, "scenario")
        stored = json.loads(scenario.to_json())
        if stored.get("currency", "") in ("", self.settings.currency):
            stored.pop("currency", None)  # It then follows the setting.
        saved = SavedScenario(name=name, scenario=stored)
        self._save_named(f"Saved the scenario '{name}'", [saved])

    def rename_scenario(self, name: str, new_name: str) -> None:
        self._rename(SavedScenario, name, new_name)

    def delete_scenario(self, name: str) -> None:
        self._save(f"Deleted the scenario '{name}'", {SavedScenario.at(name): None})

    def set_settings(self, **changes: Any) -> None:
        """Takes any of the fields of `Settings`."""
        if unknown := changes.keys() - Settings.model_fields.keys():
            raise InputError(f"'{min(unknown)}' is no setting.")
        values = Settings.checked(**changes).model_dump(mode="json", exclude_unset=True)
        sentences = (setting_change(name, value) for name, value in values.items())
        edits = putting(records.Setting(name=name, value=value) for name, value in values.items())
        self._save(f"Set {'; '.join(sentences)}", edits)

    def export(self, target: Path | str | IO[bytes]) -> None:
        """Write the workspace as one zip. A file at `target` is replaced only by a whole one."""
        if not isinstance(target, Path | str):
            return pack(self.store, target)
        try:
            with replacing(Path(target)) as file:
                pack(self.store, file)
        except OSError as error:
            raise InputError(f"Could not write {target}: {error.strerror}.") from None
        return None
