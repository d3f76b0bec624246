"""Steps 4 and 5 for a supplier of 100 products, each in a simulated group of its own.

Times are processor seconds for all that the screens work out, word and draw. The forecast and the
factors, which every screen shares, are ready beforehand.
"""

import argparse
import time
from collections.abc import Callable
from datetime import date

import numpy as np
import pandas as pd

import eoq_core
from eoq_core.output.charts.curves import inventory_curves
from eoq_core.output.charts.flows import demand_sankey
from eoq_core.output.text.money import money_table
from eoq_core.output.text.reorder import reorder_advice_table
from eoq_core.output.text.stockout import demand_table, stockout_answer
from eoq_core.output.text.total import buying_table
from eoq_core.output.text.verdict import verdict_text
from eoq_core.planning.what_if import WhatIf
from eoq_core.service.results import Results
from eoq_core.simulation.comparison import Comparison
from eoq_core.simulation.scenario import Event

SUPPLIER, SUPPLIED, TODAY = "Supplier 0", 100, date(2025, 3, 3)
OPENING_SECONDS, EDIT_SECONDS = 5, 1.5
EDITS = {
    "a longer delay": Event(supplier=SUPPLIER, start=1, end=35, known=True),
    "a holiday ahead": Event(supplier=SUPPLIER, start=14, end=27, known=True),
    "a promotion": Event(supplier=SUPPLIER, kind="promotion", start=14, end=20, discount=0.2),
}


def random_shop(group_size: int) -> Results:
    """Twenty weeks of sales. Each member of a group has another supplier."""
    random, count = np.random.default_rng(0), SUPPLIED * group_size
    rate, dates = random.lognormal(1.5, 1, count), pd.date_range(end=TODAY, periods=141)[:-1]
    products = pd.DataFrame(
        {
            "product": [f"P{number:03}" for number in range(count)],
            "supplier": [f"Supplier {number % group_size}" for number in range(count)],
            "lead_time": random.integers(2, 11, count),
            "on_hand": (rate * random.uniform(8, 25, count)).round(),
            "order_quantity": np.ceil(rate * 14),
            "price": random.uniform(1, 20, count),
        }
    )
    sold = pd.DataFrame(random.poisson(rate, (len(dates), count)), dates, products["product"])
    lines = sold.rename_axis("date").stack().rename("quantity").reset_index()
    members = pd.DataFrame({"group": np.arange(count) // group_size, "from": products["product"]})
    pairs = members.merge(members.rename(columns={"from": "to"})).query("`from` != to")
    factors = pairs.drop(columns="group").assign(factor=random.random(len(pairs)) / group_size)
    shop = eoq_core.load(lines.query("quantity > 0"), products=products, factors=factors)
    return Results(shop._inputs.with_settings(today=TODAY))


def step_4(results: Results, stored: WhatIf | None) -> Comparison:
    what_ifs = results.what_ifs
    products = what_ifs.products_around(SUPPLIER)
    what_if = what_ifs.what_if(products, stored, SUPPLIER)
    comparison = what_ifs.comparison_of(SUPPLIER, products, what_if)
    stockout_answer(comparison), demand_table(comparison)
    if len(comparison.flows):
        demand_sankey(comparison.scenario, comparison.flows)
    return comparison


def step_5(comparison: Comparison) -> None:
    advice = comparison.advice
    verdict_text(advice), buying_table(advice), reorder_advice_table(advice)
    inventory_curves(advice, advice.lead), money_table(advice, advice.lead)


def _seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def _report(results: Results, work: str, stored: WhatIf | None, listed: float) -> None:
    fourth = _seconds(lambda: step_4(results, stored))
    comparison = step_4(results, stored)
    fifth = _seconds(lambda: step_5(comparison))
    # An edit redraws one step. Step 5's edits pay for what step 4 had worked out.
    target = EDIT_SECONDS if stored else OPENING_SECONDS
    print(
        f"| {len(comparison.scenario.products)} | {work} | {fourth:.2f} s | {fifth:.2f} s "
        f"| {(fourth + fifth) / listed:.1f} × | {target} s |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--group-sizes", type=int, nargs="+", default=[2, 4])
    print("| Products | Work | Step 4 | Then step 5 | Both ÷ the order list | Target |")
    print("| --- | --- | --- | --- | --- | --- |")
    for size in parser.parse_args().group_sizes:
        results = random_shop(size)
        results.plans.situation()
        listed = _seconds(results.plans.plan)
        _report(results, "opening", None, listed)
        for work, event in EDITS.items():
            _report(results, work, WhatIf(outages=(event,)), listed)


if __name__ == "__main__":
    main()
