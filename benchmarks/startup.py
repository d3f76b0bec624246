"""How long the quickest commands take, from start to exit, beside Python doing nothing."""

import statistics
import subprocess
import sys
import time

from eoq_core.paths import DATA

REPEATS = 11
_EOQ = ["-m", "eoq_core"]
COMMANDS = {
    "`python -c pass`": ["-c", "pass"],
    "`eoq --help`": [*_EOQ, "--help"],
    "`eoq simulate`, published example": [*_EOQ, "simulate", str(DATA / "published-example.json")],
}


def seconds(arguments: list[str]) -> float:
    start = time.perf_counter()
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True)
    return time.perf_counter() - start


def main() -> None:
    medians = {
        name: statistics.median(seconds(arguments) for _ in range(REPEATS))
        for name, arguments in COMMANDS.items()
    }
    bare = next(iter(medians.values()))
    print(f"| Command | Median of {REPEATS} | ÷ bare Python |\n| --- | --- | --- |")
    for name, median in medians.items():
        print(f"| {name} | {median:.2f} s | {median / bare:.0f} |")


if __name__ == "__main__":
    main()
