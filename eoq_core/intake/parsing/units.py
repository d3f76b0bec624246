"""Boxes, cases and dozens as units, whether a header, a cell or a column names them."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from eoq_core.intake.account import Doubt
from eoq_core.intake.knowledge.vocabulary import (
    FIXED_UNITS,
    MEASURES,
    PACK_UNITS,
    SINGLE_UNITS,
    squashed,
    words_of,
)
from eoq_core.intake.options import UnitQuestion
from eoq_core.intake.parsing.spelling import fold
from eoq_core.intake.parsing.values import Values
from eoq_core.intake.scratch import literal

_JOINING_WORDS = {"of", "x", "de", "di", "com", "con", "van", "a", "zu", "mit", "er", "ct", "count"}
_CONVERTED = {*PACK_UNITS, *FIXED_UNITS, *MEASURES}
_SEPARATOR = "\x01"


def unit_key(unit: str) -> str:
    """The same for each spelling of one unit, and "" for single units."""
    key = squashed(unit).removesuffix("es") if unit.endswith("(es)") else squashed(unit)
    return "" if key in SINGLE_UNITS else PACK_UNITS.get(key, key)


def _kind(unit: str) -> str:
    """The same for all units of weight, which convert by themselves, and for those of volume."""
    return MEASURES[squashed(unit)][0] if squashed(unit) in MEASURES else unit_key(unit)


def stated_size(unit: str) -> float | None:
    """The units in a "Dozen", a "Box of 12" or a "6-pack". A "Box 500 g" does not say."""
    if (size := FIXED_UNITS.get(squashed(unit))) is not None:
        return size
    words = words_of(unit)
    numbers = [word for word in words if word.isdigit()]
    rest = set(words) - {*numbers, *_JOINING_WORDS}
    is_pack = rest - SINGLE_UNITS and rest - SINGLE_UNITS <= PACK_UNITS.keys()
    return float(numbers[0]) if len(numbers) == 1 and is_pack and int(numbers[0]) else None


def unit_in_header(header: str) -> str | None:
    """What a header such as "Quantity (cases of 6)" or "Stock in kg" counts in."""
    for aside in re.findall(r"[(\[](.*?)[)\]]", header):
        if stated_size(aside) or squashed(aside) in MEASURES:
            return str(aside)
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header))
    packs = [word for word in words if squashed(word) in {*PACK_UNITS, *FIXED_UNITS}]
    packs = [word for word in packs if len(word) > 2 or word.lower() in ("cs", "cx", "dz")]
    measures = [word for word in words if squashed(word) in MEASURES and len(word) > 2]
    return next(iter(packs + measures + [word for word in words if word.lower() == "kg"]), None)


@dataclass
class UnitReader:
    """Gives SQL for the units that 1 stands for in a column of quantities."""

    values: Values
    product: str
    sound: str = "true"
    """SQL for the rows that will be used, so that no other raises a question."""

    def size(self, role: str) -> str | None:
        """None if the column counts units."""
        values = self.values
        written = self._written_unit(role) if role != "pack_size" else None
        unit, given = written, self._given_size(role)
        if values.has("unit") and self._has_packs:
            unit = f"coalesce({written or 'NULL'}, {values.label('unit')})"
        sizes = [given] if given else []
        if unit and (worked_out := self._worked_out(role, unit, written, given)):
            sizes.append(worked_out)
        return f"coalesce({', '.join(sizes)}, 1)" if sizes else None

    @cached_property
    def _has_packs(self) -> bool:
        return any(map(unit_key, self.values.spellings(self.values.cells.text("unit"))))

    @cached_property
    def _measured(self) -> tuple[str, pd.Series]:
        text = self.values.cells.text("unit")
        return text, self.values.spellings(text).map(squashed).isin(MEASURES.keys())

    def _written_unit(self, role: str) -> str | None:
        """SQL for the pack that the cell itself, or else its header, names."""
        values = self.values
        column = values.layout.columns.get(role)
        in_header = column and unit_in_header(column.header)
        named = [literal(in_header)] if in_header else []
        if values.has(f"{role}_unit"):
            named.insert(0, values.label(f"{role}_unit"))
        if not values.is_typed(role):
            words = values.unit_words(role)
            keys = {word: squashed(word) for word in words.dropna().unique()}
            packs = [word for word, key in keys.items() if key in _CONVERTED]
            if packs or (in_header and keys):
                named.insert(0, values.look_up(values.cells.text(role), words))
        return f"coalesce({', '.join(named)})" if named else None

    def _given_size(self, role: str) -> str | None:
        """SQL for the size that the file's own conversion column gives a row."""
        values = self.values
        if values.layout.table == "products":
            return None
        if values.has("base_quantity"):
            source = "base_quantity"
            # Beside what is still open of an order, the base quantity is that of the whole.
            whole = values.number("ordered" if values.has("ordered") else role)
            size = f"abs({values.number(source)} / nullif({whole}, 0))"
        elif values.has("conversion"):
            source, size = "conversion", values.number("conversion")
        else:
            return None
        size = f"(CASE WHEN {size} > 0 THEN {size} END)"
        if converted := values.count(f"{size} <> 1"):
            values.notes.append(
                f"{values.layout.where(source)} turned the quantity of {converted:,} "
                f"row{'s' * (converted > 1)} into units."
            )
        return size

    def _worked_out(
        self, role: str, unit: str, written: str | None, given: str | None
    ) -> str | None:
        values = self.values
        parts = {
            "product": self.product,
            "unit": unit,
            "written": f"({written or 'NULL'} IS NOT NULL)::INTEGER",
            "base": values.label("base_unit") if values.has("base_unit") else "''",
            "pack": values.number("pack_size") if values.has("pack_size") else "0",
        }
        texts = {name: f"coalesce(({part})::VARCHAR, '')" for name, part in parts.items()}
        key = f"concat_ws({literal(_SEPARATOR)}, {', '.join(texts.values())})"
        chosen = ", ".join(f"{text} AS {name}_" for name, text in texts.items())
        amount, tally = values.number(role), f"({values.cells.tally})::BIGINT"
        # A count of 0 asks no question, but tells the weight that its product is kept in.
        told = values.look_up(*self._measured) if values.has("unit") else "false"
        where = f"{given or 'NULL'} IS NULL AND ({amount} <> 0 OR {told}) AND {self.sound}"
        query = values.select(
            f"{key} AS key, {chosen}, {tally} AS rows, sum(abs({amount})) AS amount", where
        )
        groups = values.scratch.frame(f"{query} GROUP BY ALL ORDER BY key")
        groups = groups.rename(columns=lambda name: name.rstrip("_"))
        groups = _Sizer(values, role).sized(groups)
        groups = groups[groups["size"] != 1]
        return values.join(key, groups["key"], groups["size"]) if len(groups) else None


