"""What a simulated shop is made from."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

Random = np.random.RandomState
"""NumPy freezes this generator's draws across releases, so a seed gives the same shop for good."""

LAST_DAY = pd.Timestamp("2026-11-30")


@dataclass(frozen=True)
class Item:
    product: str
    name: str
    price: float
    demand: float
    """Roughly the units wanted on an ordinary day."""


@dataclass(frozen=True)
class Need:
    """Something shoppers come for, and the products that truly stand in for each other in it."""

    name: str
    category: str
    items: Sequence[Item]
    season: float = 0.0
    """How far the logarithm of demand swings either way over the year."""
    peak_day: int = 0
    """The day of the year on which demand is highest."""
    extra_picks: float = 0.03
    """The mean number of further choices in one basket: high for flavours."""
    goes_with: str | None = None
    """The name of an earlier need, whose buyers often add this one to the basket."""


@dataclass(frozen=True)
class Stockout:
    """A shelf that empties during `first_day` and is refilled before `end_day` opens."""

    product: str
    first_day: int
    end_day: int


@dataclass(frozen=True)
class Footfall:
    """How busy the shop is, and what moves its sales other than stockouts."""

    days: int
    customers: int
    visits_a_day: int
    weekdays: Sequence[float] = (1.0,) * 7
    """Relative traffic from Monday to Sunday."""
    daily_noise: float = 0.0
    """The spread of the logarithm of traffic from day to day."""
    promoted_weeks: float = 0.0
    """The share of weeks in which a product is on promotion."""

    @property
    def dates(self) -> pd.DatetimeIndex:
        return pd.date_range(end=LAST_DAY, periods=self.days)


@dataclass(frozen=True)
class Design:
    trade: Footfall
    needs: Sequence[Need]
    groups: Mapping[str, Sequence[str]]
    """Marketing's view of the substitutes, mistakes included."""
    factors: Mapping[tuple[str, str], float]
    """True factors by `(from, to)`; a pair that is absent has 0."""
    stockouts: Sequence[Stockout]
    closing_stock: Mapping[str, int] = field(default_factory=dict)
    """Units on hand on the last evening, for the products where it matters."""


@dataclass(frozen=True, eq=False)
class Records:
    """A shop's tables in the canonical columns, with the truth that no real shop knows."""

    sales: pd.DataFrame
    stock: pd.DataFrame
    groups: pd.DataFrame
    """Marketing's view, mistakes included."""
    truth: pd.DataFrame
    """`from, to, factor`."""


def season_of(need: Need, dates: pd.DatetimeIndex) -> np.ndarray:
    """The need's demand on each date, relative to an ordinary day."""
    angle = 2 * np.pi * (dates.day_of_year.to_numpy() - need.peak_day) / 365.25
    return np.exp(need.season * np.cos(angle))


def draw_factors(random: Random, need: Need) -> dict[tuple[str, str], float]:
    """From 45% to 90% of each product's buyers switch, more of them to the better sellers."""
    factors = {}
    for out in need.items:
        others = [item for item in need.items if item is not out]
        if not others:
            continue
        demand = np.array([item.demand for item in others])
        split = random.dirichlet(1.5 * len(others) * demand / demand.sum())
        for instead, factor in zip(others, split * random.uniform(0.45, 0.9), strict=True):
            factors[out.product, instead.product] = round(float(factor), 2)
    return factors


def draw_stockouts(
    random: Random, product: str, likelihood: np.ndarray, count: int
) -> list[Stockout]:
    """Stockouts of 4 to 14 days, starting on each day in proportion to its `likelihood`."""
    chance = likelihood.astype(float)
    chance[:21] = chance[-35:] = 0
    stockouts = []
    for _ in range(count):
        first_day = int(random.choice(len(chance), p=chance / chance.sum()))
        stockouts.append(Stockout(product, first_day, first_day + int(random.randint(4, 15))))
        chance[max(first_day - 21, 0) : first_day + 21] = 0
    return stockouts
