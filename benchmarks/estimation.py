"""How long factors take: one group of several shapes, and `eoq factors` on 500 groups."""

from __future__ import annotations

import argparse
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.accuracy import Files, files_in, written
from benchmarks.chain import Chain
from eoq_core.examples.generator.vending import Experiment, run_experiment
from eoq_core.intake.read import read_sales, read_table
from eoq_core.steps.analysis import Evidence, analyse_group

GROUP_TARGET = 1.0
CATALOGUE_TARGET = 30.0


def row(work: str, seconds: float, baseline: str, target: float) -> str:
    verdict = "met" if seconds < target else "missed"
    return f"| {work} | {seconds:.2f} | {baseline} | {target:g} | {verdict} |"


def group_rows(name: str, files: Files) -> Iterator[str]:
    """The slowest of up to 20 groups of each size, once sales and stock are indexed."""
    sales = read_sales(files["sales"]).sales
    evidence = Evidence(sales, read_table("stock", [files["stock"]]).frame)
    table = read_table("groups", [files["groups"]]).frame
    groups = [list(members) for _, members in table.groupby("group")["product"]]
    analyse_group(evidence, groups[-1], rules=False)
    for size in sorted({min(map(len, groups)), max(map(len, groups))}):
        seconds = []
        for products in [group for group in groups if len(group) == size][:20]:
            started = time.perf_counter()
            analyse_group(evidence, products, rules=False)
            seconds.append(time.perf_counter() - started)
        yield row(f"one group of {size}, {name}", max(seconds), "", GROUP_TARGET)


def command_seconds(*line: str | Path) -> float:
    started = time.perf_counter()
    subprocess.run([sys.executable, "-m", "eoq_core", *line], check=True, capture_output=True)
    return time.perf_counter() - started


def catalogue_row(name: str, files: Files) -> str:
    tables = "--groups", files["groups"], "--stock", files["stock"]
    reading = command_seconds("read", files["sales"])
    seconds = command_seconds("factors", files["sales"], *tables)
    work = f"`eoq factors`, 500 groups, {name}"
    return row(work, seconds, f"`eoq read` alone: {reading:.1f}", CATALOGUE_TARGET)


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="holds the folder fresh-retail")
    parser.add_argument("--lines", type=int, default=Chain.lines)
    given = parser.parse_args(arguments)

    print("| Work | Seconds | Baseline | Target | |\n" + "| --- " * 5 + "|")
    with TemporaryDirectory() as name:
        scratch = Path(name)
        chain = Chain(given.lines, prices=True)
        chain.write(scratch / "sales.csv")
        chain.write_tables(scratch)
        files = files_in(scratch)
        print(catalogue_row(f"{given.lines:,} lines over two years", files), flush=True)
        cases = {
            "two years with customers": files,
            "60 machines over 10 weeks": written([run_experiment(0, Experiment())], scratch)[0],
        }
        if given.data and (given.data / "fresh-retail").is_dir():
            cases["fresh-retail's 12 stores"] = files_in(given.data / "fresh-retail")
        for case in cases.items():
            print(*group_rows(*case), sep="\n", flush=True)


if __name__ == "__main__":
    main()
