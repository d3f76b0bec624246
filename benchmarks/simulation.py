"""The simulation's speed: against stockpyl's simulator, and from the command line.

stockpyl is not a requirement, since it pins old versions of other packages. To compare with it:
pip install --no-deps stockpyl networkx tabulate tqdm jsonpickle
"""

import argparse
import importlib.util
import subprocess
import sys
import timeit
from collections.abc import Callable

from benchmarks.delays import Family, random_delay
from eoq_core.paths import DATA
from eoq_core.simulation.from_scenario import experiment_of
from eoq_core.simulation.policies import POLICIES
from eoq_core.simulation.scenario import Scenario
from eoq_core.simulation.simulate import simulate

TIMES_STOCKPYL = 1_500
STOCKPYL_RUNS = 2


def _seconds(work: Callable[[], object]) -> float:
    return min(timeit.repeat(work, number=1, repeat=3))


def _stockpyl_rate(scenario: Scenario) -> float:
    """Product-periods a second for the same products and reorder points, without substitution."""
    from stockpyl.sim import simulation
    from stockpyl.supply_chain_network import single_stage_system

    points = experiment_of(scenario).batch(steady=True).group.usual_point[0]
    networks = [
        single_stage_system(
            holding_cost=product.holding_cost / scenario.periods_a_year,
            stockout_cost=product.penalty,
            demand_type="N",
            mean=product.demand,
            standard_deviation=product.demand_sd,
            policy_type="rQ",
            reorder_point=point,
            order_quantity=product.order_quantity,
            shipment_lead_time=int(product.lead_time),
            initial_inventory_level=product.on_hand,
        )
        for product, point in zip(scenario.products, points, strict=True)
    ]

    def run_all() -> None:
        for network in networks * STOCKPYL_RUNS:
            simulation(network, scenario.periods, progress_bar=False, consistency_checks="N")

    return STOCKPYL_RUNS * len(networks) * scenario.periods / _seconds(run_all)


def _rate_row(work: str, rate: float, peer: float | None) -> str:
    target = f"{TIMES_STOCKPYL:,} times"
    if peer is None:
        return f"| {work} | {rate:,.0f} | stockpyl is not installed | {target} | not measured |"
    result = "met" if rate >= TIMES_STOCKPYL * peer else "missed"
    measured = f"{rate:,.0f} ({rate / peer:,.0f} times)"
    return f"| {work} | {measured} | stockpyl: {peer:,.0f} | {target} | {result} |"


def _second_row(work: str, seconds: float) -> str:
    return f"| {work} | {seconds:.2f} s | | 1 s | {'met' if seconds < 1 else 'missed'} |"


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.parse_args(arguments)

    scenario = random_delay(Family("usual"), seed=0, products=10, runs=1_000)
    cells = scenario.runs * len(scenario.products) * scenario.periods
    every = _seconds(lambda: simulate(scenario).to_dict())
    default = _seconds(lambda: simulate(scenario, ["default"]))
    peer = _stockpyl_rate(scenario) if importlib.util.find_spec("stockpyl") else None
    command = [sys.executable, "-m", "eoq_core", "simulate", str(DATA / "published-example.json")]
    start_up = _seconds(lambda: subprocess.run(command, check=True, capture_output=True))

    print("| Work | Measured | Baseline | Target | Result |\n| --- | --- | --- | --- | --- |")
    print(_second_row("1,000 runs of 10 products over 90 days, all policies", every))
    print(_rate_row("product-periods a second, default policy", cells / default, peer))
    print(_rate_row("product-periods a second, all policies", len(POLICIES) * cells / every, peer))
    print(_second_row("`eoq simulate` on the published example", start_up))


if __name__ == "__main__":
    main()
