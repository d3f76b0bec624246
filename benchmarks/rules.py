"""Step 2's association rules for 50 products of the simulated chain, in processor time."""

import argparse
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.chain import GROUP_SIZES, Chain
from eoq_core.intake.read import read_sales
from eoq_core.steps.step2_baskets.basket_index import basket_index
from eoq_core.steps.step2_baskets.rules import companion_rules, mined_rules

COMPANIONS = 8
TARGET = 2.0


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lines", type=int, default=Chain.lines)
    with TemporaryDirectory() as scratch:
        path = Path(scratch) / "sales.parquet"
        Chain(parser.parse_args(arguments).lines).write(path)
        sales = read_sales(path).sales
    index, group = basket_index(sales), sorted(sales.catalogue.index)[: GROUP_SIZES[0]]
    assert index is not None
    _ = index.together, index.holding, index.customers  # The matrix above the rules has made these.

    started = time.process_time()
    single = companion_rules(sales, group)
    # The chain's shoppers choose at random and have no companions, so the best sellers stand in.
    best = [(code,) for code in sales.catalogue.index.drop(group)[:COMPANIONS]]
    rows = [(code, companion) for code in group for companion in best]
    forced = single.reindex(range(len(rows)))
    forced["product"], forced["companions"] = zip(*rows, strict=True)
    mined_rules(sales, forced)
    print(
        f"{len(single)} companions found. With {COMPANIONS} to search for each product, and "
        f"mlxtend's import: {time.process_time() - started:.2f} s (target: {TARGET:g} s)."
    )


if __name__ == "__main__":
    main()
