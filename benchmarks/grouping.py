"""Steps 1 and 2 on a real grocer's sales, with no names, categories or stock records.

The data is 84.51°'s Complete Journey, and its product types are the truth. The signs' weights were
fitted on the 1,000 best sellers. Each case is a sales file that holds only the products it names.
"""

from __future__ import annotations

import argparse
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

import eoq_core
from benchmarks.planting import NO_GROCER, grocer_folder, grocer_lines, grocer_types
from eoq_core.steps.step1_groups.proposals import SURE

CASES = {
    "the 1,000 best sellers (fitted on)": range(1_000),
    "the 2,000 best sellers": range(2_000),
    "every second of the best 4,000": range(1, 4_000, 2),
    "ranks 1,001 to 3,000 (none fitted on)": range(1_000, 3_000),
    "the 5,000 best sellers": range(5_000),
}
FITTED = 1_000
ALIKE = 3
MOST_GROUPS = 150
DRAWS = 3
"""Of planted groups. One draw alone leaves a share uncertain by about four points."""


def proposal_scores(proposed: pd.DataFrame, types: pd.Series, among: pd.Index) -> str:
    """Of the products `among`: their siblings of the same type, and those placed with one."""
    members = proposed.assign(type=proposed["product"].map(types)).set_index("product")
    siblings = members.groupby("group")["group"].transform("size") - 1
    same = (members.groupby(["group", "type"])["group"].transform("size") - 1).fillna(0)
    could_be = (types.notna() & types.duplicated(keep=False))[among]
    counted = members.index.isin(among)
    sure = counted & (members["confidence"] >= SURE)
    right = same / siblings
    placed = (same[counted] > 0).sum() / could_be.sum()
    return f"{right[counted].mean():.0%} | {right[sure].mean():.0%} | {placed:.0%}"


def planted_groups(types: pd.Series, among: pd.Index, seed: int) -> pd.DataFrame:
    """For each type, three of its products and then a stranger of another type, all at random."""
    random = np.random.default_rng(seed)
    typed = types[among].dropna()
    kinds = typed.value_counts().loc[lambda count: count >= ALIKE].index.sort_values()
    rows = []
    for kind in random.permutation(kinds)[:MOST_GROUPS]:
        alike = random.choice(typed.index[typed == kind], ALIKE, replace=False)
        stranger = random.choice(typed.index[typed != kind])
        rows += [(kind, product) for product in (*alike, stranger)]
    return pd.DataFrame(rows, columns=["group", "product"])


def stranger_scores(sales: Path, groups: pd.DataFrame) -> list[float]:
    """The stranger's pairs marked 0, the alike pairs kept, and the mean factor to the stranger."""
    data = eoq_core.load(sales, groups=groups)
    pairs, factors = eoq_core.judge_pairs(data).table, eoq_core.estimate_factors(data).table
    stranger = groups.groupby("group")["product"].last()
    with_stranger = pairs["product_b"] == pairs["group"].map(stranger)
    ends = pairs.loc[with_stranger, ["product_a", "product_b"]].set_axis(["from", "to"], axis=1)
    marked, kept = 1 - pairs["dependent"][with_stranger], pairs["dependent"][~with_stranger]
    return [marked.mean(), kept.mean(), ends.merge(factors)["factor"].mean()]


def growth(scratch: Path) -> str:
    """How much longer ten times the products take, when all their names share words."""
    random, seconds = np.random.default_rng(0), []
    for size in (200, 200, 2_000):  # The first run pays for the imports.
        product = np.tile(np.arange(size), 60)
        pd.DataFrame(
            {
                "date": pd.date_range("2026-01-01", periods=60).repeat(size),
                "product": [f"P{number}" for number in product],
                "name": [f"Tea kind{number // 4} {100 * (number % 4 + 1)}g" for number in product],
                "quantity": random.poisson(5, len(product)),
            }
        ).to_parquet(scratch / "teas.parquet")
        data, started = eoq_core.load(scratch / "teas.parquet"), time.process_time()
        eoq_core.propose_groups(data)
        seconds.append(time.process_time() - started)
    return f"2,000 teas take {seconds[2]:.2f} CPU s, {seconds[2] / seconds[1]:.0f} times 200."


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=100)
    seed = parser.parse_args(arguments).seed
    with TemporaryDirectory() as scratch:
        print(growth(Path(scratch)))
    if (folder := grocer_folder()) is None:
        print(NO_GROCER)
        return
    lines, all_types = grocer_lines(folder), grocer_types(folder)
    ranked = lines["product"].value_counts().index

    print(
        "| Products | Siblings of the same type | In sure proposals "
        "| Placed with one of their type | Stranger's pairs marked 0 | Alike pairs kept "
        "| Factor to the stranger | CPU s to propose |"
    )
    print("| --- " * 8 + "|\n| target | 80% | | 75% | 75% | 90% | 0.05 | 20 for 5,000 |")
    with TemporaryDirectory() as scratch:
        for name, ranks in CASES.items():
            products, sales = ranked[ranks], Path(scratch) / "sales.parquet"
            lines[lines["product"].isin(products)].to_parquet(sales, index=False)
            data, types = eoq_core.load(sales), all_types.reindex(products)
            started = time.process_time()
            proposed = eoq_core.propose_groups(data).table
            seconds = f"{time.process_time() - started:.1f}"
            rows = [(name, products, seconds)]
            if ranks == range(2_000):
                rows.append(("of those, the 1,000 not fitted on", products[FITTED:], ""))
            for label, among, took in rows:
                draws = (planted_groups(types, among, seed + draw) for draw in range(DRAWS))
                marked, kept, factor = np.mean([stranger_scores(sales, d) for d in draws], axis=0)
                strangers = f"{marked:.0%} | {kept:.0%} | {factor:.3f}"
                scores = proposal_scores(proposed, types, among)
                print(f"| {label} | {scores} | {strangers} | {took} |", flush=True)


if __name__ == "__main__":
    main()
