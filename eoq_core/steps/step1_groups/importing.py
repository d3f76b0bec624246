"""Groups from a spreadsheet that people have worked on: what it would change, and what it lacks.

A sheet is merged three ways, as version control does it. Only what differs from the groups that it
was downloaded from is applied, so whatever colleagues have changed since then stays.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Literal

import pandas as pd

from eoq_core.steps.step1_groups.groups import MAX_GROUP_SIZE, Groups, name_among, name_key
from eoq_core.steps.step1_groups.search import ProductFinder

_ROWS_WITH_NEAREST = 50
"""Each takes up to a tenth of a second in a large catalogue."""


@dataclass(frozen=True)
class DoubtedRow:
    """A row that is left out, or with the fault "other name" one that is taken by its code."""

    group: str
    product: str
    fault: Literal["unknown product", "alone", "too many", "deleted", "other name"]
    nearest: tuple[str, ...] = ()
    """The codes that it may have been meant for."""
    name: str = ""
    """What the sheet calls the product, if that is not its name."""


@dataclass
class GroupImport:
    groups: Groups = field(default_factory=dict)
    """Those that are new, changed or renamed, as they would be."""
    renamed: dict[str, str] = field(default_factory=dict)
    """The former name of each that has a new one."""
    dissolved: list[str] = field(default_factory=list)
    """Groups that are left with one product."""
    doubted: list[DoubtedRow] = field(default_factory=list)
    changed_since: list[str] = field(default_factory=list)
    """The sheet's groups that were changed after its download. Those changes stay."""


def match_groups(
    rows: pd.DataFrame, names: Mapping[str, str], existing: Groups, base: Groups | None = None
) -> GroupImport:
    """What a `group, product` table, with an optional `name`, does to the `existing` groups.

    `names` has every known product's name, by code. `base` are the groups as they were when the
    sheet was downloaded. A group's name may differ in case or spacing.
    """
    base = existing if base is None else base
    found = GroupImport()
    sheet = _read(rows, ProductFinder(names), [*existing, *base], found.doubted)
    misspelt = {row.group for row in found.doubted if row.fault == "unknown product"}
    origins, successors = _same_groups(sheet, base), _same_groups(existing, base)
    present_name = {former: name for name, former in successors.items()}
    for name, codes in sheet.items():
        origin = origins.get(name)
        before = base[origin] if origin else ()
        present = present_name.get(origin) if origin else name_among(name, existing)
        now = existing[present] if present else ()
        if present != origin or set(now) != set(before):
            found.changed_since.append(present or name)
        if origin and not present:
            found.doubted += [DoubtedRow(name, c, "deleted") for c in codes if c not in before]
            continue
        kept = [code for code in now if code in codes or code not in before]
        members = tuple(dict.fromkeys([*kept, *(code for code in codes if code not in before)]))
        is_renamed = origin is not None and name != origin and name not in existing
        title = present if present and not is_renamed else name
        if len(members) > MAX_GROUP_SIZE:
            found.doubted += [DoubtedRow(name, code, "too many") for code in codes]
        elif len(members) < 2 and present and name not in misspelt:
            found.dissolved.append(present)
        elif len(members) < 2:
            found.doubted += [DoubtedRow(name, code, "alone") for code in codes]
        elif members != existing.get(title):
            found.groups[title] = members
            if present and title != present:
                found.renamed[title] = present
    return found


def _read(
    rows: pd.DataFrame, finder: ProductFinder, spelt: Collection[str], doubted: list[DoubtedRow]
) -> Groups:
    """The sheet's groups, under the `spelt` names. Rows in doubt are added to `doubted`."""
    spellings = {name_key(name): name for name in spelt}
    members: dict[str, dict[str, None]] = {}
    rows = rows.reindex(columns=["group", "product", "name"], fill_value="")
    for written, product, name in rows.drop_duplicates().itertuples(index=False):
        group = spellings.setdefault(name_key(written), " ".join(written.split()))
        codes = members.setdefault(group, {})
        if not (code := finder.exact(product)):
            nearest = finder.nearest(product) if len(doubted) < _ROWS_WITH_NEAREST else []
            doubted.append(DoubtedRow(group, product, "unknown product", tuple(nearest)))
            continue
        codes[code] = None
        if finder.disagrees(code, name):
            meant = tuple(filter(None, [finder.exact(name)]))
            doubted.append(DoubtedRow(group, code, "other name", meant, name))
    return {group: tuple(codes) for group, codes in members.items()}


def _same_groups(later: Groups, earlier: Groups) -> dict[str, str]:
    """The earlier name of each later group that has one.

    Under a new name, a group is the one whose name is gone and with which it shares the most: at
    least two products, which are half of that one's and a third of its own.
    """
    same = {name: name for name in later if name in earlier}
    gone = {name: set(codes) for name, codes in earlier.items() if name not in later}
    overlaps = [
        (len(shared), name, former)
        for name, codes in later.items()
        if name not in earlier
        for former, held in gone.items()
        if len(shared := held.intersection(codes)) >= max(2, len(held) / 2, len(codes) / 3)
    ]
    for _, name, former in sorted(overlaps, key=lambda overlap: -overlap[0]):
        if name not in same and former in gone:
            del gone[former]
            same[name] = former
    return same
