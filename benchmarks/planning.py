"""The order list and the risk ranking for a simulated catalogue of 5,000 products."""

import argparse
import time
from collections.abc import Callable
from dataclasses import replace
from datetime import date
from functools import partial

import numpy as np
import pandas as pd

from eoq_core.inventory.terms import product_terms
from eoq_core.output.text.reasons import with_reasons
from eoq_core.planning.catalogue import Catalogue, Situation
from eoq_core.planning.orders import plan_orders
from eoq_core.planning.risk import rank_risks, risk_what_if
from eoq_core.planning.today import order_today
from eoq_core.planning.what_if import build_scenario, catalogue_at
from eoq_core.schema.policy_names import DEFAULT, LOOKAHEAD, NORMAL
from eoq_core.simulation.simulate import simulate

PRODUCTS = 5_000
TODAY = date(2025, 3, 3)
TARGET_SECONDS = 30
SAMPLE = 20
REPLAYED_DAYS = 182


def random_shop(group_size: int, locations: int) -> Situation:
    """Lead times of 2 to 14 days; 2% of shelves empty, 1% in an outage, 20% awaiting an order."""
    random = np.random.default_rng(0)
    codes = np.array([f"P{number:04}" for number in range(PRODUCTS)])
    rows = PRODUCTS * locations
    demand, lead_time = random.lognormal(1.5, 1, rows), random.integers(2, 15, rows)
    given = pd.DataFrame(
        {
            "product": np.tile(codes, locations),
            "location": np.repeat([f"Store {number}" for number in range(locations)], PRODUCTS),
            "demand": demand,
            "demand_sd": np.sqrt(demand),
            "lead_time": lead_time,
            "on_hand": (
                demand * random.uniform(3, 35, rows) * (random.random(rows) > 0.02)
            ).round(),
            "order_quantity": np.ceil(demand * 21),
            "price": random.uniform(1, 20, rows),
        }
    )

    def days(count: int, first: int, last: int) -> np.ndarray:
        return np.datetime64(TODAY) + random.integers(first, last + 1, count)

    awaited, stopped = (
        given.sample(frac=0.2, random_state=1),
        given.sample(frac=0.01, random_state=2),
    )
    orders = awaited.assign(quantity=awaited["order_quantity"], due=days(len(awaited), -1, 14))
    outages = stopped.assign(start=days(len(stopped), -9, 0), end=days(len(stopped), 5, 35))
    members = pd.DataFrame({"group": np.arange(PRODUCTS) // group_size, "from": codes})
    pairs = members.merge(members.rename(columns={"from": "to"})).query("`from` != to")
    factors = pairs.assign(factor=random.random(len(pairs)) / (group_size - 1))
    return Situation(product_terms(given=given), TODAY, factors, None, orders, outages)


def _seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def _worded_list(shop: Situation) -> pd.DataFrame:
    return with_reasons(plan_orders(Catalogue.of(shop)).table, TODAY)


def _one_by_one(shop: Situation, ranking: pd.DataFrame) -> float:
    """Seconds to simulate each product's outage as a scenario, from a sample."""
    scenarios = [
        build_scenario(
            "", catalogue_at(shop, risk["products"], risk["location"]), risk_what_if(risk)
        )
        for risk in ranking.sample(SAMPLE, random_state=0).to_dict("records")
    ]
    run = partial(simulate, policies=[NORMAL, DEFAULT, LOOKAHEAD])
    return _seconds(lambda: list(map(run, scenarios))) * len(ranking) / SAMPLE


def _print_row(work: str, seconds: float, baseline: str = "") -> None:
    result = "met" if seconds < TARGET_SECONDS else "missed"
    print(f"| {work} | {seconds:.1f} s of CPU | {baseline} | {TARGET_SECONDS} s | {result} |")


def _measure(group_size: int, locations: int) -> None:
    shop = random_shop(group_size, locations)
    size = f"{PRODUCTS:,} products in groups of {group_size}"
    size += f" at {locations} locations" if locations > 1 else ""
    _print_row(f"order list, {size}", _seconds(lambda: _worded_list(shop)))
    if locations == 1:
        catalogue = Catalogue.of(shop)
        days = [replace(catalogue.problem, day=day) for day in range(REPLAYED_DAYS)]
        seconds = _seconds(lambda: [order_today(day, catalogue.blocks) for day in days])
        _print_row(f"the day's orders alone, {REPLAYED_DAYS} times, {size}", seconds)

    start = time.process_time()
    ranking = rank_risks(Catalogue.of(shop))
    seconds = time.process_time() - start
    baseline = f"a scenario at a time: {_one_by_one(shop, ranking):.0f} s, scaled from {SAMPLE}"
    _print_row(f"risk ranking, {size}", seconds, baseline)


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--locations", type=int, default=200, help="for the last two rows")
    locations = parser.parse_args(arguments).locations
    print("| Work | Measured | Baseline | Target | Result |\n| --- | --- | --- | --- | --- |")
    _measure(group_size=10, locations=1)
    _measure(group_size=50, locations=1)
    _measure(group_size=10, locations=locations)


if __name__ == "__main__":
    main()
