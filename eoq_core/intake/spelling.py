"""Names that differ only in case or outer spaces are one name, across all tables."""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable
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
            f"{what} that differ only in case or outer spaces were taken as one, such as "
            f'"{old}" and "{new}" ({len(self.changes):,} respelt).'
        ]


def fold(name: str) -> str:
    return unicodedata.normalize("NFC", name).strip().lower()


def respell(frame: pd.DataFrame, columns: Iterable[str], known: Iterable[str]) -> Respelling:
    """Give each name its known spelling, or else the one it has first in the frame."""
    present = [column for column in columns if column in frame]
    spellings = {fold(name): name for name in known}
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


def match_products(frame: pd.DataFrame, known: Iterable[str]) -> pd.DataFrame:
    """The frame with its products spelt as in `known`."""
    return respell(frame, PRODUCT_COLUMNS, known).frame


def match_locations(frame: pd.DataFrame, known: Iterable[str]) -> pd.DataFrame:
    """The frame with its locations spelt as in `known`."""
    return respell(frame, ["location"], known).frame
