"""Names that differ only in case or outer spaces are one name, across all tables."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import pandas as pd

PRODUCT_COLUMNS = ("product", "from", "to")
_TYPED_BY_HAND = ("location", "supplier")


@dataclass(frozen=True, eq=False)
class Respelling:
    frame: pd.DataFrame
    changes: dict[str, str]

    def notes(self, what: str) -> list[str]:
        if not self.changes:
            return []
        old, new = next(iter(self.changes.items()))
        return [
            f"{what} matched however they are typed, or by name or another code: "
            f'{len(self.changes):,}, such as "{old}" to "{new}".'
        ]


def fold(name: str) -> str:
    return name.strip().lower()


def fold_loosely(name: str) -> str:
    """The same for "North", "North." and its full-width letters. Too loose for a product's code."""
    plain = " ".join(unicodedata.normalize("NFKC", name).lower().split())
    return re.sub(r"(?<=\w)[ .,;:。]+$", "", plain)


def respell(frame: pd.DataFrame, columns: Iterable[str], known: Iterable[str]) -> Respelling:
    """Give each name its known spelling, or else the one it has first in the frame.

    If `known` maps codes to names, a name that only one code has becomes that code.
    """
    present = [column for column in columns if column in frame]
    spellings = _codes_by_name(known) if isinstance(known, Mapping) else {}
    spellings |= {fold(name): name for name in known}
    changes = {}
    for column in present:
        by_hand = column in _TYPED_BY_HAND
        alike = {fold_loosely(name): name for name in spellings.values()} if by_hand else {}
        for name in frame[column].dropna().unique():
            plain = alike.setdefault(fold_loosely(name), name.strip()) if by_hand else name.strip()
            chosen = spellings.setdefault(fold(name), plain)
            if chosen != name:
                changes[name] = chosen
    if changes:
        names = {column: frame[column].astype("str") for column in present}
        frame = frame.assign(**{key: old.map(changes).fillna(old) for key, old in names.items()})
    return Respelling(frame, changes)


def _codes_by_name(names: Mapping[str, str]) -> dict[str, str]:
    uses = Counter(map(fold, names.values()))
    return {fold(name): code for code, name in names.items() if name and uses[fold(name)] == 1}


def match_products(frame: pd.DataFrame, known: Iterable[str]) -> pd.DataFrame:
    """The frame with its products spelt as in `known`."""
    return respell(frame, PRODUCT_COLUMNS, known).frame


def match_locations(frame: pd.DataFrame, known: Iterable[str]) -> pd.DataFrame:
    """The frame with its locations spelt as in `known`."""
    return respell(frame, ["location"], known).frame
