"""Names that differ only in case or outer spaces are one name, across all tables."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import pandas as pd

PRODUCT_COLUMNS = ("product", "from", "to")


@dataclass(frozen=True, eq=False)
class Respelling:
    frame: pd.DataFrame
    changes: dict[str, str]

    def notes(self, what: str) -> list[str]:
        if not self.changes:
            return []
        old, new = next(iter(self.changes.items()))
        return [
            f"{what} matched whatever their case or outer spaces, or by name or another code: "
            f'{len(self.changes):,}, such as "{old}" to "{new}".'
        ]


def fold(name: str) -> str:
    return name.strip().lower()


def respell(frame: pd.DataFrame, columns: Iterable[str], known: Iterable[str]) -> Respelling:
    """Give each name its known spelling, or else the one it has first in the frame.

    If `known` maps codes to names, a name that only one code has becomes that code.
    """
    present = [column for column in columns if column in frame]
    spellings = _codes_by_name(known) if isinstance(known, Mapping) else {}
    spellings |= {fold(name): name for name in known}
    changes = {}
    for column in present:
        for name in frame[column].dropna().unique():
            chosen = spellings.setdefault(fold(name), name.strip())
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
