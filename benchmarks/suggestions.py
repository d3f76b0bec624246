"""How often a product's first suggestion is of its own type, at a real grocer.

The data is 84.51°'s Complete Journey. Each case is written to a sales file with no names or
categories, and goes through the same reading and suggesting as `eoq suggest`.
"""

from __future__ import annotations

import argparse
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from benchmarks.planting import NO_GROCER, grocer_folder, grocer_lines, grocer_types
from eoq_core.intake.read import read_sales
from eoq_core.schema.sales import Sales
from eoq_core.steps.step1_groups.suggestions import suggest_substitutes
from eoq_core.steps.step2_baskets.basket_index import basket_index

TARGET = 0.70


@dataclass(frozen=True)
class Case:
    work: str
    lines: pd.DataFrame
    target: float | None = None


def cases(lines: pd.DataFrame) -> Iterator[Case]:
    """The weights were fitted on the even-numbered households' purchases of the best 1,000."""
    rank = lines["product"].map(
        lines["product"].value_counts().rank(method="first", ascending=False)
    )
    best = lines[rank <= 1_000]
    by_units = lines.groupby("product")["quantity"].sum().nlargest(1_000).index
    yield Case("1,000 best sellers, by lines", best, TARGET)
    yield Case("1,000 best sellers, by units", lines[lines["product"].isin(by_units)], TARGET)
    yield Case("even households (fitted on)", best[best["customer"] % 2 == 0])
    yield Case("odd households (held out)", best[best["customer"] % 2 == 1])
    yield Case("the next 1,000 products (held out)", lines[rank.between(1_001, 2_000)])
    yield Case("5,000 best sellers", lines[rank <= 5_000])
    yield Case("1,000 without prices", best.drop(columns="price"))
    yield Case("1,000 without customers", best.drop(columns="customer"))
    yield Case("1,000 with baskets only", best.drop(columns=["customer", "price"]))
    yield Case("1,000 without baskets or customers", best.drop(columns=["customer", "basket"]))


def measure(case: Case, types: pd.Series) -> str:
    with TemporaryDirectory() as folder:
        path = Path(folder) / "sales.parquet"
        case.lines.to_parquet(path, index=False)
        sales = read_sales(path).sales
    started = time.process_time()
    first = suggest_substitutes(sales, top=1).set_index("product")["suggestion"]
    seconds = time.process_time() - started

    own = types.reindex(sales.catalogue.index)
    right = (first.map(types).reindex(own.index) == own).mean()
    possible = (own.notna() & own.duplicated(keep=False)).mean()
    lift = highest_lift(sales)
    baseline = "" if lift is None else f"{(lift.map(types) == own).mean():.1%}"
    verdict = " | "
    if case.target:
        verdict = f"{case.target:.0%} | {'met' if right >= case.target else 'missed'}"
    return (
        f"| {case.work} | {right:.1%} | {baseline} | {possible:.1%} | {seconds:.1f} | {verdict} |"
    )


def highest_lift(sales: Sales) -> pd.Series | None:
    """The usual market-basket answer: each product's partner of highest lift."""
    if (index := basket_index(sales)) is None:
        return None
    lifts = index.together[:-1, :-1] / np.maximum(index.holding.sum(axis=1)[:-1], 1)
    return pd.Series(index.products[lifts.tocsr().argmax(axis=1)], index.products)


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="holds transactions.parquet and products.parquet")
    folder = parser.parse_args(arguments).data
    if folder is None or not (folder / "transactions.parquet").exists():
        folder = grocer_folder()
    if folder is None:
        print(NO_GROCER)
        return
    types = grocer_types(folder)

    print("| Work | Same type | Baseline: highest lift | Most possible | CPU s | Target | |")
    print("| --- | --- | --- | --- | --- | --- | --- |")
    for case in cases(grocer_lines(folder)):
        print(measure(case, types), flush=True)


if __name__ == "__main__":
    main()
