"""The history as people read it. Changes are stored with product codes, and shown with names."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from eoq_core.simulation.wording import listing, told_apart
from eoq_core.workspace.storage import records
from eoq_core.workspace.storage.records import Address, fold
from eoq_core.workspace.storage.store import Change

_LONGEST_SENTENCE = 300
# Where a change's sentence can hold a product. Elsewhere, 500 is a quantity even if it is a code.
_BEFORE = r"(?:[:;,→]|\b(?:of|on|and|factor|suggestion|marked|added|removed)) "
_AFTER = r"$|[,;]| (?:→|to|at|as|and|from) "
_PRODUCTS_IN_KEY = {
    records.PairOverride.KIND: slice(None),
    records.Rejection.KIND: slice(None),
    records.FactorEdit.KIND: slice(None),
    records.TermEdit.KIND: slice(1),
    records.StockoutEdit.KIND: slice(1),
}


@dataclass(frozen=True)
class Entry:
    change: Change
    products: frozenset[str]
    """The folded codes of all that it touched, whether or not its sentence has room for them."""
    labels: Mapping[str, str]
    regrouped: tuple[str, ...]
    """The groups that it gave other products."""

    @property
    def sentence(self) -> str:
        what = self.change.what
        if any(kind == records.AddedFile.KIND for kind, _ in self.change.texts):
            names = listing([f"'{name}'" for name in self.regrouped])
            return f"{what}, replacing {names}" if names and not self.change.undoes else what
        codes = [code for code in self.products if code in self.labels and code in what.lower()]
        if not codes:
            return what
        typed = "|".join(map(re.escape, _typed_words(self.change))) or "(?!)"
        either = "|".join(map(re.escape, sorted(codes, key=len, reverse=True)))

        def named(found: re.Match[str]) -> str:
            return found[1] + self.labels.get(fold(found[2]), found[2]) if found[2] else found[0]

        pattern = f"{typed}|({_BEFORE})({either})(?={_AFTER})"
        return shortened(re.sub(pattern, named, what, flags=re.IGNORECASE))

    @property
    def searched(self) -> str:
        """Its sentence, and the code and name of every product that it touched."""
        products = (f"{code} {self.labels.get(code, '')}" for code in self.products)
        return "\n".join([self.change.what, *self.regrouped, *products])


def entries(newest_first: Sequence[Change], labels: Mapping[str, str]) -> list[Entry]:
    """Takes the whole history, since only an earlier change knows what a deletion deleted."""
    held: dict[Address, set[str]] = {}
    found = []
    for change in reversed(newest_first):
        touched: set[str] = set()
        regrouped = []
        for address, text in change.texts.items():
            if address.kind in _PRODUCTS_IN_KEY:
                touched.update(address.key[_PRODUCTS_IN_KEY[address.kind]])
                continue
            before, after = held.get(address, set()), _products_in(address, text)
            held[address] = after
            changed = before ^ after if address.kind == records.Group.KIND else set()
            touched |= changed or before | after
            if changed and before and after:
                regrouped.append(address.key[0])
        found.append(Entry(change, frozenset(touched), labels, tuple(regrouped)))
    return found[::-1]


def labels_by_code(names: Mapping[str, str]) -> dict[str, str]:
    """By folded code: each named product's name, with the code where two share a name."""
    return {fold(code): label for code, label in told_apart(names).items() if names[code]}


def shortened(sentence: str) -> str:
    too_long = len(sentence) > _LONGEST_SENTENCE
    return f"{sentence[:_LONGEST_SENTENCE]}…" if too_long else sentence


def _products_in(address: Address, text: str | None) -> set[str]:
    match records.parse(address, text):
        case records.Group(products=codes):
            return set(map(fold, codes))
        case records.Row(product=code):
            return {fold(code)}
        case records.GroupWhatIf(what_if=what_if):
            return {fold(outage["product"]) for outage in what_if.get("outages", ())}
    return set()


def _typed_words(change: Change) -> Iterator[str]:
    """The names and reasons that a sentence quotes, which stay as they were typed."""
    for (kind, key), text in change.texts.items():
        if kind in (records.Group.KIND, records.GroupWhatIf.KIND):
            yield f"'{key[0]}'"
        elif kind == records.PairOverride.KIND and text:
            yield f"({json.loads(text)['reason']})"
