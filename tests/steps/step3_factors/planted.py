"""Small shops whose factors are planted. Arrays are locations × days × products A, B, C."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from eoq_core.schema.sales import Sales
from eoq_core.steps.analysis import Evidence, analyse_group

GROUP = ["A", "B", "C"]
FACTORS = np.array([[0, 0.5, 0.2], [0.1, 0, 0.6], [0.3, 0.3, 0]])
FIRST_DAY = pd.Timestamp("2024-01-01")


def day(number):
    return FIRST_DAY + pd.Timedelta(days=number)


def sales_of(table, period="day"):
    """From `date, product, quantity`, and perhaps `location` and `price`."""
    table = table[table["quantity"] > 0]
    totals = table.reindex(
        columns=["date", "product", "location", "quantity", "price", "promotion"]
    )
    totals = totals.assign(location=table.get("location", ""))
    totals = totals.astype({"product": "category", "location": "category", "quantity": float})
    units = table.groupby("product")["quantity"].sum().sort_values(ascending=False)
    catalogue = pd.DataFrame({"name": "", "category": "", "price": np.nan, "units": units})
    totals = totals.sort_values(["date", "product", "location"], ignore_index=True)
    return Sales(totals, catalogue, period)


@dataclass
class Shop:
    rates: tuple = (200, 120, 80)
    days: int = 364
    locations: int = 1
    factors: np.ndarray = field(default_factory=FACTORS.copy)

    def __post_init__(self):
        shape = self.locations, self.days, len(GROUP)
        self.wanted = np.ones(shape) * self.rates
        self.in_stock, self.price = np.ones(shape), np.ones(shape)
        self.traffic = np.ones(shape[:2])

    def out(self, product, *starts, days=10, share=0.0):
        for start in starts:
            self.in_stock[:, start : start + days, GROUP.index(product)] = share
        return self

    def table(self):
        """A shopper tries one substitute. "Other" stands for the rest of the shop."""
        wanted = self.wanted * self.traffic[..., None]
        served = (wanted + (wanted * (1 - self.in_stock)) @ self.factors) * self.in_stock
        sold = np.random.RandomState(0).poisson(np.dstack([served, 5000 * self.traffic]))
        location, number, product = np.indices(sold.shape).reshape(3, -1)
        ones = np.ones(self.traffic.shape)
        return pd.DataFrame(
            {
                "date": FIRST_DAY + pd.to_timedelta(number, unit="D"),
                "location": location.astype(str) if self.locations > 1 else "",
                "product": np.array([*GROUP, "Other"])[product],
                "quantity": sold.ravel(),
                "price": np.dstack([self.price, ones]).ravel(),
                "in_stock": np.dstack([self.in_stock, ones]).ravel(),
            }
        )

    def evidence(self, stock=True):
        table = self.table()
        records = table[["date", "location", "product", "in_stock"]]
        return Evidence(sales_of(table), records if stock else None)

    def analysis(self, stock=True, **settings):
        return analyse(self.evidence(stock), **settings)


def analyse(evidence, products=GROUP, **settings):
    return analyse_group(evidence, products, rules=False, **settings)


def row(analysis, source, column="factor"):
    """One row of the matrix, without its diagonal."""
    return analysis.factors.loc[analysis.factors["from"] == source, column].tolist()
