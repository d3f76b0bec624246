"""Sales reports in which the product is no plain column, or a customer might pass for it."""

from __future__ import annotations

import pandas as pd

from eoq_core.intake.knowledge.vocabulary import VAGUE, squashed
from eoq_core.intake.layout.guessing import unknown_fields
from eoq_core.intake.layout.headers import Field, rank
from eoq_core.intake.layout.mapping import Mapper
from eoq_core.intake.options import Unrecognised

MARGIN = "margin"
_PERSONAL = ("name", "nom", "nombre")


def tell_customer_from_product(mapper: Mapper) -> None:
    """A bare "Name" that stays the same through a receipt, while the goods change, is a buyer's."""
    found = mapper.found
    product, basket = found.get("product"), found.get("basket")
    if not product or "product" in mapper.settled or squashed(product.header) not in _PERSONAL:
        return
    goods = [each for each in unknown_fields(mapper) if not each.numeric and not each.dated]
    goods += [found["name"]] if "name" in found else []
    if not basket or _varies_within(basket, product):
        return
    if varying := [each for each in goods if _varies_within(basket, each)]:
        if mapper.is_open("customer"):
            found["customer"] = product
        found.pop("name", None)
        mapper.guess("product", max(varying, key=_describes_goods))


def _describes_goods(field: Field) -> bool:
    return rank("sales", "name", field.header) is not None


def _varies_within(basket: Field, field: Field) -> bool:
    lines = pd.DataFrame({"basket": basket.cells, "value": field.cells})
    lines = lines[(lines != "").all(axis=1)]
    return bool((lines.groupby("basket")["value"].nunique() > 1).any())


def find_sections(mapper: Mapper) -> bool:
    """Take the product from the headings of a report that groups its rows under each."""
    found = mapper.found
    declined = "product" in mapper.settled and "product" not in found
    if declined or not {"date", "quantity"} <= found.keys():
        return False
    dated, units, product = found["date"].cells, found["quantity"].cells, found.get("product")
    named = product is not None and (
        "product" in mapper.settled or squashed(product.header) not in VAGUE
    )
    margin = [product] if product and named else mapper.fields[: max(found["date"].index, 1)]
    heads = [row for row in range(len(dated) - 1) if dated[row + 1] and not dated[row] + units[row]]
    holding = [each for each in margin if any(each.cells[row] for row in heads)]
    if not holding:
        return False
    headings = {each.cells[row] for each in holding for row in heads} - {""}
    shared = any(all(pair) for each in holding for pair in zip(each.cells, dated, strict=True))
    if shared and not _are_totalled(headings, holding[0]):
        return False
    customer = found.get("customer")
    if customer and not headings.isdisjoint(customer.cells):
        return False
    if len(holding) > 1:
        raise Unrecognised(
            f"{mapper.name} has its products as headings at several depths. Export it with the "
            "product in a column of its own."
        )
    if not named:
        found.pop("name", None)
        mapper.guess("product", holding[0])
    return True


def find_margin(mapper: Mapper) -> None:
    """A report may keep its headings and totals in a first column that has no header."""
    first = mapper.fields[0]
    if first in mapper.free and first.header == "column 1" and first.filled and not first.numeric:
        mapper.found[MARGIN] = first


def _are_totalled(headings: set[str], column: Field) -> bool:
    """Whether headings come again in a row such as "Total Tea", which no type of line does."""
    cells = set(column.cells) - headings
    return any(heading in cell for heading in list(headings)[:50] for cell in cells)
