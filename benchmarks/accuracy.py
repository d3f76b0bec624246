"""How near `eoq factors` comes to known factors, beside the paper's gap formula.

Every figure is scored on what the command prints. `--data` names a folder that holds
simulated-plain, simulated-retail, simulated-slow, grocery-planted and fresh-retail.
"""

from __future__ import annotations

import argparse
import io
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from click.testing import CliRunner

from benchmarks.planting import grocer_folder, grocer_lines, grocer_types, plant_stockouts
from eoq_core.cli import eoq
from eoq_core.examples.generator import generate_shop
from eoq_core.examples.generator.design import Records
from eoq_core.examples.generator.vending import VendingExperiment, run_experiment

Files = dict[str, Path]
PARTS = ("folders", "placebo", "shops", "grocer", "vending")
PLACEBO_TARGET = 0.10
_CODES = {"from": "str", "to": "str"}


@dataclass(frozen=True)
class Target:
    error: float
    coverage: tuple[float, float] = (0.85, 0.98)


PLAIN, RETAIL, SLOW = Target(0.035), Target(0.045), Target(0.08)
RETAIL_WITHOUT_STOCK, GROCERY = Target(0.055), Target(0.12, (0.8, 1))
EXPERIMENTS = {
    "10 weeks, machines in turn": VendingExperiment(),
    "10 weeks, all machines at once": VendingExperiment(at_once=True),
    "10 irregular visits, uneven custom": VendingExperiment(visits=True, unrest=0.5),
    "2 weeks a machine": VendingExperiment(periods=2, removals=((0,),)),
    "two products only ever removed together": VendingExperiment(periods=5, removals=((0, 1),) * 2),
    "most buyers walk away": VendingExperiment(periods=6, switching=(0.05, 0.25)),
    "6 products, 30 machines": VendingExperiment(machines=30, products=6, periods=6),
}


def printed(files: Files, method: str, stock: bool = True) -> pd.DataFrame:
    line = ["factors", files["sales"], "--groups", files["groups"], "--method", method]
    line += ["--stock", files["stock"]] if stock else []
    result = CliRunner().invoke(eoq, list(map(str, line)), catch_exceptions=False)
    if result.exit_code:
        raise SystemExit(result.stderr)
    return pd.read_csv(io.StringIO(result.stdout), dtype=_CODES)


def score(name: str, cases: list[Files], target: Target | None, stock: bool = True) -> str:
    def scored(method: str) -> Iterator[pd.DataFrame]:
        for number, files in enumerate(cases):
            truth = pd.read_csv(files["truth"], dtype=_CODES).rename(columns={"factor": "true"})
            found = truth.merge(printed(files, method, stock), how="left").assign(case=number)
            yield found.assign(
                error=(found["factor"] - found["true"]).abs(),
                held=found["true"].between(found["low"], found["high"]),
            )

    ours, gap = pd.concat(scored("regression")), pd.concat(scored("gap"))
    error, held = ours["error"].mean(skipna=False), ours["held"].mean()
    worst = f" (worst {ours.groupby('case')['error'].mean().max():.3f})" if cases[1:] else ""
    verdict = " | "
    if target:
        least, most = target.coverage
        met = error <= target.error and least <= held <= most
        verdict = f"{target.error}; {least:.0%} to {most:.0%} | {'met' if met else 'missed'}"
    return (
        f"| {name} | {len(ours):,} | {error:.3f}{worst} | {gap['error'].mean():.3f} | "
        f"{held:.0%} | {gap['held'].mean():.0%} | {verdict} |"
    )


def files_in(folder: Path) -> Files:
    return {path.name.split(".")[0]: path for path in folder.iterdir()}


def written(shops: Iterable[Records], scratch: Path) -> list[Files]:
    cases = []
    for shop in shops:
        folder = scratch / str(len(list(scratch.iterdir())))
        folder.mkdir()
        shop.sales.to_parquet(folder / "sales.parquet", index=False)
        for name in ("stock", "groups", "truth"):
            getattr(shop, name).to_csv(folder / f"{name}.csv", index=False)
        cases.append(files_in(folder))
    return cases


