"""How much avoidable loss each policy leaves in random delays, and how much stock it holds.

Avoidable loss is the units lost beyond those lost when the substitutes have ample stock.
"""

import argparse
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from benchmarks.delays import Family, random_delay
from eoq_core.schema.policy_names import ADJUSTED, DEFAULT, LOOKAHEAD, NORMAL, ORDER_POLICIES
from eoq_core.simulation.engine import Batch
from eoq_core.simulation.experiment import cap_rows
from eoq_core.simulation.from_scenario import experiment_of
from eoq_core.simulation.totals import run_policy

FAMILIES = (
    Family("usual"),
    Family("Poisson noise", variation=None),
    Family("calm demand", variation=(0.1, 0.2)),
    Family("unlike sellers", demand=(5, 100), evenness=0.5),
    Family("large orders", lot_days=(14, 30)),
    Family("few buyers move", variation=None, moving=(0.4, 0.7)),
    Family("small orders", lot_days=(3, 7)),
    Family("wild demand", variation=(0.4, 0.7)),
)
LONG_LEAD_TIMES = Family("lead times of 10 to 18 days", lead_days=(10, 18))
FORECAST = Family("a forecast whose level is 20% off", level_error=0.2)
COMPARED = ORDER_POLICIES
SHARE_OF_ADJUSTED, SHARE_OF_DEFAULT = 0.40, 0.07
OVERRUN_SHARE_OF_ADJUSTED, MOST_EXTRA_STOCK = 0.50, 0.02
AMPLE = 1e6


@dataclass(frozen=True)
class Score:
    """Means over the scenarios, in units, by policy."""

    avoidable: dict[str, float]
    stock: dict[str, float]

    def loss_against(self, policy: str) -> float:
        return self.avoidable[LOOKAHEAD] / self.avoidable[policy]

    @property
    def extra_stock(self) -> float:
        return self.stock[LOOKAHEAD] / self.stock[ADJUSTED] - 1

    @property
    def met(self) -> bool:
        return (
            self.loss_against(ADJUSTED) <= SHARE_OF_ADJUSTED
            and self.loss_against(DEFAULT) <= SHARE_OF_DEFAULT
            and self.extra_stock <= MOST_EXTRA_STOCK
        )

    @property
    def met_in_overrun(self) -> bool:
        return (
            self.loss_against(ADJUSTED) <= OVERRUN_SHARE_OF_ADJUSTED
            and self.extra_stock <= MOST_EXTRA_STOCK
        )


def score(batches: list[Batch]) -> Score:
    """Run each batch under every policy, and with ample substitutes, on the same demand."""
    unavoidable = np.mean([_lost_with_ample_stock(batch) for batch in batches])
    avoidable, stock = {}, {}
    for policy in (NORMAL, *COMPARED):
        totals = [run_policy(batch, policy) for batch in batches]
        lost = np.mean([total.lost.sum(axis=1) for total in totals])
        avoidable[policy] = float(lost if policy == NORMAL else lost - unavoidable)
        stock[policy] = float(np.mean([total.mean_stock.sum(axis=1) for total in totals]))
    return Score(avoidable, stock)


def _lost_with_ample_stock(batch: Batch) -> float:
    delayed = np.isfinite(batch.outages.start).any(axis=0)
    ample = replace(batch, on_hand=np.where(delayed, batch.on_hand, AMPLE))
    return float(run_policy(ample, DEFAULT).lost.sum(axis=1).mean())


def believing(times: float) -> Callable[[Batch], Batch]:
    """The planner's factors are so many times the true ones."""
    return lambda batch: replace(
        batch, planner=replace(batch.planner, factors=cap_rows(batch.factors * times))
    )


def expecting(days: int) -> Callable[[Batch], Batch]:
    """The planner expects the outage to end so many days after it really does."""
    return lambda batch: replace(
        batch, outages=replace(batch.outages, expected_end=batch.outages.end + days)
    )


MISTAKES = {
    "factors believed at half the truth": believing(0.5),
    "factors believed at 1.5 times the truth": believing(1.5),
    "the outage runs two weeks over": expecting(-14),
    "the outage ends a week early": expecting(7),
}


def _row(name: str, result: Score, verdict: str) -> str:
    losses = " | ".join(f"{result.avoidable[policy]:.1f}" for policy in (NORMAL, *COMPARED))
    return (
        f"| {name} | {losses} | {result.loss_against(ADJUSTED):.0%} "
        f"| {result.loss_against(DEFAULT):.1%} | {result.extra_stock:+.1%} | {verdict} |"
    )


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scenarios", type=int, default=60, help="in each family")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args(arguments)

    def batches(family: Family) -> list[Batch]:
        seeds = range(options.seed, options.seed + options.scenarios)
        return [experiment_of(random_delay(family, seed)).batch() for seed in seeds]

    print(
        "| Delays | Lost with no outage | Avoidable: default | adjusted | lookahead "
        f"| Of adjusted's (≤ {SHARE_OF_ADJUSTED:.0%}) | Of default's (≤ {SHARE_OF_DEFAULT:.0%}) "
        f"| Stock against adjusted (≤ {MOST_EXTRA_STOCK:.0%}) | Targets |"
    )
    print("| --- " * 9 + "|")
    for family in (*FAMILIES, FORECAST):
        result = score(batches(family))
        print(_row(family.name, result, "met" if result.met else "missed"), flush=True)
    usual = batches(FAMILIES[0])
    for family in (FAMILIES[0], LONG_LEAD_TIMES, FORECAST):
        result = score(list(map(expecting(-7), batches(family))))
        verdict = f"{'met' if result.met_in_overrun else 'missed'}: {OVERRUN_SHARE_OF_ADJUSTED:.0%}"
        print(_row(f"{family.name}; the outage runs a week over", result, verdict), flush=True)
    for name, mistake in MISTAKES.items():
        print(_row(f"usual; {name}", score(list(map(mistake, usual))), "none"), flush=True)


if __name__ == "__main__":
    main()
