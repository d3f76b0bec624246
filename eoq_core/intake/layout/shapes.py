"""Recognising the tables that do not have one row for each line."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import replace

import pandas as pd

from eoq_core.intake.formats.grids import Grid
from eoq_core.intake.knowledge.vocabulary import (
    NOT_A_PRODUCT,
    PACKINGS,
    QUALIFIERS,
    WORDS,
    Packing,
    squashed,
    words_of,
)
from eoq_core.intake.layout.guessing import CALENDAR
from eoq_core.intake.layout.headers import Field, rank, roles_named
from eoq_core.intake.layout.mapping import Mapper, role_of
from eoq_core.intake.options import Unrecognised
from eoq_core.intake.parsing.dates import spell_cell
from eoq_core.intake.parsing.days import Numbered
from eoq_core.intake.parsing.numbers import looks_numeric, read_availability

_TOTALS = {squashed(word) for word in WORDS["totals"]}
_ITEM_HEADER = re.compile(r"(item|product|artikel|produit|producto|v|col|column)?\d+")
_PER_PRODUCT = ("product", "name", "variant", "category", "location", "price", "unit", "pack_size")
_PER_LINE = ("product", "name", "variant", "category", "quantity", "price", "total", "amount")
_PER_PERIOD = ("date", "time", *CALENDAR, "location")


def is_basket_list(grid: Grid) -> bool:
    """Rows of uneven length that hold short names, which recur."""
    first, column = basket_corner(grid)
    rows = [row[column:] for row in grid.head[first:500] if any(row[column:])]
    baskets = [[cell for cell in row if cell] for row in rows]
    items = [item for basket in baskets for item in basket]
    lengths = Counter(map(len, baskets))
    if len(lengths) < 2 or max(lengths.values()) > 0.85 * len(baskets):
        return False
    if any(roles_named("sales", row) > 1 for row in rows[:30]):
        return False
    numeric = sum(map(looks_numeric, items))
    return (
        all(all(row[: len(basket)]) for row, basket in zip(rows, baskets, strict=True))
        and lengths[1] <= 0.8 * len(baskets)
        and len(set(items)) <= 0.8 * len(items)
        and sum(len(item.split()) for item in items) <= 6 * len(items)
        and (numeric < 0.15 * len(items) or all(item.isdigit() for item in items))
        and sum(bool(spell_cell(item)) for item in items if not item.isdigit()) < 0.2 * len(rows)
    )


def basket_corner(grid: Grid) -> tuple[int, int]:
    """The row and column of the first item, past titles, "Item 1" headers and receipt numbers."""
    head, first = grid.head, int(grid.has_header)
    for index, row in enumerate(head[:5]):
        cells = [squashed(cell) for cell in row if cell]
        numbered = [cell for cell in cells if _ITEM_HEADER.fullmatch(cell)]
        counts = [int(re.sub(r"\D", "", cell)[:9]) for cell in numbered]
        in_order = len(counts) > 2 and counts == list(range(counts[0], counts[0] + len(counts)))
        is_header = (
            index == first and in_order and counts[0] < 2 and len(row) >= max(map(len, head))
        )
        after_title = not cells and all(sum(map(bool, above)) < 2 for above in head[:index])
        if is_header or after_title or (index == first and row[0].startswith(("#", "sep=", "```"))):
            first = index + 1
    rows = [row for row in head[first:] if any(row)]
    named_items = not all(cell.isdigit() for row in rows for cell in row[1:] if cell)
    return first, int(named_items and all(row[0].isdigit() for row in rows))


def wide(mapper: Mapper, shape: str | None) -> tuple[str, list[Field]] | None:
    """The shape and value columns of a table with periods or products across, if it is one."""
    for name, find, kept in (
        ("products-by-periods", _periods_across, _PER_PRODUCT),
        ("periods-by-products", _products_across, _PER_PERIOD),
    ):
        if shape in (None, name) and (across := find(mapper, shape is not None)):
            used = {each.index for each in across}
            for role, each in list(mapper.found.items()):
                if role_of(role) not in kept or each.index in used:
                    del mapper.found[role]
            _refuse_mixed_measures(mapper, used)
            return name, across
    if shape:
        raise Unrecognised(f"{mapper.name} cannot be read as {shape}. {mapper.listing()}")
    return None


def _periods_across(mapper: Mapper, told: bool) -> list[Field]:
    fields = [_without_measure(mapper.table, each) for each in mapper.fields]
    spelt = [(each, spell_cell(re.sub(r" \(\d+\)$", "", each.header))) for each in fields]
    spelt = [(each, label) for each, label in spelt if label and _counts(mapper.table, each)]
    named = [each for each, label in spelt if not isinstance(label, Numbered) or label.period]
    across = named or [
        each for each, label in spelt if isinstance(label, Numbered) and label.number < 1900
    ]
    count = mapper.found.get("on_hand")
    if not told and count and all(each.index != count.index for each in across):
        # A header that names the stock beats W1 and W2, which may be warehouses.
        across = [each for each in across if not isinstance(dict(spelt)[each], Numbered)]
    dated = mapper.found.keys() & {"date", "year"}
    if (
        not told
        and dated
        and ("product" not in mapper.found or 2 * len(across) < len(mapper.fields))
    ):
        return []
    if len(across) < (1 if told or (named and len(fields) == 2) else 2):
        return []
    if twice := next((each for each in across if each.header.endswith(")")), None):
        period = twice.header.rpartition(" ")[0]
        raise Unrecognised(
            f'{mapper.name} has the period "{period}" twice in its header. Add the year to each '
            "heading, or remove the repeat."
        )
    if mapper.is_open("product"):
        labels = [each for each in mapper.free if each.index < across[0].index and each.filled]
        if not labels:
            return []
        mapper.found["product"] = max(
            labels, key=lambda each: (not each.numeric, len(each.distinct))
        )
    return across if "product" in mapper.found else []


def _without_measure(table: str, field: Field) -> Field:
    """A column headed "Qty Jan 2024" as one headed "Jan 2024"."""
    role = "quantity" if table == "sales" else "on_hand"
    words = field.header.replace("_", " ").split()
    for what, when in ((words[0], words[1:]), (words[-1], words[:-1])) if words[1:] else ():
        if rank(table, role, what) is not None:
            return replace(field, header=" ".join(when))
    return field


def _counts(table: str, field: Field) -> bool:
    """Whether a column may hold units, or for stock yes and no."""
    if field.numeric or not field.filled:
        return True
    words = pd.Series(field.distinct, dtype="str")
    return table == "stock" and read_availability(words).notna().all()


def _refuse_mixed_measures(mapper: Mapper, used: set[int]) -> None:
    """A report with one row of units and another of money would add the two up."""
    for each in mapper.free:
        if each.index in used or not 1 < len(each.distinct) < 12:
            continue
        units = [cell for cell in each.distinct if _names(cell, "quantity", "amount")]
        if units and len(units) + sum(_names(c, "total", "price") for c in each.distinct) > 1:
            raise Unrecognised(
                f'{mapper.name} has rows of different measures, such as "{each.distinct[0]}" and '
                f'"{each.distinct[1]}" under "{each.header}". Keep only the rows of units.'
            )


def _names(header: str, *roles: str) -> bool:
    return any(rank("sales", role, header) is not None for role in roles)


def _products_across(mapper: Mapper, told: bool) -> list[Field]:
    found = mapper.found
    keys = [found[role].cells for role in _PER_PERIOD if role in found]
    long = found.keys() & {"product", "quantity", "amount", "on_hand", "in_stock"}
    if not found.keys() & {"date", "year"} or (long and not told):
        return []
    rows = list(zip(*keys, strict=True))
    if not told and len(set(rows)) < 0.8 * len(rows):
        return []
    fixed = {found[role].index for role in _PER_PERIOD if role in found}
    others = [each for each in mapper.fields if each.index not in fixed]
    named = [each for each in others if _may_be_product(each.header)]
    # A column that is blank so far may be a product that came later.
    across = _without_subtotals([each for each in named if _counts(mapper.table, each)])
    selling = [each for each in across if each.filled]
    # Beside weather or share prices, a column that is not known as such is still no product.
    measures = sum(_is_measure(each.header) and each.period is None for each in others)
    texts = sum(not _counts(mapper.table, each) for each in named)
    signs = [cell[0] == "-" for each in selling for cell in each.filled[:20]]
    signed = mapper.table == "sales" and sum(signs) > len(signs) / 4
    likely = len(selling) > max(1, measures // 2, texts + 1) and not signed
    return across if told or likely else []


def _without_subtotals(fields: list[Field]) -> list[Field]:
    """ "Total drinks" is the sum of the columns before it, which "Total Care" is not."""
    kept: list[Field] = []
    for each in fields:
        if _TOTALS.isdisjoint(words_of(each.header)) or not _sums_up(each, kept):
            kept.append(each)
    return kept


def _sums_up(total: Field, parts: list[Field]) -> bool:
    rest = total.numbers.fillna(0)
    for part in reversed(parts):
        rest = rest - part.numbers.fillna(0)
        if (rest.abs() < 0.05).all():
            return True
    return False


def _is_measure(header: str) -> bool:
    words = words_of(re.sub(r"[(\[].*", "", header))
    return bool(words) and ("".join(words) in NOT_A_PRODUCT or NOT_A_PRODUCT.issuperset(words))


def _may_be_product(header: str) -> bool:
    words = words_of(header)
    return not (
        squashed(header) in _TOTALS
        or re.fullmatch(r"column \d+|unnamed\W+\d+", header.lower())
        or (words and words[0] in _TOTALS and QUALIFIERS.issuperset(words[1:]))
        or (words and words[-1] in ("price", "revenue", "id"))
        or _names(header, "price", "promotion", "total", *CALENDAR)
        or _is_measure(header)
    )


def matrix(fields: list[Field]) -> list[Field]:
    """The columns of a square table whose headers are the products down its side."""
    down = {cell.lower() for cell in fields[0].filled}
    across = [each for each in fields[1:] if squashed(each.header) not in {"lost", *_TOTALS}]
    shared = sum(each.header.lower() in down for each in across)
    return across if shared >= 2 and all(each.numeric or not each.filled for each in across) else []


def packed(mapper: Mapper) -> tuple[Packing, list[Field]] | None:
    """The packing and its columns, if each row holds a whole order."""
    if "product" in mapper.settled:
        return None
    for packing in PACKINGS:
        named = [each for each in mapper.fields if re.search(packing.header, squashed(each.header))]
        if not packing.header:  # Any header will do, so the cells must say it all.
            named = [each for each in named if _is_packed(packing, each.distinct)][:1]
            if named and "quantity" in mapper.found:
                continue
        cells = [cell for each in named for cell in each.distinct]
        several = (
            len(named) > 1
            or sum(bool(re.search(packing.between, cell)) for cell in cells) > len(cells) / 10
        )
        counted = "quantity" in packing.columns and "quantity" not in mapper.found
        if not _is_packed(packing, cells) or not (several or counted or "total" in packing.columns):
            continue
        # Beside a quantity, "Milk, whole" is one product.
        if "quantity" in packing.columns or "quantity" not in mapper.found or cells[0][0] == "[":
            for role in _PER_LINE:
                mapper.found.pop(role, None)
            return packing, named
    return None


def _is_packed(packing: Packing, cells: list[str]) -> bool:
    if not cells or (packing.never and any(re.search(packing.never, cell) for cell in cells)):
        return False
    return sum(bool(re.search(packing.cell, cell)) for cell in cells) >= packing.share * len(cells)
