"""Edits to steps 1 to 3: groups, verdicts on pairs, factors and past stockouts."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date

import pandas as pd

from eoq_core.schema.sales import NO_LOCATION
from eoq_core.steps.step1_groups.groups import check_group
from eoq_core.steps.step2_baskets.verdicts import Override
from eoq_core.workspace.describing import Wording, joined, mention, said, shown
from eoq_core.workspace.edits.named_edits import NamedEdits
from eoq_core.workspace.edits.names import checked_name
from eoq_core.workspace.storage import records
from eoq_core.workspace.storage.records import Edits, GroupWhatIf, StoredGroup, fold, putting


class GroupEdits(NamedEdits):
    def save_group(self, name: str, products: Sequence[str]) -> None:
        self.save_groups({name: products})

    def save_groups(self, groups: Mapping[str, Sequence[str]]) -> None:
        """Make groups, or set the products of those that exist."""
        saved, sentences, known = [], [], self.known_products
        for name, products in groups.items():
            codes = tuple(map(self.spelling.product, products))
            check_group(name, codes, known)
            saved.append(StoredGroup(name=checked_name(name, "group"), products=codes))
            before = self.state.find(StoredGroup, saved[-1].name)
            held = tuple(map(self.spelling.product, before.products)) if before else None
            sentences.append(_regrouping(saved[-1], held))
        self._save_named(joined(sentences), saved)

    def rename_group(self, name: str, new_name: str) -> None:
        self._rename(StoredGroup, name, new_name, GroupWhatIf)

    def delete_group(self, name: str) -> None:
        """Overrides and factors stay, since they belong to pairs that other groups may hold."""
        self._save(
            f"Deleted the group '{name}'", {StoredGroup.at(name): None, GroupWhatIf.at(name): None}
        )

    def set_override(self, product_a: str, product_b: str, override: Override | None) -> None:
        pair = said(mention(product_a), " and ", mention(product_b))
        if override is None:
            address = records.PairOverride.at(*records.unordered([product_a, product_b]))
            return self._save(said("Went back to the evidence on ", pair), {address: None})
        record = records.PairOverride.checked(
            products=(product_a, product_b), dependent=override.dependent, reason=override.reason
        )
        verdict = "substitutes" if record.dependent else "having no link"
        reason = f" ({record.reason})" if record.reason else ""
        return self._save(said("Marked ", pair, f" as {verdict}{reason}"), putting([record]))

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
                value = shown(factor, "its estimate")
                sentences.append(said(mention(runs_out), " → ", mention(bought), f" to {value}"))
        self._save(said("Set the factor ", joined(sentences)), edits)

    def set_stockout(
        self, product: str, location: str, start: date, end: date, verdict: str | None
    ) -> None:
        """Mark a spell as "confirmed", "removed" or "added". None takes the mark back."""
        first, last = pd.Timestamp(start).date(), pd.Timestamp(end).date()
        edit = records.StockoutEdit.checked(
            product=product, location=location, start=first, end=last, verdict=verdict or "added"
        )
        done = verdict.capitalize() if verdict else "Took back the mark on"
        what = said(f"{done} the stockout of ", mention(product), f" from {first} to {last}")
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
        self._save(
            said("Rejected the suggestion ", mention(*rejection.products)), putting([rejection])
        )


def _regrouping(group: StoredGroup, before: Sequence[str] | None) -> Wording:
    title = f"the group '{group.name}'"
    if before is None:
        return said(f"Made {title}: ", mention(*group.products))
    added = [code for code in group.products if code not in before]
    removed = [code for code in before if code not in group.products]
    if added and removed:
        return said("Added ", mention(*added), f" to {title}, and removed ", mention(*removed))
    if added:
        return said("Added ", mention(*added), f" to {title}")
    if removed:
        return said("Removed ", mention(*removed), f" from {title}")
    return said(f"Reordered {title}")
