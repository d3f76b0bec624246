"""What the look-ahead saves on a grocer's real demand, and how long a replay takes.

`--data` names a folder that holds grocery-planted and histories/weekly-chain.
"""

import argparse
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from scipy import sparse

import eoq_core as eoq
from benchmarks.chain import PRODUCTS, Chain
from benchmarks.forecast import Record, as_lines
from benchmarks.reading import run_python
from eoq_core.paths import DASHBOARD
from eoq_core.planning.replay.ordering import Contender
from eoq_core.planning.replay.record import PastRecord
from eoq_core.planning.replay.running import run_replay
from eoq_core.planning.replay.window import Refreshing, ReplayWindow
from eoq_core.schema.policy_names import ADJUSTED, DEFAULT, LOOKAHEAD
from eoq_core.service.results import Results

PARTS = ("delays", "demo", "best", "catalogue")
POLICIES = (DEFAULT, ADJUSTED, LOOKAHEAD)
CALENDARS = {"ordered on Mondays": "Monday", "ordered on any day": ""}
DELAY_DAYS, DELAY_STARTS = 28, (24, 71, 118)
"""Days of the replay, which fall on different weekdays."""
DELAY_TARGET = 0.5
RESAMPLES = 5_000
AMPLE = 1e6


class Grocer:
    """Real demand. The planner estimates the factors, and buyers follow the true ones."""

    def __init__(self, folder: Path, order_days: str) -> None:
        self.groups = pd.read_csv(folder / "groups.csv")
        listed = self.groups[["product"]].assign(lead_time=7, order_days=order_days)
        tables = {"stock": folder / "stock.csv", "groups": self.groups, "products": listed}
        self.results = results = Results(eoq.load(folder / "sales.csv.gz", **tables)._inputs)
        self.terms = results.replays.replayable_terms().select(list(listed["product"]))
        self.window = ReplayWindow.of(results.inputs.sales, results.today)
        self.refreshing = Refreshing.suited_to(len(listed))
        mornings = results.replays.past_mornings(self.window, self.refreshing)
        self.catalogue_on = cache(partial(mornings.catalogue_of, self.terms))
        truth = pd.read_csv(folder / "truth.csv")
        cells = [self.terms.products.get_indexer(truth[end]) for end in ("from", "to")]
        self.factors = sparse.csr_array((truth["factor"], cells), shape=(len(listed),) * 2)

    def lost(self, late: np.ndarray, start: int | None, ample: bool = False) -> np.ndarray:
        """Policies × products: the units lost. With `ample`, those not `late` never run out."""
        record = PastRecord.of(self.window, self.terms, self.results.substitutes.evidence(), None)
        # The stock file only says in or out, so its counts are no opening stock.
        counted = np.full(record.counted.shape, np.nan)
        counted[0, ~late] = AMPLE if ample else np.nan
        record = replace(record, counted=counted)
        if start is not None:
            record = record.with_delay(late, start, DELAY_DAYS)
        contenders = [Contender(policy) for policy in POLICIES]
        every = self.refreshing.forecast_days
        days = run_replay(record, contenders, self.catalogue_on, every, true_factors=self.factors)
        return days.lost.sum(axis=0, dtype=float)

    def extra_losses(self) -> dict[str, np.ndarray]:
        """Groups × policies: what delaying each member in turn adds to two kinds of loss."""
        place = self.groups.groupby("group").cumcount().to_numpy()
        members = pd.get_dummies(self.groups["group"]).to_numpy(float)
        usual, own, avoidable = self.lost(place < 0, None), [], []
        for late in (place == each for each in np.unique(place)):
            usual_if_ample = self.lost(late, None, ample=True)
            for start in DELAY_STARTS:
                extra = self.lost(late, start) - usual
                own.append(extra * ~late)
                avoidable.append(extra - (self.lost(late, start, ample=True) - usual_if_ample))
        return {
            "the substitutes' own buyers": (sum(own) @ members).T,
            "all that ample substitutes would prevent": (sum(avoidable) @ members).T,
        }


