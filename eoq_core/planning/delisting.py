"""A year without some products: the margin that would go, and what substitutes would keep.

Every sale of a dropped product is a missed sale, at its net cost. A substitute that is dropped too
is never in stock, so two products that cover each other are cheap only one at a time.
"""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from scipy import sparse

from eoq_core.errors import InputError
from eoq_core.numerics import Array, Flags, ratio
from eoq_core.planning.catalogue import Catalogue
from eoq_core.planning.net_cost import MissedSale, assumed_factors
from eoq_core.planning.supply import quoted
from eoq_core.schema.events import DELIST
from eoq_core.schema.periods import DAYS_A_YEAR
from eoq_core.simulation.problem import Problem

COLUMNS = [
    *("product", "margin", "recovered", "net_loss", "stock_value"),
    *("name", "supplier", "units", "staying", "relies_on", "on_assumed_factors", "could_go"),
]
MOSTLY = 0.5
"""The share of a product's buyers who must stay, for it to be proposed."""


@dataclass(frozen=True, eq=False)
class RangeReview:
    """Arrays have a value for each series."""

    catalogue: Catalogue
    units: Array  # a year
    in_stock: Array
    is_gone: Flags  # no longer bought, or soon not to be
    assumed: sparse.csr_array  # the factors that no stockout measured

    @classmethod
    def of(cls, catalogue: Catalogue) -> Self:
        problem, values = catalogue.problem, catalogue.values
        is_gone = (values["discontinued"] > 0).to_numpy() | values["charge"].to_numpy()
        is_gone |= np.isfinite(problem.rules.delisted_from)
        in_stock = _fill_rates(problem) * ~is_gone * ~problem.rules.stopped
        units = problem.demand.total(DAYS_A_YEAR) * ~is_gone
        return cls(catalogue, units, in_stock, is_gone, assumed_factors(catalogue))

    def without(self, dropped: Collection[str] = ()) -> pd.DataFrame:
        """Each product that is still bought, if it went together with those `dropped`.

        COLUMNS, in money for all locations, the cheapest to drop first. `net_loss` includes any
        penalty. `staying` is the share of its `units` that move, most of them to `relies_on`.
        """
        catalogue, values = self.catalogue, self.catalogue.values
        if unknown := [code for code in dropped if code not in catalogue.terms.products]:
            raise InputError(f"There is no such product as {quoted(unknown)}. Correct the code.")
        prices, factors = catalogue.problem.prices, catalogue.series_factors
        is_dropped = values["product"].isin(list(dropped)).to_numpy()
        in_stock = self.in_stock * ~is_dropped
        sale, assumed = (MissedSale.of(prices, each, in_stock) for each in (factors, self.assumed))
        sources = catalogue.terms.sources
        rows = values[["product", "name", "supplier"]].assign(
            margin=self.units * sale.margin,
            recovered=self.units * sale.won_back,
            net_loss=self.units * sale.net_cost,
            stock_value=values["on_hand"].clip(lower=0) * prices.cost,
            units=self.units,
            staying=self.units * sale.recovered,
            on_assumed_factors=self.units * assumed.won_back,
            stock_assumed=sources["on_hand"] == "assumed",
            margin_assumed=(sources[["price", "cost"]] == "assumed").any(axis=1),
        )
        grouped = rows[~self.is_gone].groupby("product", sort=False)
        table = grouped[["name", "supplier"]].first().join(grouped.sum(numeric_only=True))
        table = table.assign(
            staying=ratio(table["staying"].to_numpy(), table["units"].to_numpy()),
            relies_on=self._main_substitutes(dropped).reindex(table.index, fill_value=""),
            could_go=table.index.isin(self.proposed),
            dropped=table.index.isin(list(dropped)),
        )
        return table.reset_index().sort_values("net_loss", kind="stable", ignore_index=True)

    @cached_property
    def proposed(self) -> list[str]:
        """Slow sellers whose buyers would mostly stay, even if all of these went.

        They are taken slowest first, and one is passed over if an earlier one needs it.
        """
        units, flows = self._by_product
        staying, selling = ratio(flows.sum(axis=1), units), units > 0
        if not selling.any():
            return []
        slow = selling & (units <= np.median(units[selling]))
        incoming, taken = flows.tocsc(), np.zeros(len(units), bool)
        for product in sorted(np.flatnonzero(slow & (staying >= MOSTLY)), key=units.__getitem__):
            cells = slice(*incoming.indptr[product : product + 2])
            sources = incoming.indices[cells]
            left = staying[sources] - ratio(incoming.data[cells], units[sources])
            if staying[product] >= MOSTLY and (left[taken[sources]] >= MOSTLY).all():
                taken[product], staying[sources] = True, left
        return list(self.catalogue.links.products[taken])

    @cached_property
    def _by_product(self) -> tuple[Array, sparse.csr_array]:
        """Units a year, and from × to: those of them that each substitute would sell."""
        products = self.catalogue.links.products
        owner = products.get_indexer(self.catalogue.values["product"])
        links = self.catalogue.series_factors.tocoo()
        moved = links.data * self.units[links.row] * self.in_stock[links.col]
        flows = sparse.csr_array(
            (moved, (owner[links.row], owner[links.col])), (len(products),) * 2
        )
        return np.bincount(owner, self.units, len(products)).astype(float), flows

    def _main_substitutes(self, dropped: Collection[str]) -> pd.Series:
        products, flows = self.catalogue.links.products, self._by_product[1].tocoo()
        moves = pd.DataFrame({"to": products[flows.col], "units": flows.data}, products[flows.row])
        moves = moves[(moves["units"] > 0) & ~moves["to"].isin(list(dropped))]
        largest = moves.sort_values("units", ascending=False, kind="stable")["to"]
        return largest[~largest.index.duplicated()]


def delistings(products: Collection[str], day: date) -> pd.DataFrame:
    """The events that put these products' end on record."""
    return pd.DataFrame({"kind": DELIST, "start": pd.Timestamp(day), "product": list(products)})


def _fill_rates(problem: Problem) -> Array:
    """1 − the expected shortage in an order cycle ÷ the cycle's demand.

    Where the tail is exponential, the mean shortage is reached with 1/e of the chance of any.
    """
    rules, usual = problem.rules, problem.usual
    chance = 1 - rules.service_level
    worse = problem.demand.quantile(1 - chance / np.e, usual.protection, 0, rules.undershoots)
    cycle = np.maximum(usual.demand * rules.until_next(0), rules.lot * ~rules.up_to)
    return 1 - chance * ratio((worse - usual.point).clip(min=0), cycle).clip(max=1)
