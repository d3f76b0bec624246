"""Signs from who buys a product, and what else is in the basket.

customers:     the correlation over customers of Pearson residuals, (bought − p) ÷ √(p (1 − p))
together:      the positive part of the smoothed log lift, log((O + 2) ÷ (E + 2))
apart:         its negative part
surroundings:  the cosine of Anscombe residuals, √(O + ⅜) − √(E + ⅜), over the best sellers
companions:    the cosine of those residuals' positive parts, squared

p is the probability that a customer of that breadth buys the product. O counts the baskets that
hold a pair, and E is its expectation if each customer's purchases were dealt out at random. The
constants are judgements, with which the weights in `odds.py` were fitted: change them together.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from eoq_core.steps.similarity.signs import CANDIDATES, Sign, cosine, distance
from eoq_core.steps.step2_baskets.basket_index import BasketIndex, Customers

_BREADTH_BAND = 1.15
"""Customers within this ratio in the number of products they buy share one p."""
_COMPANIONS = 1_000
"""A product's companions are looked for among this many best sellers."""
_PRIOR_BASKETS = 2.0
"""Added to O and E, so that one chance meeting is no large lift."""
_PRIOR_CUSTOMERS = 100.0
"""With this many customers, their correlation counts half."""
_VARIANCE_FLOOR = 0.1
"""Added to p (1 − p), so that one rare purchase cannot outweigh all others."""
_DAMPING = 10
"""Added to a profile's squared length: about ten purchases' worth."""
_STEADY_BASKETS = 50.0
"""Past this many meetings, seasons and habits blur a count more than chance does."""
_FEW_COMPANIONS = 40
"""Profiles over few products often look alike by accident; at this many they count half."""


def same_customers(customers: Customers) -> Sign:
    """The correlation, over customers, of having bought each, given how widely a customer buys.

    Customers of like breadth share their expected purchases, so the residuals are a sparse matrix
    less a small dense one, and never have to be written out.
    """
    bought = (customers.purchases[:, :-1] > 0).tocoo()
    breadth = bought.sum(axis=1).clip(1)
    band = np.unique(np.floor(np.log(breadth) / np.log(_BREADTH_BAND)), return_inverse=True)[1]
    members = np.bincount(band)
    chance = _chance_of_buying(bought.sum(axis=0), members, np.bincount(band, breadth) / members)

    weight = 1 / np.sqrt(chance * (1 - chance) + _VARIANCE_FLOOR)
    cells = band[bought.row], bought.col
    seen = sparse.csr_array((weight[cells].astype(np.float32), bought.coords), bought.shape)
    seen_by_band = sparse.coo_array((weight[cells], cells), chance.shape).toarray()
    expected = chance * weight
    surplus = seen_by_band - members[:, None] * expected
    squares = (seen_by_band * weight - (seen_by_band + surplus) * expected).sum(axis=0)
    reliability = customers.count / (customers.count + _PRIOR_CUSTOMERS)
    scale = np.sqrt(reliability / (squares + _DAMPING)).astype(np.float32)

    by_product, candidates = seen.T.tocsr(), seen[:, :CANDIDATES]
    left = np.vstack([seen_by_band, expected]).T.astype(np.float32)
    right = np.vstack([expected, surplus])[:, :CANDIDATES].astype(np.float32)

    def sign(rows: np.ndarray) -> np.ndarray:
        shared = (by_product[rows] @ candidates).toarray() - left[rows] @ right
        return shared * scale[rows, None] * scale[:CANDIDATES]

    return sign


def _chance_of_buying(buyers: np.ndarray, members: np.ndarray, breadth: np.ndarray) -> np.ndarray:
    """The probability p = 1 − exp(−breadth × appeal), as bands × products.

    Each appeal is scaled until it gives the product's number of `buyers` (proportional fitting).
    """
    appeal = buyers / (members @ breadth)
    for _ in range(15):
        chance = -np.expm1(-np.outer(breadth, appeal))
        appeal = appeal * buyers / (members @ chance).clip(1e-9)
    return chance


def basket_signs(index: BasketIndex, units: np.ndarray) -> dict[str, Sign]:
    """Whether two products share baskets, share companions, and are bought in the same way."""
    meetings = _Meetings(index)
    holding = index.holding[:-1]
    baskets = np.where(holding.sum(axis=1) > 0, holding.sum(axis=1), np.nan)
    further_units = (units / baskets - 1).clip(0)
    surprise = meetings.surprise()
    reliability = surprise.shape[1] / (surprise.shape[1] + _FEW_COMPANIONS)
    return {
        "together": lambda rows: meetings.log_lift(rows).clip(min=0),
        "apart": lambda rows: -meetings.log_lift(rows).clip(max=0),
        "companions": cosine(surprise.clip(0) ** 2, damping=_DAMPING, reliability=reliability),
        "surroundings": cosine(surprise, damping=_DAMPING, reliability=reliability),
        "basket_size": distance(holding @ np.log(index.sizes) / baskets, farthest=1),
        "units": distance(np.log(further_units + 0.1), farthest=3),
    }


class _Meetings:
    """How often products share a basket, against each customer's purchases dealt out at random.

    Baskets without a known customer count as those of one more customer.
    """

    def __init__(self, index: BasketIndex):
        self._observed = index.together[:-1, :-1].astype(np.float32)
        neighbours = _neighbours(index)
        spread = sparse.diags_array(1 / neighbours.sum(axis=1).clip(1)) @ neighbours
        # A product cannot meet itself, so that share of chance goes to the others.
        total = neighbours.sum()
        spread *= total / max(total - (spread * neighbours).sum(), 1)
        self._neighbours = neighbours.T.tocsr().astype(np.float32)
        self._spread = spread[:, :CANDIDATES].astype(np.float32)
        self._latest: tuple[np.ndarray, np.ndarray] | None = None

    def log_lift(self, rows: np.ndarray) -> np.ndarray:
        """The smoothed log lift, as rows × candidates."""
        # Two signs ask for the same rows in turn.
        latest = self._latest
        if latest is None or latest[0] is not rows:
            observed = self._observed[rows][:, :CANDIDATES].toarray() + _PRIOR_BASKETS
            expected = (self._neighbours[rows] @ self._spread).toarray() + _PRIOR_BASKETS
            latest = self._latest = rows, np.log(observed / expected).clip(-3, 3)
        return latest[1]

    def surprise(self) -> np.ndarray:
        """The Anscombe residuals, as products × best sellers. All counts have like noise."""
        observed = self._observed[:, :_COMPANIONS].toarray()
        expected = (self._neighbours @ self._spread[:, :_COMPANIONS]).toarray()
        surprise = np.sqrt(observed + 3 / 8) - np.sqrt(expected + 3 / 8)
        np.fill_diagonal(surprise, 0)
        return surprise / np.sqrt(1 + expected / _STEADY_BASKETS)


def _neighbours(index: BasketIndex) -> sparse.csr_array:
    """How many other products stood in a basket beside each, as customers × products."""
    everyone = index.together.sum(axis=0)
    if (customers := index.customers) is None:
        return sparse.csr_array(everyone[None, :-1])
    lines = customers.contents.tocoo()
    others = (lines.sum(axis=1) - 1)[lines.row].astype(float)
    cells = customers.of_visit[lines.row], lines.col
    known = sparse.csr_array((others, cells), shape=customers.purchases.shape)
    unknown = sparse.csr_array((everyone - known.sum(axis=0)).clip(0)[None, :])
    return sparse.vstack([known, unknown], format="csr")[:, :-1]
