"""Which of a file's columns is which, by what the user said, the system, and the headers."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from eoq_core.errors import InputError
from eoq_core.intake.knowledge.vocabulary import SYSTEMS, VAGUE, System, squashed, synonyms
from eoq_core.intake.layout.headers import LOOSE, Field, rank, roles
from eoq_core.intake.options import Unrecognised
from eoq_core.intake.parsing.numbers import read_flags
from eoq_core.schema.tables import TABLES

STATUSES = ("status", "status 2", "status 3")
_CALENDAR_RANGES = {"year": (1970, 2099), "month": (1, 12), "week": (0, 53), "day": (1, 31)}


@dataclass
class Mapper:
    """The columns found so far. Each later way of finding them only fills what is still open."""

    name: str
    table: str
    fields: list[Field]
    found: dict[str, Field] = field(default_factory=dict)
    settled: set[str] = field(default_factory=set)
    """The columns that the user chose, or said are not there."""

    guessed: set[str] = field(default_factory=set)
    """The columns that were found by their content alone."""

    system: System | None = None
    notes: list[str] = field(default_factory=list)

    @property
    def free(self) -> list[Field]:
        taken = {each.index for each in self.found.values()}
        return [each for each in self.fields if each.index not in taken]

    @property
    def canonical(self) -> bool:
        """Whether each column that the table needs is headed by exactly its own name."""
        needed = TABLES[self.table].required
        return all(role in self.found and self.found[role].header == role for role in needed)

    def is_open(self, role: str) -> bool:
        return role not in self.found and role not in self.settled

    def guess(self, role: str, chosen: Field) -> None:
        self.found[role] = chosen
        self.guessed.add(role)
        self.notes.append(
            f'{self.name}: "{chosen.header}" was taken for the {role}, going by its content. '
            f"If that is wrong, map the column (--column {role}=HEADER)."
        )

    def follow(self, columns: Mapping[str, str]) -> None:
        """Take the user's word."""
        for role, header in columns.items():
            if role not in roles(self.table):
                known = ", ".join(roles(self.table))
                raise InputError(
                    f'The {self.table} table has no "{role}". Map one of: {known}. For another '
                    f"table, put its name first, as in --column stock:on_hand=HEADER."
                )
            self.settled.add(role)
            if header and (chosen := self._named(header)):
                self.found[role] = chosen
            elif header:
                raise Unrecognised(f'{self.name} has no column "{header}". {self.listing()}')

    def by_headers(self) -> None:
        self.system = next((s for s in SYSTEMS if all(map(self._named, s.signature))), None)
        if self.table != "sales":
            self.system = None
        known = self.system.columns if self.system else {}
        for role, headers in known.items():
            named = [each for each in map(self._named, headers) if each in self.free]
            if named and self.is_open(role):
                self.found[role] = next((each for each in named if each.filled), named[0])
        for role, candidate in self._candidates([r for r in roles(self.table) if r not in known]):
            places = STATUSES if role == "status" and role not in self.settled else (role,)
            if (place := next(filter(self.is_open, places), None)) and candidate in self.free:
                self.found[place] = candidate
        if "product" in roles(self.table):
            self._settle_product()

    def listing(self) -> str:
        shown = ", ".join(f'"{each.header[:40]}"' for each in self.fields[:25])
        more = f" and {len(self.fields) - 25:,} more" if len(self.fields) > 25 else ""
        return f"Its columns are {shown}{more}."

    def _named(self, header: str) -> Field | None:
        exact = (each for each in self.fields if each.header == header.strip())
        alike = (each for each in self.fields if squashed(each.header) == squashed(header))
        return next(exact, None) or next(alike, None)

    def _candidates(self, wanted: list[str]) -> list[tuple[str, Field]]:
        """Every fitting pair of a column and a field, the surest first."""
        kinds, ranked = roles(self.table), []
        for each in self.fields:
            for role in wanted:
                place = rank(self.table, role, each.header)
                if place is None:
                    continue
                canonical = each.header.lower() == role and _is_canonical(role, each)
                if canonical or _fits(role, kinds[role], each, place):
                    late = role == "name" or (place >= LOOSE and kinds[role] == "text")
                    order = (not canonical, not each.filled, place // LOOSE, late, place)
                    ranked.append((order, role, each))
        return [(role, each) for _, role, each in sorted(ranked, key=lambda found: found[0])]

    def _settle_product(self) -> None:
        """A code is the product, and a name only its name, if the two go together."""
        code, name = self.found.get("product"), self.found.get("name")
        if code and name and not self.settled & {"product", "name"}:
            agree = _agree(code, name)
            place = code.numeric and code.numbers.max() < 1000 and "item" in squashed(code.header)
            line_id = "basket" in self.found and not self.system and _is_line_id(code, name)
            if line_id or (place and not agree):
                del self.found["product"]
            elif not agree and name.header != "name":
                del self.found["name"]
        if self.is_open("product") and "name" in self.found:
            self.found["product"] = self.found.pop("name")
        product = self.found.get("product")
        unsure = product and squashed(product.header) in VAGUE and "product" not in self.settled
        if self.table == "sales" and unsure and not self.found.keys() & {"quantity", "basket"}:
            del self.found["product"]


def _is_canonical(role: str, field: Field) -> bool:
    """Whether a header spelt exactly as the column's own name settles the matter."""
    if role == "product":  # Names under "product" give way to codes under "SKU".
        return all(re.search(r"\d", cell) and " " not in cell for cell in field.distinct)
    return field.header == role and role not in _CALENDAR_RANGES and role not in ("time", "name")


def _fits(role: str, kind: str, field: Field, place: int) -> bool:
    """Whether the first cells are of the kind that the column holds."""
    if not field.filled:
        return place < LOOSE
    if role in _CALENDAR_RANGES:
        within = field.numbers.dropna().between(*_CALENDAR_RANGES[role]).all()
        return within if field.numeric else role == "month" and field.counted
    if kind == "share":
        texts = pd.Series(field.distinct, dtype="str")
        worded = read_flags(texts).notna() | texts.str.endswith("%")
        marked = "%" in field.header or role in ("factor", "service_level")
        return marked or worded.mean() >= 0.5 or field.numbers.max() <= 1
    if role == "time":
        return any(":" in cell for cell in field.distinct) and not field.dated
    if role in ("name", "status", "kind", "void", "returned"):
        # An amount refunded is no yes or no.
        flags = role in ("void", "returned") and field.numbers.dropna().abs().isin([0, 1]).all()
        return flags or not field.numeric
    placed = (
        role == "due" and squashed(field.header) in synonyms("sales", "date") and place >= LOOSE
    )
    return field.dated and not placed if kind == "date" else field.numeric or kind != "number"


def _is_line_id(code: Field, name: Field) -> bool:
    """Whether an "Item ID" is new on every row, though the names recur."""
    unique = len(set(code.filled)) == len(code.filled) >= 3 * len(set(name.filled))
    return unique and squashed(code.header) == "itemid"


def _agree(code: Field, name: Field) -> bool:
    """Whether each code mostly goes with one name."""
    pairs = pd.DataFrame({"code": code.cells, "name": name.cells})
    counts = pairs[(pairs != "").all(axis=1)].value_counts()
    return counts.groupby("code").max().sum() >= 0.8 * counts.sum()
