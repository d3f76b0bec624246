"""A workspace: its data, and what a team has decided about it."""

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import IO, Any

import pandas as pd
from pydantic import ValidationError

from eoq_core.errors import InputError
from eoq_core.inventory.terms import TERM_FIELDS, check_term
from eoq_core.planning.what_if import WhatIf
from eoq_core.schema.sales import NO_LOCATION
from eoq_core.simulation.scenario import Scenario
from eoq_core.steps.step1_groups.groups import check_group, name_among
from eoq_core.steps.step2_baskets.verdicts import Override
from eoq_core.workspace.edits.data_edits import DataEdits
from eoq_core.workspace.edits.names import checked_name
from eoq_core.workspace.edits.order_edits import OrderEdits
from eoq_core.workspace.settings import Settings
from eoq_core.workspace.storage import records
from eoq_core.workspace.storage.archive import pack
from eoq_core.workspace.storage.files import move, remove, sync
from eoq_core.workspace.storage.records import (
    Edits,
    Group,
    GroupWhatIf,
    Named,
    SavedScenario,
    fold,
    putting,
)
from eoq_core.workspace.storage.state import State

_NOUNS: dict[type[Named], str] = {Group: "group", SavedScenario: "scenario"}


class Workspace(DataEdits, OrderEdits):
    """A view of a workspace at one revision. Get one from `Home`.

    Each edit is saved as it is made. If someone else has changed the same thing since this view
    was opened or last refreshed, the edit raises `Conflict` and changes nothing.
    """

    def save_group(self, name: str, products: Sequence[str]) -> None:
        self.save_groups({name: products})

    def save_groups(self, groups: Mapping[str, Sequence[str]]) -> None:
        """Make groups, or set the products of those that exist."""
        saved, sentences, known = [], [], self.known_products
        for name, products in groups.items():
            codes = tuple(map(self.spelling.product, products))
            check_group(name, codes, known)
            saved.append(Group(name=checked_name(name, "group"), products=codes))
            before = self.state.find(Group, saved[-1].name)
            held = tuple(map(self.spelling.product, before.products)) if before else None
            sentences.append(_regrouping(saved[-1], held))
        self._save_named("; ".join(sentences), saved)

    def rename_group(self, name: str, new_name: str) -> None:
        self._rename(Group, name, new_name, GroupWhatIf)

    def delete_group(self, name: str) -> None:
        """Overrides and factors stay, since they belong to pairs that other groups may hold."""
        self._save(
            f"Deleted the group '{name}'", {Group.at(name): None, GroupWhatIf.at(name): None}
        )

    def set_override(self, product_a: str, product_b: str, override: Override | None) -> None:
        pair = f"{product_a} and {product_b}"
        if override is None:
            address = records.PairOverride.at(*records.unordered([product_a, product_b]))
            return self._save(f"Went back to the evidence on {pair}", {address: None})
        record = records.PairOverride.checked(
            products=(product_a, product_b), dependent=override.dependent, reason=override.reason
        )
        verdict = "substitutes" if record.dependent else "having no link"
        reason = f" ({record.reason})" if record.reason else ""
        return self._save(f"Marked {pair} as {verdict}{reason}", putting([record]))

    def set_factors(self, factors: Mapping[tuple[str, str], float | None]) -> None:
        """By `(from, to)`. None goes back to the estimate."""
        edits: Edits = {}
        sentences = []
        for (runs_out, bought), factor in factors.items():
            address = records.FactorEdit.at(fold(runs_out), fold(bought))
            if factor is None:
                edits[address] = None
            else:
                edits[address] = records.FactorEdit.checked(
                    runs_out=runs_out, bought_instead=bought, factor=factor
                )
            if factor is not None or self.state.get(address):
                sentences.append(f"{runs_out} → {bought} to {_shown(factor, 'its estimate')}")
        self._save(f"Set the factor {'; '.join(sentences)}", edits)

    def set_terms(self, terms: Mapping[tuple[str, str, str], float | str | None]) -> None:
        """By `(product, location, field)`. None goes back to the file's value, or the default."""
        edits: Edits = {}
        sentences = []
        for (product, location, field), typed in terms.items():
            address = records.TermEdit.at(fold(product), fold(location), field)
            value = None if typed is None else check_term(field, typed)
            edits[address] = (
                None
                if value is None
                else records.TermEdit.checked(
                    product=product, location=location, field=field, value=value
                )
            )
            place = f"{product} at {location}" if location else product
            label = "stock on hand" if field == "on_hand" else TERM_FIELDS[field].label.lower()
            sentences.append(f"{label} of {place} to {_shown(value, 'its usual value')}")
        self._save(f"Set the {'; '.join(sentences)}", edits)

    def set_stockout(
        self, product: str, location: str, start: date, end: date, verdict: str | None
    ) -> None:
        """Mark a spell as "confirmed", "removed" or "added". None takes the mark back."""
        first, last = pd.Timestamp(start).date(), pd.Timestamp(end).date()
        edit = records.StockoutEdit.checked(
            product=product, location=location, start=first, end=last, verdict=verdict or "added"
        )
        done = verdict.capitalize() if verdict else "Took back the mark on"
        what = f"{done} the stockout of {product} from {first} to {last}"
        if verdict or self.state.get(edit.address):
            return self._save(what, {edit.address: edit if verdict else None})
        # A spell is listed by the days or weeks with sales, which may not start as its mark does.
        places = (edit.place, (edit.place[0], NO_LOCATION))
        marks = (mark for mark in self.state.every(records.StockoutEdit) if mark.place in places)
        behind = (mark.address for mark in marks if mark.start <= last and mark.end >= first)
        return self._save(what, dict.fromkeys(behind))

    def reject_suggestion(self, products: Iterable[str]) -> None:
        """A pair of products, or a whole suggested group."""
        rejection = records.Rejection.checked(products=sorted(products))
        self._save(f"Rejected the suggestion {', '.join(rejection.products)}", putting([rejection]))

    def set_what_if(self, group: str, what_if: WhatIf | None) -> None:
        """The outages being tried on a group. None goes back to the suggested ones."""
        if what_if is None:
            return self._save(f"Reset the stockout of '{group}'", {GroupWhatIf.at(group): None})
        record = GroupWhatIf(name=group, what_if=what_if.model_dump(mode="json", by_alias=True))

        def plan(latest: State) -> Edits:
            self._existing(latest, Group, group)
            return putting([record])

        changed = _differences(self.what_if(group), what_if)
        return self._commit(f"Set the stockout of '{group}': {changed}", plan)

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
        try:
            values = Settings(**changes).model_dump(mode="json", exclude_unset=True)
        except ValidationError as error:
            raise InputError(records.first_fault(error)) from None
        sentences = (f"{k.replace('_', ' ')} to {_shown(v, 'none')}" for k, v in values.items())
        edits = putting(records.Setting(name=name, value=value) for name, value in values.items())
        self._save(f"Set {'; '.join(sentences)}", edits)

    def export(self, target: Path | str | IO[bytes]) -> None:
        """Write the workspace as one zip. A file at `target` is replaced only by a whole one."""
        if not isinstance(target, Path | str):
            return pack(self.store, target)
        draft = Path(f"{target}.{os.getpid()}.part")
        try:
            with draft.open("wb") as file:
                pack(self.store, file)
            sync(draft)
            move(draft, Path(target))
        except OSError as error:
            raise InputError(f"Could not write {target}: {error.strerror}.") from None
        finally:
            remove(draft)
        return None

    def _save(self, what: str, edits: Edits) -> None:
        self._commit(what, lambda _: edits)

    def _save_named(self, what: str, saved: Sequence[Named]) -> None:
        def plan(latest: State) -> Edits:
            for record in saved:
                if not latest.get(record.address):
                    _check_unused(latest, type(record), record.name)
                latest = latest.edited(putting([record]))
            return putting(saved)

        self._commit(what, plan)

    def _rename(self, kind: type[Named], name: str, new_name: str, *attached: type[Named]) -> None:
        new_name = checked_name(new_name, _NOUNS[kind])

        def plan(latest: State) -> Edits:
            self._existing(latest, kind, name)
            if new_name != name:
                _check_unused(latest, kind, new_name, but=name)
            moved = [record for each in (kind, *attached) if (record := latest.find(each, name))]
            renamed = putting(record.model_copy(update={"name": new_name}) for record in moved)
            return dict.fromkeys(record.address for record in moved) | renamed

        self._commit(f"Renamed the {_NOUNS[kind]} '{name}' to '{new_name}'", plan)

    def _existing(self, latest: State, kind: type[Named], name: str) -> None:
        if latest.find(kind, name) is None:
            self._refuse_unseen([kind.at(name)])
            raise InputError(f"There is no {_NOUNS[kind]} named '{name}'.")


