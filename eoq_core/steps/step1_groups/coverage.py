"""How much of the business each product and each group stands for."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from eoq_core.schema.sales import Sales
from eoq_core.steps.step1_groups.charges import is_charge
from eoq_core.steps.step2_baskets.basket_index import catalogue_positions

REVENUE, UNITS = "revenue", "units"
_MOST_OF_TURNOVER = 0.8
"""Where an ABC analysis ends its class A."""
_PRICED = 0.9
"""Revenue is used if this share of the units, or of the products, has a price.

Units alone would not do: fuel, counted in thousandths of a gallon, is most of a grocer's.
"""


def turnover(sales: Sales) -> pd.Series:
    """Each product's revenue, or its units where prices are lacking. The name says which.

    Charges count as 0, since no group could ever cover them.
    """
    catalogue, totals = sales.catalogue, sales.totals
    units = catalogue["units"].clip(lower=0) * ~is_charge(catalogue)
    has_price = catalogue["price"] > 0
    if (
        units[has_price].sum() <= _PRICED * units.sum()
        and not has_price[units > 0].mean() > _PRICED
    ):
        return units.rename(UNITS)
    product = catalogue_positions(catalogue.index, totals["product"])
    price = totals["price"].to_numpy(float, na_value=np.nan)
    priced = totals["quantity"].to_numpy(float) * ~np.isnan(price)
    amount, sold = (
        np.bincount(product, values, len(catalogue) + 1)[:-1]
        for values in (priced * np.nan_to_num(price), priced)
    )
    mean_price = pd.Series(amount, catalogue.index) / np.where(sold > 0, sold, np.nan)
    return (units * mean_price.fillna(catalogue["price"])).fillna(0).clip(lower=0).rename(REVENUE)


def leading_products(sold: pd.Series) -> int:
    """How few products make up most of the turnover."""
    running = sold.sort_values(ascending=False).cumsum()
    return int((running < _MOST_OF_TURNOVER * sold.sum() - 1e-9).sum()) + 1


def shares_of(groups: Mapping[str, Sequence[str]], sold: pd.Series) -> pd.Series:
    """Each group's share of the `turnover`."""
    by_product, whole = sold.to_dict(), sold.sum() or 1
    amounts = [sum(by_product.get(code, 0) for code in codes) for codes in groups.values()]
    return pd.Series(amounts, index=list(groups), dtype=float) / whole


def share_covered(groups: Mapping[str, Sequence[str]], sold: pd.Series) -> float:
    """The share of the `turnover` that is in any group. A product in two counts once."""
    return float(1 - ungrouped(groups, sold).sum()) if sold.any() else 0.0


def ungrouped(groups: Mapping[str, Sequence[str]], sold: pd.Series) -> pd.Series:
    """The share of the `turnover` of each product that sold and is in no group, largest first."""
    grouped = {product for products in groups.values() for product in products}
    left = sold[[code not in grouped for code in sold.index.tolist()]]
    return left[left > 0].sort_values(ascending=False, kind="stable") / (sold.sum() or 1)
