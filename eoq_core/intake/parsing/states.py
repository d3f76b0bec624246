"""What the words in a column of statuses or types mean for the rows that have them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

import pandas as pd

from eoq_core.intake.account import Doubt
from eoq_core.intake.knowledge.vocabulary import WORDS, phrases, phrases_in, squashed, words_of
from eoq_core.intake.layout.mapping import numbered
from eoq_core.intake.parsing.numbers import is_missing, read_flags
from eoq_core.intake.parsing.values import Values

Meaning = Literal[
    "counts",
    "sale",
    "return",
    "voided",
    "unsold",
    "other",
    "unplaced",
    "doubled",
    "maybe",
    "unknown",
]
"""A "doubled" row is likely another's twin. "maybe" leaves it to the row's figures."""

Meanings = Callable[[list[str]], list[Meaning]]

# A column with more words than this holds remarks or categories.
_MOST_STATES = 30
_WHY = {
    "doubled": "stands beside invoices, which would count it again",
    "maybe": "has not been received, going by its figures",
}
_DATED = r"\d{1,4}[-/.](?:\d\d?|[A-Za-z]{3})[-/.]\d\d|^20\d{6}|\d, 20\d\d|^1\d{9}"


def mentions(name: str, text: str) -> bool:
    return not phrases(name).isdisjoint(phrases_in(text))


def is_among(name: str, text: str) -> bool:
    return squashed(text) in phrases(name)


def is_said(name: str, text: str) -> bool:
    """True of "Cancelled by buyer", but not of "Partly cancelled"."""
    text = text.removeprefix("wc-")
    return is_among(name, text) or (mentions(name, text) and not mentions("hedges", text))


def of_flags(meaning: Meaning, *lists: str, negated: bool = False) -> Meanings:
    """A yes has the meaning, as has a date or a word of these lists. Nothing else has."""

    def meanings(texts: list[str]) -> list[Meaning]:
        cells = pd.Series(texts, dtype="str")
        flags = read_flags(cells)
        if negated:
            flags = 1 - flags
        elif lists:
            flags = flags.mask(cells.str.contains(_DATED) & ~is_missing(cells), 1.0)
        return [
            _worded_flag(text, meaning, lists) if pd.isna(flag) else meaning if flag else "counts"
            for text, flag in zip(texts, flags, strict=True)
        ]

    return meanings


def _worded_flag(text: str, meaning: Meaning, lists: tuple[str, ...]) -> Meaning:
    if any(is_said(name, text) for name in lists):
        return meaning
    return "counts" if is_among("as_usual", text) else "unknown"


def of_products(name: str) -> Meanings:
    """Only the words of one list stop a product's orders."""
    matches = is_said if name == "retired" else is_among
    return lambda texts: ["other" if matches(name, text) else "counts" for text in texts]


def of_sales_kinds(texts: list[str]) -> list[Meaning]:
    """A transfer is a way to pay in one file, and a movement in a ledger that also has sales."""
    is_ledger = any(_sales_kind(text, in_ledger=True) == "sale" for text in texts)
    has_invoices = any(is_among("invoices", text) for text in texts)
    return [
        "doubled"
        if has_invoices and is_among("before_invoices", text)
        else _sales_kind(text, in_ledger=is_ledger)
        for text in texts
    ]


def _sales_kind(text: str, *, in_ledger: bool) -> Meaning:
    matches = mentions if in_ledger else is_among
    if is_said("voided", text):
        return "voided"
    if matches("never_sales", text):
        return "other"
    if matches("returns", text):
        return "return"
    if is_among("movements", text):
        return "other" if in_ledger else "counts"
    return "sale" if is_among("sales", text) or mentions("sale_words", text) else "unknown"


def of_destinations(texts: list[str]) -> list[Meaning]:
    return ["sale" if is_among("customers", text.rpartition("/")[2]) else "other" for text in texts]


def of_sales_statuses(texts: list[str]) -> list[Meaning]:
    return list(map(_sales_status, texts))


def _sales_status(text: str) -> Meaning:
    if is_said("voided", text):
        return "voided"
    if is_among("returns", text):
        return "return"
    if is_said("unsold", text):
        return "unsold"
    if is_among("never_sales", text):
        return "other"
    return "counts" if mentions("sold", text) else "unknown"


def of_orders(texts: list[str], *, has_received: bool) -> list[Meaning]:
    def meaning(text: str) -> Meaning:
        if is_said("voided", text):
            return "voided"
        if is_said("unplaced", text):
            return "unplaced"
        if is_among("no_delivery", text):
            return "other"
        if is_among("at_the_door", text) and has_received:
            return "maybe"
        if is_said("closed", text) and not mentions("awaited", text):
            return "other"
        if is_among("settled", text):
            return "counts" if has_received else "maybe"
        return "counts" if mentions("open", text) else "unknown"

    return list(map(meaning, texts))


