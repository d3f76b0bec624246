"""Step 5 for a scenario, as a table, and the gaps that no order can close."""

from dataclasses import dataclass

import pandas as pd

from eoq_core.numerics import TOLERANCE
from eoq_core.simulation.arrays import eoq_at, problem_of
from eoq_core.simulation.outcome import Outcome
from eoq_core.simulation.policies import ADJUSTED, DEFAULT, LOOKAHEAD
from eoq_core.simulation.scenario import Scenario
from eoq_core.simulation.simulate import Simulation, first_outage, simulate
from eoq_core.simulation.stockout import WorstStockout
from eoq_core.steps.step5_reorder import units_to_expedite


@dataclass(frozen=True)
class Uncovered:
    """Periods in which a product is short although it was ordered as early as anyone could."""

    product: str
    first: int
    last: int
    units: float  # to expedite, or to find elsewhere, by `first`
    own_outage: bool  # False for a substitute


def reorder_table(source: Scenario | Simulation, advised: str = LOOKAHEAD) -> pd.DataFrame:
    """Steps 4 and 5 for each product, with the products of the `WorstStockout` out.

    `position` and `next_order` are the paper's step 5 at `review_period`, when their shelf is
    first empty. `point_today`, `order_today`, `order_period` and `order_units` (the first order)
    are those of the `advised` policy. A simulation saves running the scenario again.
    """
    scenario = source if isinstance(source, Scenario) else source.scenario
    default, adjusted, followed = steady_outcomes(source, DEFAULT, ADJUSTED, advised)
    problem, stockout = problem_of(scenario), WorstStockout.of(scenario, default)
    usual, products = problem.usual, range(len(problem))
    demands = stockout.new_demands()
    raised = demands["new_demand"].to_numpy()

    # A shelf is empty at the review before the first buyer misses it, or at the one after.
    start = max(stockout.periods.start - 1, first_outage(scenario))
    empty = (adjusted.on_hand[start:] <= TOLERANCE) & stockout.out
    review = start + int(empty.sum(axis=1).argmax())
    first = [next_order(followed, index) for index in products]
    return pd.DataFrame(
        {
            **demands,
            "lead_time": problem.rules.lead_time,
            "protection": usual.protection,
            "order_quantity": problem.rules.lot,
            "order_up_to": problem.rules.up_to,
            "eoq": eoq_at(scenario, stockout.demand),
            "new_eoq": eoq_at(scenario, raised),
            "safety_stock": usual.safety_stock,
            "reorder_point": usual.point,
            "new_reorder_point": usual.point + (raised - stockout.demand) * usual.protection,
            "review_period": review,
            "position": adjusted.position[review],
            "next_order": pd.Series(
                [next_order(adjusted, index, review) for index in products], dtype=object
            ),
            "point_today": followed.reorder_point[0],
            "order_today": followed.ordered[0],
            "order_period": pd.Series(first, dtype=object),
            "order_units": followed.ordered[[period or 0 for period in first], products],
        }
    )


def uncovered(simulation: Simulation) -> list[Uncovered]:
    """The shortages that remain under the look-ahead at forecast demand, earliest first."""
    scenario = simulation.scenario
    (outcome,) = steady_outcomes(simulation, LOOKAHEAD)
    gaps = []
    for index, product in enumerate(scenario.products):
        for spell in outcome.shortages(index):
            own_outage = any(
                outage.product == product.product and outage.overlaps(spell)
                for outage in scenario.outages
            )
            missing = float(units_to_expedite(outcome.short[spell, index].sum(), product.pack_size))
            if missing and not problem_of(scenario).rules.stopped[index]:
                gaps.append(Uncovered(product.product, spell[0], spell[-1], missing, own_outage))
    return sorted(gaps, key=lambda gap: gap.first)


def steady_outcomes(source: Scenario | Simulation, *policies: str) -> list[Outcome]:
    """The outcomes at forecast demand, from the simulation if it has them."""
    if isinstance(source, Scenario):
        source = simulate(source, policies, steady=True)
    elif not source.policies.keys() >= set(policies):
        source = simulate(source.scenario, policies, steady=True)
    return [source.steady.policies[policy] for policy in policies]


def next_order(outcome: Outcome, index: int, since: int = 0) -> int | None:
    """The period of the product's first order from `since` on."""
    return next((period for period in outcome.order_periods(index) if period >= since), None)
