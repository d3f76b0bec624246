"""Groups from a spreadsheet that people have worked on: the good rows, and what the rest lack."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from eoq_core.steps.step1_groups.groups import MAX_GROUP_SIZE, Groups, name_key
from eoq_core.steps.step1_groups.search import ProductFinder

_ROWS_WITH_NEAREST = 50
"""Each takes up to a tenth of a second in a large catalogue."""


@dataclass(frozen=True)
class SkippedRow:
    group: str
    product: str
    fault: Literal["unknown product", "alone", "too many"]
    nearest: tuple[str, ...] = ()
    """For an unknown product, the codes that it may have been meant for."""


@dataclass(frozen=True)
class GroupImport:
    groups: Groups
    skipped: list[SkippedRow]
    renamed: dict[str, str]
    """The former name of each group that came back whole under a new one."""


def match_groups(rows: pd.DataFrame, names: Mapping[str, str], existing: Groups) -> GroupImport:
    """The groups of a `group, product` table. `names` has every known product's name, by code.

    A group that differs from an existing one only in case or spacing takes that one's name.
    """
    finder = ProductFinder(names)
    spellings = {name_key(name): name for name in existing}
    members: dict[str, dict[str, None]] = {}
    skipped: list[SkippedRow] = []
    for written, product in rows[["group", "product"]].drop_duplicates().itertuples(index=False):
        group = spellings.setdefault(name_key(written), " ".join(written.split()))
        if code := finder.exact(product):
            members.setdefault(group, {})[code] = None
        else:
            nearest = finder.nearest(product) if len(skipped) < _ROWS_WITH_NEAREST else []
            skipped.append(SkippedRow(group, product, "unknown product", tuple(nearest)))

    groups: Groups = {}
    for group, codes in members.items():
        if len(codes) == 1:
            skipped += [SkippedRow(group, code, "alone") for code in codes]
        elif len(codes) > MAX_GROUP_SIZE:
            skipped += [SkippedRow(group, code, "too many") for code in codes]
        else:
            # Sorting a sheet changes no group.
            is_same = codes.keys() == set(existing.get(group, ()))
            groups[group] = existing[group] if is_same else tuple(codes)
    absent = {frozenset(codes): name for name, codes in existing.items() if name not in members}
    renamed = {
        name: absent.pop(frozenset(codes))
        for name, codes in groups.items()
        if name not in existing and frozenset(codes) in absent
    }
    return GroupImport(groups, skipped, renamed)
