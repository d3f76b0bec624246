"""`eoq read` on a simulated chain's lines, against a bare DuckDB read, sum, sort and write.

Each runs as a process of its own, start-up included. Peak memory is not measured on Windows.
"""

import argparse
import math
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, replace
from pathlib import Path

from benchmarks.chain import Chain

GIGABYTE = 1e9
_BARE = """import sys, duckdb
duckdb.sql("SET enable_progress_bar = false")
lines = duckdb.read_csv(sys.argv[1])
key = ", ".join(name for name in ("date", "product", "location") if name in lines.columns)
lines.aggregate(f"{key}, sum(quantity)").order(key).write_csv(sys.argv[2])"""

# Without customers nearly every sale is one that some return might cancel, which is the most work.
_CHAINS = {
    "no returns": Chain(prices=True, customers=False, returns=0),
    "returns and customers": Chain(),
    "returns, no customers": Chain(prices=True, customers=False),
    "returns, customers, 200 locations": Chain(locations=200),
}
_PARQUET = ("returns and customers", "returns, customers, 200 locations")


@dataclass(frozen=True)
class Run:
    seconds: float
    processor_seconds: float = math.nan
    gigabytes: float = math.nan

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s ({self.processor_seconds:.1f} s of processor time)"


def run_python(arguments: list[str], output: Path) -> Run:
    start = time.perf_counter()
    with output.open("wb") as printed:
        process = subprocess.Popen([sys.executable, *arguments], stdout=printed)
        if sys.platform == "win32":
            process.wait()
            used = []
        else:
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
            peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
            used = [usage.ru_utime + usage.ru_stime, peak / GIGABYTE]
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, arguments)
    return Run(time.perf_counter() - start, *used)


def _read(chain: Chain, path: Path) -> Run:
    chain.write(path)
    return run_python(["-m", "eoq_core", "read", str(path)], path.with_name("read.out"))


def _report(work: str, run: Run, baseline: Run, limits: tuple[float, float]) -> None:
    most_times, most_memory = limits
    times = run.seconds / baseline.seconds
    memory = "met" if run.gigabytes <= most_memory else "missed"
    print(
        f"| {work}: time | {run}, {times:.1f}× | {baseline} | {most_times}× "
        f"| {'met' if times <= most_times else 'missed'} |\n"
        f"| {work}: peak memory | {run.gigabytes:.2f} GB | {baseline.gigabytes:.2f} GB "
        f"| {most_memory} GB | {'not measured' if math.isnan(run.gigabytes) else memory} |",
        flush=True,
    )


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lines", type=int, default=Chain.lines, help="in the smaller files")
    parser.add_argument("--only", choices=["csv", "parquet"])
    given = parser.parse_args(arguments)
    chains = {name: replace(chain, lines=given.lines) for name, chain in _CHAINS.items()}
    print("| Work | Measured | Baseline | Target | Result |\n| --- | --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for kind, chain in chains.items() if given.only != "parquet" else ():
            ours = _read(chain, folder / "sales.csv")
            files = [str(folder / "sales.csv"), str(folder / "bare.csv")]
            bare = run_python(["-c", _BARE, *files], folder / "bare.out")
            _report(f"{chain.lines:,} lines of CSV ({kind}), against DuckDB", ours, bare, (3, 1.5))
        for kind in _PARQUET if given.only != "csv" else ():
            tenfold = replace(chains[kind], lines=10 * given.lines)
            small = _read(chains[kind], folder / "small.parquet")
            large = _read(tenfold, folder / "large.parquet")
            work = f"{tenfold.lines:,} lines of Parquet ({kind}), against a tenth"
            _report(work, large, small, (12, 4))


if __name__ == "__main__":
    main()
