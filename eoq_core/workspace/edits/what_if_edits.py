"""Edits to what is being tried in steps 4 and 5, on a group or on a supplier."""

from eoq_core.planning.outage_edits import Spell
from eoq_core.planning.what_if import WhatIf
from eoq_core.schema.events import DELIST, EVENT_NOUNS
from eoq_core.schema.notation import count_text
from eoq_core.simulation.scenario import Event
from eoq_core.workspace.describing import Wording, joined, mention, said, setting_change
from eoq_core.workspace.edits.named_edits import NamedEdits
from eoq_core.workspace.storage.records import (
    Edits,
    GroupWhatIf,
    StoredGroup,
    SupplierWhatIf,
    putting,
)
from eoq_core.workspace.storage.state import State


class WhatIfEdits(NamedEdits):
    def set_what_if(
        self,
        name: str,
        what_if: WhatIf | None,
        *,
        of_supplier: bool = False,
        shown: WhatIf | None = None,
    ) -> None:
        """The events being tried on a group, or on a supplier. None goes back to the example.

        `shown` is the what-if that was edited, so that the history can say what changed.
        """
        kind = SupplierWhatIf if of_supplier else GroupWhatIf
        if what_if is None:
            return self._save(f"Reset the what-if of '{name}'", {kind.at(name): None})
        record = kind(name=name, what_if=what_if.model_dump(mode="json", by_alias=True))

        def plan(latest: State) -> Edits:
            if not of_supplier:
                self._existing(latest, StoredGroup, name)
            return putting([record])

        changed = _differences(shown or self.what_if(name, of_supplier=of_supplier), what_if)
        return self._commit(said(f"In the what-if of '{name}', ", changed), plan)


def _differences(before: WhatIf | None, after: WhatIf) -> str | Wording:
    if before is None or before.invented != after.invented:
        events = [_described(each, after.period) for each in after.invented]
        return said("tried ", joined(events)) if events else "cleared the events being tried"
    if before.tries_service_level and not after.tries_service_level:
        return "went back to the order list's service level"
    changes = [
        setting_change(name, value)
        for name, value in after
        if name not in ("outages", "tries_service_level") and value != getattr(before, name)
    ]
    return f"set {', '.join(changes or [setting_change('service_level', after.service_level)])}"


def _described(event: Event, period: str) -> Wording:
    """In the words of step 4's fields."""
    spell = Spell.of(event)
    subject = f"everything from {event.supplier}" if event.supplier else "the shop"
    parts = [f"starts in {count_text(spell.start, period)}" if spell.start else "starts now"]
    if event.kind != DELIST:
        parts.append(f"lasts {count_text(spell.length, period)}")
    if spell.overrun:
        side = "later" if spell.overrun > 0 else "earlier"
        parts.append(f"{abs(spell.overrun)} {side} than promised")
    parts += ["known ahead"] * (event.known and event.start > 0)
    parts += [f"{100 * event.discount:g}% off"] if event.discount else []
    parts += [] if event.lift is None else [f"lift {event.lift:g}"]
    named = mention(event.product) if event.product else subject
    return said(f"a {EVENT_NOUNS[event.kind].lower()} of ", named, f" ({', '.join(parts)})")
