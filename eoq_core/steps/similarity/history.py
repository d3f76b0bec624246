"""Signs from how prices and sales moved over time, all locations taken together.

same_price:   the share of common periods at the very same price, each weighted by that price's
              inverse frequency, log(products on sale ÷ products at the price)
price_moves:  the squared positive correlation of weekly log prices, less the shop's median move
seesaw:       the negative correlation of detrended √units, beyond √(2 log n ÷ T), which is about
              the most that chance gives among n products over T periods

The constants are judgements, with which the weights in `odds.py` were chosen.
"""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.ndimage import uniform_filter1d

from eoq_core.schema.periods import DAYS_IN
from eoq_core.schema.sales import Sales
from eoq_core.steps.similarity.signs import CANDIDATES, Sign, cosine
from eoq_core.steps.step2_baskets.basket_index import catalogue_positions

_RECENT_PERIODS = 730
"""Two years of days, which bounds the memory."""
_FEWEST_PERIODS = 28
"""With fewer, only a correlation near −1 could beat chance."""
_PRIOR_PERIODS = 60
"""With this many periods, the seesaw counts half."""
_FEWEST_PRODUCTS = 5
"""With fewer, one product's rise against the shop's traffic is bound to be another's fall."""
_COMMON_PRICE = 100
"""A price that more products than this share on one day says nothing, and is slow to pair up."""


class History:
    """The latest periods' sales and prices, as products × periods."""

    def __init__(self, sales: Sales):
        totals = sales.totals
        period, dates = pd.factorize(totals["date"], sort=True)
        period -= max(len(dates) - _RECENT_PERIODS, 0)
        product = catalogue_positions(sales.catalogue.index, totals["product"])
        shape = len(sales.catalogue), min(len(dates), _RECENT_PERIODS)
        recent = (period >= 0) & (product < shape[0])
        cell = np.ravel_multi_index((product[recent], period[recent]), shape)

        def summed(values: pd.Series) -> np.ndarray:
            sums = np.bincount(cell, values.to_numpy(dtype=float)[recent], shape[0] * shape[1])
            return sums.reshape(shape).astype(np.float32)

        priced = totals["price"] > 0
        quotes = summed(priced)
        self.units = summed(totals["quantity"].clip(lower=0))
        self.prices = summed(totals["price"].where(priced, 0)) / np.where(quotes, quotes, np.nan)
        days = np.arange(shape[1]) * DAYS_IN[sales.period]
        self.weeks = (days // 7).astype(int)

    def signs(self) -> dict[str, Sign]:
        signs: dict[str, Sign] = {}
        if np.isfinite(self.prices).any():
            signs |= {"same_price": self._same_price(), "price_moves": self._price_moves()}
        products, periods = self.units.shape
        if products >= _FEWEST_PRODUCTS and periods >= _FEWEST_PERIODS:
            signs["seesaw"] = self._seesaw()
        return signs

    def _same_price(self) -> Sign:
        """The share of common periods at the very same price, a rare price counting for more."""
        quoted = np.isfinite(self.prices)
        product, period = np.nonzero(quoted)
        amount = pd.factorize(self.prices[quoted].round(2))[0]
        tag = pd.factorize(amount * quoted.shape[1] + period)[0]
        sharing = np.bincount(tag)[tag]
        rarity = np.log(quoted.sum(axis=0)[period] / sharing).astype(np.float32)
        telling = (sharing > 1) & (sharing <= _COMMON_PRICE)
        cells = product[telling], tag[telling]
        tags = sparse.csr_array((rarity[telling], cells), shape=(len(quoted), tag.max() + 1))
        holders = (tags[:CANDIDATES] > 0).T.tocsr().astype(np.float32)
        on_sale = quoted.astype(np.float32)

        def sign(rows: np.ndarray) -> np.ndarray:
            return (tags[rows] @ holders).toarray() / (on_sale[rows] @ on_sale[:CANDIDATES].T + 3)

        return sign

    def _price_moves(self) -> Sign:
        """Whether prices rise and fall in the same weeks, as those of one product line do."""
        weekly = pd.DataFrame(np.log(self.prices.T)).groupby(self.weeks).median()
        moves = weekly - weekly.mean()
        # What moves every price, such as inflation or a shop-wide sale, links no two products.
        moves = moves.sub(moves.median(axis=1), axis=0)
        alike = cosine(moves.fillna(0).to_numpy().T, damping=0.01)
        return lambda rows: alike(rows).clip(min=0) ** 2

    def _seesaw(self) -> Sign:
        """Whether one sells more than usual when the other sells less, beyond what chance gives."""
        products, periods = self.units.shape
        root = np.sqrt(self.units)
        usual = uniform_filter1d(root, size=max(periods // 8, 13), axis=1)
        # The median is the shop's traffic as no single stockout or promotion can move it.
        leaders = slice(0, min(products, 200))
        traffic = np.median((root[leaders] + 0.5) / (usual[leaders] + 0.5), axis=0)
        alike = cosine(root - usual * traffic, damping=1)
        # The more products, the further the luckiest of them gets by chance.
        chance = float((np.sqrt(2 * np.log(products)) + 0.5) / np.sqrt(periods) + 1 / products)
        reliability = periods / (periods + _PRIOR_PERIODS)
        return lambda rows: reliability * (-alike(rows) - chance).clip(min=0)