def of_receipts(texts: list[str]) -> list[Meaning]:
    def meaning(text: str) -> Meaning:
        if is_said("voided", text) or is_said("unplaced", text):
            return "voided"
        if is_among("returned_later", text):
            return "counts"
        if mentions("returns", text):
            return "return"
        if is_said("coming", text):
            return "other"
        arrived = mentions("closed", text) or mentions("booked", text) or is_among("settled", text)
        return "counts" if arrived else "unknown"

    return list(map(meaning, texts))


def of_stock(texts: list[str]) -> list[Meaning]:
    def meaning(text: str) -> Meaning:
        if is_said("unsellable", text) or is_among("unavailable", text):
            return "other"
        known = mentions("sellable", text) or mentions("retired", text)
        return "counts" if known else "unknown"

    return list(map(meaning, texts))


@dataclass
class States:
    """One column's words, each with its meaning. The user's answer beats the lists."""

    values: Values
    role: str
    meanings_of: Meanings
    is_flag: bool = False
    """Whether it should hold yes and no, so that every other word is a doubt."""

    meanings: pd.Series = field(init=False)
    _open: pd.Series = field(init=False)

    def __post_init__(self) -> None:
        spelt = self.values.spellings(self._text)
        header = self.values.header(self.role)
        meanings = pd.Series(self.meanings_of(spelt.tolist()), spelt.index, dtype="str")
        if system := self.values.layout.system:
            meanings = meanings.mask(spelt.isin(system.not_counted), "unplaced")
        no_state = (spelt == header) | spelt.str.strip().str.lower().isin(WORDS["missing"])
        unknown = (meanings == "unknown") & ~no_state
        names_states = not phrases("state_headers").isdisjoint(words_of(header))
        holds_states = (names_states or (~unknown & ~no_state).any()) and len(spelt) <= _MOST_STATES
        holds_states |= self.is_flag
        answers = {squashed(word): counts for word, counts in self.values.options.counts.items()}
        told = spelt.map(lambda text: answers.get(squashed(text)) if answers else None)
        self.meanings = meanings.mask(spelt == header, "counts")
        self.meanings = self.meanings.mask(told.eq(True) & (meanings != "sale"), "counts")
        self.meanings = self.meanings.mask(told.eq(False), "other")
        self._open = (unknown & holds_states) | told.notna() | meanings.isin(["doubled", "maybe"])
        self._told = told.notna()

    @property
    def _text(self) -> str:
        return self.values.cells.text(self.role)

    def rows(self, *meanings: Meaning) -> list[str]:
        """SQL for the rows with one of these meanings, if there are any."""
        found = self.meanings.isin(meanings)
        return [f"coalesce({self.values.look_up(self._text, found)}, false)"] if found.any() else []

    def words(self, *meanings: Meaning) -> list[str]:
        """The words with one of these meanings, but for those that the user ruled on."""
        return self.values.spellings(self._text)[
            self.meanings.isin(meanings) & ~self._told
        ].tolist()

    def unknown_words(self) -> list[str]:
        return self.values.spellings(self._text)[self._open & ~self._told].tolist()

    def raise_doubts(self, quantity: str, among: str = "true") -> None:
        """Tell of each word that is not settled, with its rows and their units."""
        if not self._open.any():
            return
        values = self.values
        spelt = values.spellings(self._text)
        where = f"{values.look_up(self._text, self._open)} AND {quantity} IS NOT NULL"
        where += f" AND ({among} OR {values.look_up(self._text, self._told)})"
        query = values.select(f"{self._text}, {values.cells.tally}, sum(abs({quantity}))", where)
        query += f" GROUP BY 1 ORDER BY 3 DESC, 1 LIMIT {_MOST_STATES}"
        header = values.header(self.role) or values.header("basket")
        for word, rows, units in values.scratch.rows(query):
            at = spelt.index[spelt == word][0]
            counted = float(self.meanings[at] not in ("other", "doubled"))
            told, why = bool(self._told[at]), _WHY.get(self.meanings[at], "")
            values.doubts.append(Doubt("counts", header, word, rows, units, counted, told, why))


def states_of(
    values: Values, role: str, meanings: Meanings, *, flags: bool = False
) -> list[States]:
    """Each of the columns that have this role."""
    return [States(values, each, meanings, flags) for each in filter(values.has, numbered(role))]
