"""One spelling for each of a workspace's products, locations and suppliers."""

from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd

from eoq_core.intake.matching import match_to_known
from eoq_core.intake.parsing.spelling import (
    fold,
    fold_loosely,
    match_locations,
    match_products,
    respell,
)
from eoq_core.schema.sales import Sales, product_names


@dataclass(frozen=True)
class Spelling:
    """The workspace's spelling of each product and location, by its folded form."""

    products: dict[str, str]
    locations: dict[str, str]
    sold: dict[str, str]
    """The name of each product of the sales, by its code."""

    renamed: dict[str, str]
    """The sales' code for each folded one under which the products table has the same product."""
    suppliers: dict[str, str]

    @classmethod
    def of(cls, sales: Sales | None, lists: Iterable[pd.DataFrame]) -> "Spelling":
        sold = product_names(sales, None)
        products: list[str] = []
        locations: list[str] = []
        suppliers: list[str] = []
        changes: dict[str, str] = {}
        for listed in lists:
            matched = match_to_known(listed, listed[["name"]], sold)
            products += list(matched.frame["product"].unique())
            locations += list(listed["location"].unique())
            suppliers += list(listed["supplier"].dropna().unique())
            changes |= matched.changes
        if sales is not None:
            sold_at = set(map(fold_loosely, sales.locations))
            others = [name for name in locations if fold_loosely(name) not in sold_at]
            locations = [*sales.locations, *others]
        return cls(
            # The sales' spelling holds, or else that of the oldest file.
            {fold(code): code for code in [*reversed(products), *sold]},
            {fold(name): name for name in reversed(locations)},
            sold,
            {fold(old): new for old, new in changes.items() if fold(old) != fold(new)},
            {fold_loosely(name): name for name in reversed(suppliers)},
        )

    def product(self, code: str) -> str:
        return self.products.get(fold(code)) or self.renamed.get(fold(code), code)

    def former_codes(self, code: str) -> list[str]:
        return [old for old, new in self.renamed.items() if fold(new) == fold(code)]

    def allows(self, code: str) -> bool:
        """Any code is allowed while there are neither sales nor a products table."""
        return not self.products or fold(code) in self.products

    def location(self, name: str) -> str:
        if fold(name) in self.locations:
            return self.locations[fold(name)]
        alike = (own for own in self.locations.values() if fold_loosely(own) == fold_loosely(name))
        return next(alike, name)

    def supplier(self, name: str) -> str:
        return self.suppliers.get(fold_loosely(name), name)

    def table(self, frame: pd.DataFrame) -> pd.DataFrame:
        frame = match_products(self._renamed_in(frame), self.products.values())
        frame = respell(frame, ["supplier"], self.suppliers.values()).frame
        return match_locations(frame, self.locations.values())

    def matched(self, frame: pd.DataFrame) -> pd.DataFrame:
        """A file's rows with the products that they would have if the sales had come first."""
        if not self.sold or self.sold.keys() >= set(frame["product"].unique()):
            return frame
        frame = self._renamed_in(frame)
        names = {code: self.sold.get(code, "") for code in self.products.values()}
        return match_to_known(frame, frame[[]], names).frame

    def _renamed_in(self, frame: pd.DataFrame) -> pd.DataFrame:
        if not self.renamed or "product" not in frame:
            return frame
        codes = frame["product"].astype("str")
        spelt = {code: self.product(code) for code in codes.dropna().unique()}
        return frame.assign(product=codes.map(spelt).astype("str"))
