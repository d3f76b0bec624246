"""A simulated chain: 5,000 products over two years, with baskets, returns and stockouts.

python -m benchmarks.chain sales.csv
python -m benchmarks.chain sales.parquet --lines 100000000 --locations 200
python -m benchmarks.chain chain/sales.csv --prices --tables
"""

import argparse
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv, parquet

PRODUCTS = 5_000
DAYS = 730
DAYS_A_BATCH = 10
FIRST_DAY = np.datetime64("2024-01-01")
MEAN_BASKET = 6
LINES_A_CUSTOMER = 200
KNOWN_CUSTOMERS = 0.7
"""The share of baskets that name a customer."""

GROUP_SIZES = np.array([50, *[4] * 499])
"""Of the first products, in order. Only these run out, at every location at once."""
OUTAGE_DAYS = 5
OUT = 0.04
SWITCHING = 0.5
"""The share of a missing product's lines that go to the next of its group. Others go anywhere."""

_GROUP = np.repeat(np.arange(len(GROUP_SIZES)), GROUP_SIZES)
_NEXT = np.arange(len(_GROUP)) + 1
_NEXT[GROUP_SIZES.cumsum() - 1] -= GROUP_SIZES
_CODES = np.array([f"P{number:04}" for number in range(PRODUCTS)])


@dataclass(frozen=True)
class Chain:
    lines: int = 10_000_000
    locations: int = 1
    prices: bool = False
    seed: int = 0
    customers: bool = True
    returns: float = 0.005
    """The share of lines that are returns. Four in five mirror a sale."""

    def write(self, path: Path) -> None:
        """Write the lines in date order, as CSV or Parquet according to the file's name."""
        batches = self._batches()
        first = next(batches)
        plain = csv.WriteOptions(quoting_style="none", quoting_header="none")
        with (
            parquet.ParquetWriter(path, first.schema)
            if path.suffix == ".parquet"
            else csv.CSVWriter(path, first.schema, write_options=plain)
        ) as writer:
            writer.write_table(first)
            for batch in batches:
                writer.write_table(batch)

    def write_tables(self, folder: Path) -> None:
        """Write the groups, stock and products that fill a workspace beside the sales."""
        random = self._random(3)
        days, grouped = np.indices(self._out.shape).reshape(2, -1)
        lead_times = random.integers(2, 15, PRODUCTS)
        cover = (lead_times + 7) * random.uniform(0.3, 3, PRODUCTS)
        tables = {
            "groups": {"group": [f"G{n:03}" for n in _GROUP], "product": _CODES[: len(_GROUP)]},
            "stock": {
                "date": FIRST_DAY + days,
                "product": _CODES[grouped],
                "in_stock": 1 - self._out.ravel(),
            },
            "products": {
                "product": _CODES,
                "lead_time": lead_times,
                "on_hand": (cover * self._popularity * self.lines / DAYS).round().astype(int),
                "price": self._prices,
                "cost": (0.7 * self._prices).round(2),
            },
        }
        for name, columns in tables.items():
            pd.DataFrame(columns).to_csv(folder / f"{name}.csv", index=False)

    def _random(self, stream: int) -> np.random.Generator:
        return np.random.default_rng([self.seed, stream])

    @cached_property
    def _popularity(self) -> np.ndarray:
        weights = self._random(0).lognormal(0, 1.2, PRODUCTS)
        return weights / weights.sum()

    @cached_property
    def _prices(self) -> np.ndarray:
        return self._random(1).lognormal(1.2, 0.6, PRODUCTS).round(2)

    @cached_property
    def _out(self) -> np.ndarray:
        """Whether each grouped product is out, by day and product."""
        spells = self._random(2).random((DAYS // OUTAGE_DAYS, len(_GROUP))) < OUT
        return spells.repeat(OUTAGE_DAYS, axis=0)

    def _batches(self) -> Iterator[pa.Table]:
        random = self._random(4)
        counts = np.diff(np.linspace(0, self.lines, DAYS // DAYS_A_BATCH + 1).astype(int))
        for batch, count in enumerate(counts):
            lines = self._draw(random, count, batch * DAYS_A_BATCH)
            product, customer = lines["product"], lines["customer"]
            columns = {
                "date": FIRST_DAY + lines["day"],
                "basket": lines["basket"] + counts[:batch].sum() // (MEAN_BASKET - 1),
                "customer": pa.array(customer, mask=customer == 0),
                "product": pc.take(pa.array(_CODES), product),
                "quantity": lines["quantity"],
            }
            if not self.customers:
                del columns["customer"]
            if self.prices:
                columns["price"] = self._prices[product]
            if self.locations > 1:
                shops = pa.array([f"S{number:03}" for number in range(self.locations)])
                columns["location"] = pc.take(shops, lines["location"])
            yield pa.table(columns)

    def _draw(self, random: np.random.Generator, count: int, start: int) -> dict[str, np.ndarray]:
        basket = np.cumsum(random.random(count) < 1 / MEAN_BASKET)
        baskets = basket[-1] + 1
        customers = random.integers(1, self.lines // LINES_A_CUSTOMER + 2, baskets)
        customers[random.random(baskets) > KNOWN_CUSTOMERS] = 0
        days = start + np.sort(random.integers(0, DAYS_A_BATCH, baskets))[basket]
        lines = {
            "day": days,
            "basket": basket,
            "customer": customers[basket],
            "product": self._bought(random, days),
            "quantity": random.geometric(0.7, count),
            "location": random.integers(0, self.locations, baskets)[basket],
        }
        returns = np.flatnonzero(random.random(count) < self.returns)
        sales = (returns * random.random(len(returns))).astype(int)
        for name in ("customer", "product", "quantity", "location"):
            lines[name][returns] = lines[name][sales]
        strays = random.random(len(returns)) < 0.2
        lines["quantity"][returns] = -(lines["quantity"][returns] + 7 * strays)
        return lines

    def _bought(self, random: np.random.Generator, days: np.ndarray) -> np.ndarray:
        products = random.choice(PRODUCTS, len(days), p=self._popularity)
        grouped = np.flatnonzero(products < len(_GROUP))
        missed = grouped[self._out[days[grouped], products[grouped]]]
        substitutes = _NEXT[products[missed]]
        switching = (random.random(len(missed)) < SWITCHING) & ~self._out[days[missed], substitutes]
        anything = random.integers(len(_GROUP), PRODUCTS, len(missed))
        products[missed] = np.where(switching, substitutes, anything)
        return products


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description="Write a simulated chain's sales lines.")
    parser.add_argument("path", type=Path, help="a .csv or .parquet file")
    parser.add_argument("--lines", type=int, default=Chain.lines)
    parser.add_argument("--locations", type=int, default=Chain.locations)
    parser.add_argument("--prices", action="store_true", help="add a price column")
    parser.add_argument("--tables", action="store_true", help="also groups, stock and products")
    parser.add_argument("--seed", type=int, default=Chain.seed)
    given = parser.parse_args(arguments)
    chain = Chain(given.lines, given.locations, given.prices, given.seed)
    chain.write(given.path)
    if given.tables:
        chain.write_tables(given.path.parent)


if __name__ == "__main__":
    main()
