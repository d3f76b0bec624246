"""What rests on the net cost of a missed sale: past stockouts, a budget, and the Range screen.

python -m benchmarks.net_cost [losses] [budget] [speed]
"""

import argparse
import tempfile
import time
from collections.abc import Callable, Iterator
from datetime import date, timedelta
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import eoq_core as eoq
from benchmarks.chain import DAYS, FIRST_DAY, PRODUCTS, Chain
from benchmarks.planting import (
    NO_GROCER,
    grocer_folder,
    grocer_lines,
    grocer_types,
    plant_stockouts,
)
from eoq_core.planning.spending import WAITS_DAYS
from eoq_core.service.results import Results

SEEDS, CASES, DRAWS = 3, 100, 4_000
MISSED_TARGET, WON_BACK_TARGET, SAVING_TARGET = 0.10, 0.15, 0.02
BUDGET_SECONDS, RANGE_SECONDS = 2, 10


def _row(measure: str, found: str, target: str = "", met: bool | None = None) -> str:
    return (
        f"| {measure} | {found} | {target} | {'' if met is None else 'met' if met else 'missed'} |"
    )


def losses_rows() -> Iterator[str]:
    """The truth is the real lines that the planted stockouts moved or dropped."""
    if (folder := grocer_folder()) is None:
        yield _row("`eoq losses` on planted stockouts", NO_GROCER)
        return
    lines, types = grocer_lines(folder), grocer_types(folder)
    errors, covered, found_unaided = [], [], []
    for seed in range(SEEDS):
        planted = plant_stockouts(seed, lines, types)
        members, start = planted.groups["product"], lines["date"].min().date()
        missed = (
            lines.merge(planted.stock.query("on_hand == 0")).groupby("product")["quantity"].sum()
        )
        real, left = (
            each.loc[each["product"].isin(members), "quantity"].sum()
            for each in (lines, planted.sales)
        )
        truth = np.array([missed.sum(), missed.sum() - (real - left)])

        data = eoq.load(planted.sales, stock=planted.stock, groups=planted.groups)
        table = eoq.stockout_losses(data, start=start).table.set_index("product")
        errors.append(table.reindex(members)[["missed", "recovered"]].sum().to_numpy() / truth - 1)

        # At a margin of 1 and with no substitutes, the interval is that of the units missed.
        terms = pd.DataFrame({"product": members, "price": 2, "cost": 1})
        data = eoq.load(planted.sales, stock=planted.stock, products=terms)
        table = (
            eoq.stockout_losses(data, start=start).table.set_index("product").reindex(missed.index)
        )
        covered += list(missed.between(table["net_cost_low"], table["net_cost_high"]))

        table = eoq.stockout_losses(eoq.load(planted.sales), start=start).table
        found_unaided.append(table.loc[table["product"].isin(members), "missed"].sum() / truth[0])
    targets = {"units missed": MISSED_TARGET, "units won back": WON_BACK_TARGET}
    for (name, target), each in zip(targets.items(), np.array(errors).T, strict=True):
        found = ", ".join(f"{error:+.1%}" for error in each)
        met = np.abs(each).max() <= target
        yield _row(f"planted stockouts in real baskets: {name}", found, f"within {target:.0%}", met)
    yield _row("products whose 90% interval holds the units missed", f"{np.mean(covered):.0%}")
    yield _row("units missed that show without the stock file", f"{np.mean(found_unaided):.0%}")