def delay_rows(folder: Path) -> Iterator[str]:
    yield "| Terms | Extra loss of | Default | Adjusted | Look-ahead | Ratio (90% interval) | |"
    yield "| --- " * 7 + "|"
    for name, order_days in CALENDARS.items():
        for kind, losses in Grocer(folder, order_days).extra_losses().items():
            # Delays of one group share its demand, so whole groups are drawn again.
            drawn = np.random.default_rng(0).choice(losses, (RESAMPLES, len(losses))).sum(axis=1)
            low, high = np.quantile(drawn[:, -1] / drawn[:, 0], [0.05, 0.95])
            total = losses.sum(axis=0)
            units, ratio = " | ".join(f"{each:,.0f}" for each in total), total[-1] / total[0]
            result = "met" if ratio <= DELAY_TARGET else "missed"
            interval = f"{low:.2f} to {high:.2f}"
            yield f"| {name} | {kind} | {units} | {ratio:.2f} ({interval}) | {result} |"


def _timed(work: str, target: int, folder: Path, *line: str | Path) -> str:
    run = run_python(["-m", "eoq_core", *map(str, line)], folder / "printed.csv")
    result = "met" if run.seconds <= target else "missed"
    return f"| {work} | {run}, {run.gigabytes:.1f} GB | {target} s | {result} |"


def _flags(folder: Path, *tables: str) -> list[str]:
    return [f"--{table}={next(folder.glob(f'{table}.*'))}" for table in tables]


def demo_row(scratch: Path) -> str:
    files = _flags(DASHBOARD / "data" / "demo", "sales", "products", "groups", "stock")
    return _timed("`eoq replay`, the demo", 10, scratch, "replay", *files)


def best_row(history: Path, scratch: Path) -> str:
    record = Record.read(history)
    assert record.in_stock is not None and record.categories is not None
    terms = {"lead_time": 14, "review_period": 7, "on_hand": 3, "price": 2, "cost": 1}
    tables = {
        "sales": as_lines(record.sold, "quantity").query("quantity > 0").merge(record.categories),
        "stock": as_lines(record.in_stock.loc[:, : record.sold.columns[-1]], "in_stock"),
        "products": record.sold.index.to_frame(index=False).assign(**terms, holding_cost=10.4),
    }
    for name, table in tables.items():
        table.to_csv(scratch / f"{name}.csv", index=False)
    today = f"--today={record.sold.columns[-1] + pd.Timedelta(days=7):%F}"
    work = f"`eoq plan --service-level best`, {len(record.sold)} series"
    return _timed(
        work, 10, scratch, "plan", "--service-level=best", today, *_flags(scratch, *tables)
    )


def catalogue_row(lines: int, scratch: Path) -> str:
    chain = Chain(lines, customers=False, returns=0)
    chain.write(scratch / "sales.parquet")
    chain.write_tables(scratch)
    files = _flags(scratch, "sales", "products", "groups", "stock")
    work = f"`eoq replay`, {PRODUCTS:,} products, 500 groups, 26 weeks"
    return _timed(work, 120, scratch, "replay", *files)


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--lines", type=int, default=Chain.lines, help="of the large catalogue")
    given = parser.parse_args(arguments)
    timings: dict[str, Callable[[Path], str]] = {"demo": demo_row}
    timings["catalogue"] = partial(catalogue_row, given.lines)
    if given.data:
        timings["best"] = partial(best_row, given.data / "histories" / "weekly-chain")
        if "delays" in given.only:
            print(*delay_rows(given.data / "grocery-planted"), "", sep="\n", flush=True)
    print("| Work | Measured | Target | Result |\n| --- | --- | --- | --- |")
    for part in [part for part in given.only if part in timings]:
        with TemporaryDirectory() as scratch:
            print(timings[part](Path(scratch)), flush=True)


if __name__ == "__main__":
    main()
