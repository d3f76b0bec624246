"""What is already known of a firm when one more of its files is read."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

import pandas as pd

from eoq_core.intake.account import Account
from eoq_core.intake.parsing.spelling import fold
from eoq_core.schema.sales import Sales, product_names


@dataclass(frozen=True)
class Known:
    names: Mapping[str, str] = field(default_factory=dict)
    """The name of each product, by its code."""

    sold: Collection[str] = ()
    """The codes that the sales have."""

    pack_sizes: Mapping[str, float] = field(default_factory=dict)
    sold_by: Collection[str] = ()
    """Packs such as "Case" that the sales count as one unit, so that other tables must too."""

    today: date | None = None
    sold_at: Collection[str] = ()
    """The locations that the sales have."""

    measures: Mapping[str, str] = field(default_factory=dict)
    """The weight or volume that each such product is counted in, by its folded code and name."""

    @classmethod
    def of(
        cls,
        sales: Sales | None,
        products: pd.DataFrame | None,
        today: date,
        accounts: Sequence[Account] = (),
    ) -> Known:
        pack_sizes = {}
        if products is not None and "pack_size" in products:
            packed = products[products["pack_size"] > 1]
            pack_sizes = dict(zip(packed["product"], packed["pack_size"], strict=True))
        sold_by = [
            doubt.value
            for account in accounts
            for doubt in account.doubts
            if account.table == "sales" and doubt.option == "units" and doubt.taken_as == 1
        ]
        sold = () if sales is None else frozenset(sales.catalogue.index)
        sold_at = () if sales is None else sales.locations
        names = product_names(sales, products)
        measures = {code: unit for each in accounts[::-1] for code, unit in each.measures.items()}
        for code, name in names.items() if measures else ():
            if unit := measures.get(fold(code)) or measures.get(fold(name)):
                measures |= {fold(code): unit, fold(name or code): unit}
        return cls(names, sold, pack_sizes, sold_by, today, sold_at, measures)
