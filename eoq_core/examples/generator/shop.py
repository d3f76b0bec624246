"""Run a simulated shop: shoppers meet the shelves, and switch or leave when one is empty."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import permutations

import numpy as np
import pandas as pd

from eoq_core.examples.generator.design import Design, Need, Random, Records
from eoq_core.examples.generator.shoppers import Shoppers, draw_discounts, draw_visits, pick

SPARE_DAYS = 6
"""The days of sales still on the shelf when an ordinary delivery arrives."""


@dataclass(frozen=True, eq=False)
class SimulatedShop(Records):
    """Sales are lines with every optional column but location; stock is each day's close."""

    products: pd.DataFrame
    """`product, price`, at list price."""
    wanted: pd.DataFrame
    """`date, product, quantity`: what shoppers came for, whether or not it was there."""


def run_shop(random: Random, design: Design) -> SimulatedShop:
    shoppers = Shoppers(random, design.trade, draw_visits(random, design.trade))
    aisles: dict[str | None, _Aisle] = {}
    for need in design.needs:
        prompted = aisles[need.goes_with].wants["visit"] if need.goes_with else []
        aisles[need.name] = _Aisle(design, need, shoppers, np.asarray(prompted, dtype=int))

    def gather(tables: list[pd.DataFrame], first: str) -> pd.DataFrame:
        return pd.concat(tables).sort_values([first, "product"], ignore_index=True)

    prices = [(item.product, item.price) for need in design.needs for item in need.items]
    members = [(name, product) for name, group in design.groups.items() for product in group]
    pairs = [pair for group in design.groups.values() for pair in permutations(group, 2)]
    truth = [(*pair, design.factors.get(pair, 0.0)) for pair in pairs]
    return SimulatedShop(
        sales=gather([aisle.sales() for aisle in aisles.values()], "basket"),
        stock=gather([aisle.stock() for aisle in aisles.values()], "date"),
        groups=pd.DataFrame(members, columns=["group", "product"]),
        products=pd.DataFrame(prices, columns=["product", "price"]),
        truth=pd.DataFrame(truth, columns=["from", "to", "factor"]),
        wanted=gather([aisle.wanted() for aisle in aisles.values()], "date"),
    )


class _Aisle:
    """The whole history of one need. Visits are numbered in order of time, and serve as a clock."""

    def __init__(self, design: Design, need: Need, shoppers: Shoppers, prompted: np.ndarray):
        self.design, self.need = design, need
        self.random, self.visits = shoppers.random, shoppers.visits
        self.codes = pd.Index([item.product for item in need.items])
        self.discounts = draw_discounts(self.random, design.trade, len(self.codes))
        self.wants = shoppers.wants(need, self.discounts, prompted)
        self.opening = np.searchsorted(self.visits.day, np.arange(design.trade.days + 1))
        self.empty = self._empty_shelves()
        self.bought = self._serve()

    def _empty_shelves(self) -> np.ndarray:
        """Whether a shelf is empty as each visit ends, as visits × items."""
        empty = np.zeros((len(self.visits.day), len(self.codes)), dtype=bool)
        for stockout in self.design.stockouts:
            if stockout.product not in self.codes:
                continue
            item = self.codes.get_loc(stockout.product)
            moment = self.random.randint(*self.opening[stockout.first_day :][:2])
            # A shelf empties with a sale: the next shopper who wants the product takes the last.
            takers = self.wants["visit"][self.wants["item"] == item]
            last_sale = takers[takers >= moment].to_numpy().min(initial=len(empty))
            empty[last_sale : self.opening[stockout.end_day], item] = True
        return empty

    def _serve(self) -> pd.DataFrame:
        """A shopper who finds the shelf empty tries one substitute, or none, by the factors."""
        found_empty = self.empty & np.roll(self.empty, 1, axis=0)
        leaves = np.ones((len(found_empty), 1), dtype=bool)
        no_sale = np.hstack([found_empty, leaves])
        factors = np.array(
            [[self.design.factors.get((out, to), 0.0) for to in self.codes] for out in self.codes]
        )
        visit, item = self.wants["visit"].to_numpy(), self.wants["item"].to_numpy(copy=True)
        short = no_sale[visit, item]
        item[short] = pick(self.random, factors[item[short]])
        served = self.wants.assign(item=item)[~no_sale[visit, item]]
        return served.groupby(["visit", "item"], as_index=False)["quantity"].sum()

    def sales(self) -> pd.DataFrame:
        visit, item = self.bought["visit"].to_numpy(), self.bought["item"].to_numpy()
        day = self.visits.day[visit]
        discount = self.discounts[day, item]
        list_price = np.array([each.price for each in self.need.items])
        return pd.DataFrame(
            {
                "date": self.design.trade.dates[day],
                "basket": visit + 1,
                "customer": self.visits.customer[visit] + 1,
                "product": self.codes[item],
                "quantity": self.bought["quantity"],
                "price": np.round(list_price[item] * (1 - discount), 2),
                "promotion": (discount > 0).astype(int),
                "name": pd.Index([each.name for each in self.need.items])[item],
                "category": self.need.category,
            }
        )

    def wanted(self) -> pd.DataFrame:
        return self._long(self._by_day(self.wants), "quantity")

    def stock(self) -> pd.DataFrame:
        sold, out = self._by_day(self.bought), self.empty[self.opening[1:] - 1]
        levels = []
        for position, item in enumerate(self.need.items):
            usual = int(item.demand * self.random.uniform(7, 22)) + 1
            closing = self.design.closing_stock.get(item.product, usual)
            cycle = int(self.random.randint(10, 22))
            levels.append(_stock_levels(sold[:, position], out[:, position], cycle, closing))
        return self._long(np.column_stack(levels), "on_hand")

    def _by_day(self, lines: pd.DataFrame) -> np.ndarray:
        units = np.zeros(self.discounts.shape, dtype=np.int64)
        np.add.at(units, (self.visits.day[lines["visit"]], lines["item"]), lines["quantity"])
        return units

    def _long(self, values: np.ndarray, column: str) -> pd.DataFrame:
        table = pd.DataFrame(values, self.design.trade.dates, self.codes)
        return table.stack().rename_axis(["date", "product"]).reset_index(name=column)


def _stock_levels(sold: np.ndarray, out: np.ndarray, cycle: int, closing: int) -> np.ndarray:
    """Closing stock that agrees with the sales, worked back from the last evening.

    A delivery comes every `cycle` days and after each stockout; otherwise stock falls by the sales.
    """
    spare = int(SPARE_DAYS * sold.mean()) + 1
    levels = np.zeros_like(sold)
    level, days_since = closing, 0
    for day in reversed(range(len(sold))):
        if out[day]:
            level = days_since = 0
        elif days_since >= cycle:
            level, days_since = min(level, spare), 0
        levels[day] = level
        level, days_since = level + sold[day], days_since + 1
    return levels
