"""Add the signs up to the odds that one product stands in for another."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from eoq_core.schema.sales import Sales
from eoq_core.steps.similarity.descriptions import description_signs
from eoq_core.steps.similarity.history import History
from eoq_core.steps.similarity.shoppers import basket_signs, same_customers
from eoq_core.steps.similarity.signs import CANDIDATES, Sign
from eoq_core.steps.step2_baskets.basket_index import basket_index


@dataclass(frozen=True)
class Weight:
    """The log odds that one unit of a sign adds, and how to say that it spoke for a pair."""

    with_baskets: float
    without_baskets: float = 0.0
    reason: str = ""


# Fitted to a grocer's product types and rounded, except the last three, which that data cannot
# test. docs/method/baskets.md has the details.
WEIGHTS = {
    "customers": Weight(8.0, 8.0, "bought by the same customers"),
    "apart": Weight(1.3, reason="rarely in the same basket"),
    "together": Weight(-0.5),
    "companions": Weight(3.5, reason="bought with the same other products"),
    "surroundings": Weight(4.5, reason="bought with the same other products"),
    "basket_size": Weight(-1.0),
    "units": Weight(-0.4),
    "same_price": Weight(0.3, 0.8, "same price"),
    "price_moves": Weight(1.8, 6.4, "prices move together"),
    "price_gap": Weight(-0.2, -1.2),
    "seesaw": Weight(10.0, 30.0, "one sells more when the other sells less"),
    "name": Weight(4.0, 6.0, "similar name"),
    "category": Weight(0.5, 0.8, "same category"),
}
_PRIORS = {"customers": -3.3, "companions": -3.7}
_PRIOR_WITHOUT_BASKETS = -4.2
_PRIOR_PRODUCTS = 1_000
"""The prior log odds are for a catalogue of this size. In a smaller one any pair is likelier."""
_FEWEST_RETURNING_CUSTOMERS = 30
_WORTH_SAYING = 0.4
_BLOCK = 200
_BEST_SELLERS = 1_000


@dataclass(frozen=True)
class Odds:
    """Some products against every candidate."""

    parts: dict[str, np.ndarray]
    """What each sign adds to the log odds."""
    total: np.ndarray

    def reason(self, row: int, candidate: int) -> str:
        """The signs that speak most for one pair, in words."""
        support: dict[str, float] = {}
        for name, part in self.parts.items():
            if words := WEIGHTS[name].reason:
                support[words] = support.get(words, 0.0) + part[row, candidate]
        strongest = sorted(support, key=support.__getitem__, reverse=True)[:3]
        said = [words for words in strongest if support[words] >= _WORTH_SAYING]
        return "; ".join(said or ["only a faint similarity"]).capitalize()


class Similarity:
    """Every sign that these sales can give, prepared once."""

    def __init__(self, sales: Sales):
        self.size = len(sales.catalogue)
        self.signs: dict[str, Sign] = description_signs(sales.catalogue)
        if not sales.totals.empty:
            self.signs |= History(sales).signs()
        index = basket_index(sales)
        if index and index.together.nnz:
            self.signs |= basket_signs(index, sales.catalogue["units"].to_numpy(dtype=float))
        customers = index.customers if index else None
        if customers and (customers.visits > 1).sum() >= _FEWEST_RETURNING_CUSTOMERS:
            self.signs["customers"] = same_customers(customers)

    def odds(self, rows: np.ndarray) -> Odds:
        """The log odds for the products at these catalogue positions; −∞ against themselves."""
        parts = {name: self._of(WEIGHTS[name]) * sign(rows) for name, sign in self.signs.items()}
        total = np.full((len(rows), min(self.size, CANDIDATES)), self._prior(), dtype=np.float32)
        for part in parts.values():
            total += part
        own = np.flatnonzero(rows < CANDIDATES)
        total[own, rows[own]] = -np.inf
        return Odds(parts, total)

    def in_blocks(self, rows: np.ndarray) -> Iterator[tuple[np.ndarray, Odds]]:
        """A few products at a time, so that memory does not grow with the catalogue squared."""
        for start in range(0, len(rows), _BLOCK):
            block = rows[start : start + _BLOCK]
            yield block, self.odds(block)

    @cached_property
    def among_best_sellers(self) -> np.ndarray:
        """The log odds between every two of the leading products, the same in either order."""
        rows = np.arange(min(self.size, _BEST_SELLERS))
        log_odds = np.vstack([odds.total[:, rows] for _, odds in self.in_blocks(rows)])
        return (log_odds + log_odds.T) / 2

    def _prior(self) -> float:
        given = (prior for sign, prior in _PRIORS.items() if sign in self.signs)
        smallness = np.log(_PRIOR_PRODUCTS / np.clip(self.size, 50, _PRIOR_PRODUCTS))
        return next(given, _PRIOR_WITHOUT_BASKETS) + 0.3 * smallness

    def _of(self, weight: Weight) -> float:
        return weight.with_baskets if "companions" in self.signs else weight.without_baskets


_prepared: WeakKeyDictionary[Sales, Similarity] = WeakKeyDictionary()


def similarity_of(sales: Sales) -> Similarity:
    """The signs of these sales, kept for as long as they are."""
    if sales not in _prepared:
        _prepared[sales] = Similarity(sales)
    return _prepared[sales]
