"""Simulated sales lines of a chain: 5,000 products over two years, with baskets and returns.

python -m benchmarks.chain sales.csv
python -m benchmarks.chain sales.parquet --lines 100000000 --locations 200
"""

import argparse
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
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
RETURNS = 0.005
"""The share of lines that are returns. Four in five mirror a sale."""


@dataclass(frozen=True)
class Chain:
    lines: int = 10_000_000
    locations: int = 1
    prices: bool = False
    seed: int = 0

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

    def _batches(self) -> Iterator[pa.Table]:
        random = np.random.default_rng(self.seed)
        popularity = random.lognormal(0, 1.2, PRODUCTS)
        prices = random.lognormal(1.2, 0.6, PRODUCTS).round(2)
        codes = pa.array([f"P{number:04}" for number in range(PRODUCTS)])
        counts = np.diff(np.linspace(0, self.lines, DAYS // DAYS_A_BATCH + 1).astype(int))
        for batch, count in enumerate(counts):
            lines = self._draw(random, count, popularity / popularity.sum())
            product, customer = lines["product"], lines["customer"]
            columns = {
                "date": FIRST_DAY + batch * DAYS_A_BATCH + lines["day"],
                "basket": lines["basket"] + counts[:batch].sum() // (MEAN_BASKET - 1),
                "customer": pa.array(customer, mask=customer == 0),
                "product": pc.take(codes, product),
                "quantity": lines["quantity"],
            }
            if self.prices:
                columns["price"] = prices[product]
            if self.locations > 1:
                shops = pa.array([f"S{number:03}" for number in range(self.locations)])
                columns["location"] = pc.take(shops, lines["location"])
            yield pa.table(columns)

    def _draw(
        self, random: np.random.Generator, count: int, popularity: np.ndarray
    ) -> dict[str, np.ndarray]:
        basket = np.cumsum(random.random(count) < 1 / MEAN_BASKET)
        baskets = basket[-1] + 1
        customers = random.integers(1, self.lines // LINES_A_CUSTOMER + 2, baskets)
        customers[random.random(baskets) > KNOWN_CUSTOMERS] = 0
        lines = {
            "day": np.sort(random.integers(0, DAYS_A_BATCH, baskets))[basket],
            "basket": basket,
            "customer": customers[basket],
            "product": random.choice(PRODUCTS, count, p=popularity),
            "quantity": random.geometric(0.7, count),
            "location": random.integers(0, self.locations, baskets)[basket],
        }
        returns = np.flatnonzero(random.random(count) < RETURNS)
        sales = (returns * random.random(len(returns))).astype(int)
        for name in ("customer", "product", "quantity", "location"):
            lines[name][returns] = lines[name][sales]
        strays = random.random(len(returns)) < 0.2
        lines["quantity"][returns] = -(lines["quantity"][returns] + 7 * strays)
        return lines


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description="Write a simulated chain's sales lines.")
    parser.add_argument("path", type=Path, help="a .csv or .parquet file")
    parser.add_argument("--lines", type=int, default=Chain.lines)
    parser.add_argument("--locations", type=int, default=Chain.locations)
    parser.add_argument("--prices", action="store_true", help="add a price column")
    parser.add_argument("--seed", type=int, default=Chain.seed)
    given = parser.parse_args(arguments)
    Chain(given.lines, given.locations, given.prices, given.seed).write(given.path)


if __name__ == "__main__":
    main()
