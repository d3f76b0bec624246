"""Which products of a catalogue pass demand to which."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from eoq_core.errors import InputError
from eoq_core.planning.supply import LeftOut
from eoq_core.schema.sales import NO_LOCATION, Sales
from eoq_core.simulation.experiment import cap_rows
from eoq_core.simulation.scenario import LARGEST_FACTOR_SUM
from eoq_core.steps.step1_groups.groups import MAX_GROUP_SIZE, Groups

# Linked products are simulated with one dense matrix, which at this size takes 290 MB.
MAX_LINKED = 6_000


@dataclass(frozen=True)
class DemandLinks:
    """Dependency factors between `products`, which are known by their position in it."""

    products: pd.Index
    matrix: sparse.csr_array
    """From × to."""
    left_out: list[LeftOut]

    @classmethod
    def between(cls, products: pd.Index, factors: pd.DataFrame) -> Self:
        factors = factors.drop_duplicates(["from", "to"], keep="last")
        check_factors(factors)
        factors = factors[factors["factor"] > 0]
        source, target = products.get_indexer(factors["from"]), products.get_indexer(factors["to"])
        known = (source >= 0) & (target >= 0)
        shares = factors["factor"].to_numpy(dtype=float)[known]
        matrix = sparse.csr_array((shares, (source[known], target[known])), (len(products),) * 2)
        unknown = [*factors["from"][source < 0], *factors["to"][target < 0]]
        left_out = LeftOut("factors", "unknown", tuple(unknown), (NO_LOCATION,) * len(unknown))
        return cls(products, matrix, [left_out] if unknown else [])

    def families(self) -> list[np.ndarray]:
        """Sets of products that no factor leaves or enters. Most are a group or one product."""
        _, labels = connected_components(self.matrix, directed=False)
        sizes = np.bincount(labels)
        if sizes.max(initial=0) > MAX_LINKED:
            raise InputError(
                f"The factors chain {sizes.max():,} products together; at most {MAX_LINKED:,} can "
                "be planned as one. Remove the weakest factors."
            )
        return np.split(np.argsort(labels, kind="stable"), np.cumsum(sizes)[:-1])

    def nearest(self, source: int, count: int) -> np.ndarray:
        """A product and those that its outage reaches most, at first or second hand."""
        direct = self.matrix[[source]]
        # Buyers at second hand count half: they move only if the first substitute runs out too.
        reach = (direct + direct @ self.matrix / 2).tocoo()
        strongest = reach.col[np.argsort(-reach.data, kind="stable")]
        return np.append(source, strongest[strongest != source][: count - 1])

    def feeding(self, codes: Sequence[str]) -> list[str]:
        """The other products whose buyers can reach these, at any remove."""
        members = self.products.isin(codes)
        reached, newest = members.copy(), members
        while newest.any():
            newest = (self.matrix @ newest > 0) & ~reached
            reached |= newest
        return list(self.products[reached & ~members])

    def among(self, members: np.ndarray) -> np.ndarray:
        """The dense matrix of these products."""
        if len(members) == 1:
            return np.zeros((1, 1))
        return cap_rows(self.matrix[members][:, members].toarray())


def groups_linked_by(factors: pd.DataFrame, sales: Sales) -> Groups:
    """The groups that a factors table implies among the products sold, if small enough."""
    links = DemandLinks.between(sales.catalogue.index.astype(str), factors)
    families = [tuple(links.products[members]) for members in links.families()]
    return {family[0]: family for family in families if 2 <= len(family) <= MAX_GROUP_SIZE}


def check_factors(factors: pd.DataFrame) -> None:
    """Refuse a factors table that is not shares of each product's demand."""
    share = factors["factor"]
    bad = (share < 0) | (share > 1) | ((factors["from"] == factors["to"]) & (share > 0))
    for source, target, value in factors.loc[bad, ["from", "to", "factor"]].head(1).to_numpy():
        raise InputError(
            f"The factor from '{source}' to '{target}' is {value:g}. A factor is a share from 0 to "
            "1, between two different products: correct it."
        )
    sums = share.groupby(factors["from"], observed=True).sum()
    for source, total in sums[sums > LARGEST_FACTOR_SUM].head(1).items():
        raise InputError(
            f"The factors from '{source}' sum to {total:.4g}. They are shares of its demand: "
            "lower them to a sum of at most 1."
        )