@dataclass
class _Sizer:
    """Decides, for each product and unit, how many units that is."""

    values: Values
    role: str

    def sized(self, groups: pd.DataFrame) -> pd.DataFrame:
        """The groups that are not in single units, each with its `size`."""
        keys = {unit: _kind(unit) for unit in {*groups["unit"], *groups["base"]}}
        groups = groups.assign(kind=groups["unit"].map(keys))
        named = groups[groups["unit"] != ""].groupby("product")["kind"].nunique()
        is_own = (groups["base"] != "") & (groups["kind"] == groups["base"].map(keys))
        # The product is counted in another unit elsewhere, so this one cannot be its own.
        groups["mixed"] = (groups["product"].map(named) > 1) | (groups["base"] != "")
        measured = groups["unit"].map(squashed).isin(MEASURES.keys())
        measured &= is_own | ~groups["mixed"]
        packed = groups[(groups["kind"] != "") & ~is_own & ~measured & (self.role != "pack_size")]
        sized = [self._of_unit(str(unit), rows) for unit, rows in packed.groupby("unit")]
        return pd.concat([*sized, self._by_measure(groups[measured])])

    def _by_measure(self, rows: pd.DataFrame) -> pd.DataFrame:
        """A product stays in the weight or volume that its first table gave it, or the largest."""
        values, sizes = self.values, pd.Series(1.0, rows.index)
        units = rows["unit"].map(squashed)
        for at in sorted(rows.index, key=lambda at: -MEASURES[units[at]][1]):
            product, unit = fold(rows["product"][at]), units[at]
            named = (values.known.measures.get(product), values.measures.get(product))
            alike = [each for each in (*named, squashed(rows["base"][at])) if each in MEASURES]
            own = next((each for each in alike if each and _kind(each) == _kind(unit)), unit)
            values.measures[product] = own
            sizes[at] = MEASURES[unit][1] / MEASURES[own][1]
        if len(changed := rows[sizes != 1]) and self.role != "pack_size":
            product, unit = changed[["product", "unit"]].iloc[0]
            note = (
                f"{values.layout.grid.name}: weights and volumes were converted to each product's "
                f'own unit, such as "{unit}" to "{values.measures[fold(product)]}" for "{product}".'
            )
            values.notes += [note] if note not in values.notes else []
        return rows.assign(size=sizes)

    def _of_unit(self, unit: str, rows: pd.DataFrame) -> pd.DataFrame:
        values, kind = self.values, unit_key(unit)
        answers = {unit_key(word): size for word, size in values.options.units.items()}
        sold_so = kind in map(unit_key, values.known.sold_by) and not rows["mixed"].any()
        if sold_so and kind not in answers:
            return rows.assign(size=1.0)
        if (size := stated_size(unit)) is not None:
            self._doubt(unit, rows, answers.get(kind, size), answered=True)
            return rows.assign(size=answers.get(kind, size))
        is_pack = kind in PACK_UNITS
        sizes = self._pack_sizes(rows, kind) if is_pack else pd.Series(math.nan, rows.index)
        if sizes.notna().any():
            values.notes.append(
                f'{values.layout.where(self.role)}: "{unit}" was converted by each product\'s '
                f"pack size, such as {sizes.dropna().iloc[0]:g} units for "
                f'"{rows["product"][sizes.notna()].iloc[0]}".'
            )
        unsized = rows[sizes.isna()]
        if len(unsized) and kind in answers:
            self._doubt(unit, unsized, answers[kind], answered=True)
        elif is_pack and self._must_ask(unsized, some_are_sized=bool(sizes.notna().any())):
            example = unsized.sort_values("mixed")["product"].iloc[-1]
            raise UnitQuestion(
                f'{values.layout.where(self.role)} counts "{example}" in "{unit}", and does not '
                "say how many units that is. If it differs by product, give each its pack_size "
                "in the products table first.",
                unit,
            )
        elif len(unsized) and (is_pack or unsized["mixed"].any()):
            self._doubt(unit, unsized if is_pack else unsized[unsized["mixed"]], 1.0)
        return rows.assign(size=sizes.fillna(answers.get(kind, 1.0)))

    def _pack_sizes(self, rows: pd.DataFrame, kind: str) -> pd.Series:
        """From the row itself, or else from the products table. A pallet is no such pack."""
        values = self.values
        own = pd.to_numeric(rows["pack"], errors="coerce").astype(float)
        listed = {fold(code): size for code, size in values.known.pack_sizes.items()}
        by_name = {
            fold(values.known.names.get(code, "")): size
            for code, size in values.known.pack_sizes.items()
        }
        known = rows["product"].map(fold).map(by_name | listed).astype(float)
        stands_out = rows["mixed"] | (rows["written"] == "1")
        if values.layout.table == "sales":  # What is only ever sold by the case is counted so.
            known = known.where(rows["mixed"])
        sizes = own.where(own > 0).fillna(known)
        if values.layout.table == "products":  # An item's own unit may well be the box.
            sizes = sizes.where(stands_out)
        return sizes if kind != "pallet" else sizes * math.nan

    def _must_ask(self, unsized: pd.DataFrame, *, some_are_sized: bool) -> bool:
        table = self.values.layout.table
        if table == "products" and some_are_sized:
            return False
        says_packs = table != "sales" and (unsized["written"] == "1").any()
        return bool(says_packs or unsized["mixed"].any())

    def _doubt(self, unit: str, rows: pd.DataFrame, size: float, *, answered: bool = False) -> None:
        columns = self.values.layout.columns
        written = (rows["written"] == "1").any() or "unit" not in columns
        column = columns.get(self.role if written else "unit")
        count, amount = int(rows["rows"].sum()), float(rows["amount"].sum())
        header = column.header if column else "the counts"
        doubts = self.values.doubts
        # An item list's count and price share one column of units.
        if not any((each.column, each.value) == (header, unit) for each in doubts):
            doubts.append(Doubt("units", header, unit, count, amount, size, answered))