def folder_rows(data: Path) -> Iterator[str]:
    for name, target, stock in (
        ("simulated-plain", PLAIN, True),
        ("simulated-retail", RETAIL, True),
        ("simulated-retail", RETAIL_WITHOUT_STOCK, False),
        ("simulated-slow", SLOW, True),
        ("grocery-planted", GROCERY, True),
    ):
        if (data / name).is_dir():
            label = name if stock else f"{name}, no stock file"
            yield score(label, [files_in(data / name)], target, stock)


def shop_rows(seeds: range, scratch: Path) -> Iterator[str]:
    for profile, target in (("plain", PLAIN), ("retail", RETAIL), ("slow", SLOW)):
        cases = written((generate_shop(seed, profile) for seed in seeds), scratch)
        yield score(f"generated {profile}", cases, target)
        if profile == "retail":
            yield score("generated retail, no stock file", cases, RETAIL_WITHOUT_STOCK, False)


def grocer_rows(seeds: range, scratch: Path) -> Iterator[str]:
    if folder := grocer_folder():
        lines, types = grocer_lines(folder), grocer_types(folder)
        cases = written((plant_stockouts(seed, lines, types) for seed in seeds), scratch)
        yield score("Complete Journey, planted afresh", cases, GROCERY)


def vending_rows(seeds: range, scratch: Path) -> Iterator[str]:
    for name, plan in EXPERIMENTS.items():
        cases = written((run_experiment(seed, plan) for seed in seeds), scratch)
        yield score(f"vending: {name}", cases, None)


def placebo(folder: Path, seed: int, scratch: Path) -> str:
    """Groups of four from four departments, among the products that most stores sell."""
    files, random = files_in(folder), np.random.default_rng(seed)
    by_product = pd.read_csv(files["sales"]).groupby("product")
    stores = by_product["location"].nunique()
    left = by_product["department"].first()[stores >= stores.max() / 2]
    left = left.sample(frac=1, random_state=random)
    members: list[tuple[int, str]] = []
    while len(group := left.drop_duplicates().head(4)) == 4:
        members += [(len(members), product) for product in group.index]
        left = left.drop(group.index)
    files["groups"] = scratch / "placebo.csv"
    pd.DataFrame(members, columns=["group", "product"]).to_csv(files["groups"], index=False)
    ours, gap = ((printed(files, method)["low"] > 0.02) for method in ("regression", "gap"))
    verdict = "met" if ours.mean() <= PLACEBO_TARGET else "missed"
    return (
        f"| fresh-retail, draw {seed} | {len(ours)} | {ours.mean():.1%} | {gap.mean():.1%} | "
        f"{PLACEBO_TARGET:.0%} | {verdict} |"
    )


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path)
    parser.add_argument("--seeds", type=int, default=3, help="how many of each generated kind")
    parser.add_argument("--first-seed", type=int, default=100)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    given = parser.parse_args(arguments)
    seeds = range(given.first_seed, given.first_seed + given.seeds)

    with TemporaryDirectory() as name:
        scratch = Path(name)
        rows = {
            "folders": folder_rows(given.data) if given.data else (),
            "shops": shop_rows(seeds, scratch),
            "grocer": grocer_rows(seeds, scratch),
            "vending": vending_rows(seeds, scratch),
        }
        print("| Data | Pairs | Error | Gap formula | Truth in interval | Gap formula | Target | |")
        print("| --- " * 8 + "|")
        for part in given.only:
            for row in rows.get(part, ()):
                print(row, flush=True)
        if "placebo" in given.only and given.data and (given.data / "fresh-retail").is_dir():
            print("\n| Placebo | Pairs | `low` above 0.02 | Gap formula | Target | |")
            print("| --- " * 6 + "|")
            for seed in seeds:
                print(placebo(given.data / "fresh-retail", seed, scratch), flush=True)


if __name__ == "__main__":
    main()