def _shortfall(random: np.random.Generator) -> float:
    """By what share a budget saves less than the best orders, in one random case of five lines."""
    rate, lead_time = random.uniform(2, 12, 5), random.integers(2, 10, 5)
    cost, margin = random.uniform(1, 6, 5).round(2), random.uniform(0.3, 4, 5).round(2)
    terms = pd.DataFrame(
        {
            "product": list("ABCDE"),
            "demand": rate,
            "demand_sd": rate * random.uniform(0.1, 0.5, 5),
            "lead_time": lead_time,
            "review_period": WAITS_DAYS,
            "on_hand": (rate * lead_time * random.uniform(0, 1.5, 5)).round(),
            "price": cost + margin,
            "cost": cost,
            "pack_size": random.choice([6, 12, 24], 5),
            "min_order": random.choice([0, 0, 24], 5),
            "supplier": list("SSSTT"),
            "min_order_value": [random.choice([0, 150])] * 3 + [0, 0],
        }
    )
    data = eoq.load(products=terms)

    def ordered(budget: float | None) -> np.ndarray:
        return (
            eoq.plan_orders(data, budget=budget)
            .table.sort_values("product")["order_now"]
            .to_numpy()
        )

    wanted = ordered(None)
    budget = random.uniform(0.2, 0.9) * wanted @ cost
    before, after = (
        random.normal(rate * days, terms["demand_sd"] * np.sqrt(days), (DRAWS, 5)).clip(0)
        for days in (lead_time, WAITS_DAYS)
    )
    need = (after - (terms["on_hand"].to_numpy() - before).clip(0)).clip(0)
    amounts = [
        [
            0,
            *(
                units
                for units in np.arange(line.pack_size, most + 1, line.pack_size)
                if units >= line.min_order
            ),
        ]
        for line, most in zip(terms.itertuples(), wanted, strict=True)
    ]
    savings = [
        {units: margin[at] * np.minimum(need[:, at], units).mean() for units in amounts[at]}
        for at in range(5)
    ]
    minimum = terms["min_order_value"][0] * (wanted[:3] @ cost[:3] >= terms["min_order_value"][0])
    tried = np.array(list(product(*amounts)))
    first = tried[:, :3] @ cost[:3]
    tried = tried[(tried @ cost <= budget) & ((first == 0) | (first >= minimum))]
    saved = np.sum([pd.Series(tried[:, at]).map(savings[at]) for at in range(5)], axis=0)
    (ours,) = np.flatnonzero((tried == ordered(budget)).all(axis=1))
    return 1 - saved[ours] / saved.max() if saved.max() else 0.0


def budget_rows() -> Iterator[str]:
    """Brute force values every allowed order on simulated demand, not by the product's formula."""
    random = np.random.default_rng(0)
    short = np.array([_shortfall(random) for _ in range(CASES)])
    found = f"{short.mean():.2%} less on average, and {short.max():.1%} at worst"
    measure = f"a budget's saving against brute force, {CASES} cases"
    yield _row(measure, found, f"within {SAVING_TARGET:.0%}", short.max() <= SAVING_TARGET)


def speed_rows() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as name:
        folder, chain = Path(name), Chain(3_000_000, customers=False, returns=0)
        chain.write(folder / "sales.parquet")
        chain.write_tables(folder)
        tables: dict[str, Any] = {
            name: folder / f"{name}.csv" for name in ("products", "groups", "stock")
        }
        data = eoq.load(folder / "sales.parquet", **tables)
    today = date.fromisoformat(str(FIRST_DAY)) + timedelta(DAYS)
    results = Results(data._inputs.with_settings(today=today, review_period=7))
    results.plans.catalogue()

    def seconds(work: Callable[[], object]) -> float:
        start = time.process_time()
        work()
        return time.process_time() - start

    plain, table = seconds(results.plans.plan), results.plans.plan().table
    lines, budget = (table["order_now"] > 0).sum(), table["order_value"].sum() / 2
    review = results.range.review
    work: dict[str, tuple[Callable[[], object], int]] = {
        f"a budget, {lines:,} lines": (lambda: results.plans.plan(budget=budget), BUDGET_SECONDS),
        "Range: past stockouts": (results.range.losses, RANGE_SECONDS),
        "Range: which outages would hurt most": (
            lambda: results.plans.risks(None, 28),
            RANGE_SECONDS,
        ),
        "Range: what could go": (lambda: review().without(review().proposed), RANGE_SECONDS),
    }
    for name, (run, target) in work.items():
        taken = seconds(run)
        found = f"{taken:.1f} s of CPU, {taken / plain:.1f} times the order list"
        yield _row(f"{PRODUCTS:,} products, {name}", found, f"{target} s", taken <= target)


PARTS = {"losses": losses_rows, "budget": budget_rows, "speed": speed_rows}


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    chosen = parser.parse_args(arguments).parts or list(PARTS)
    if unknown := set(chosen) - set(PARTS):
        parser.error(f"There is no part '{min(unknown)}'. Choose from {', '.join(PARTS)}.")
    print("| Measure | Found | Target | Result |\n| --- | --- | --- | --- |")
    for part in chosen:
        for row in PARTS[part]():
            print(row, flush=True)


if __name__ == "__main__":
    main()