def _check_unused(state: State, kind: type[Named], name: str, but: str | None = None) -> None:
    if taken := name_among(name, [each.name for each in state.every(kind) if each.name != but]):
        raise InputError(f"There is a {_NOUNS[kind]} named '{taken}' already. Choose another name.")


def _regrouping(group: Group, before: Sequence[str] | None) -> str:
    title = f"the group '{group.name}'"
    if before is None:
        return f"Made {title}: {', '.join(group.products)}"
    added = ", ".join(code for code in group.products if code not in before)
    removed = ", ".join(code for code in before if code not in group.products)
    if added:
        return f"Added {added} to {title}" + (f", and removed {removed}" if removed else "")
    return f"Removed {removed} from {title}" if removed else f"Reordered {title}"


def _differences(before: WhatIf | None, after: WhatIf) -> str:
    if before is None or before.outages != after.outages:
        outages = (
            f"{outage.kind} of {outage.product} from {after.period} {outage.start} to {outage.end}"
            for outage in after.outages
        )
        return ", ".join(outages) or "no outage"
    changed = ((name, value) for name, value in after if value != getattr(before, name))
    return ", ".join(f"{name.replace('_', ' ')} {value}" for name, value in changed)


def _shown(value: object, otherwise: str) -> str:
    if value is None:
        return otherwise
    return f"{value:,.6g}" if isinstance(value, float | int) else str(value)
