"""Steps 4 and 5 for a scenario, as tables, and the gaps that no order can close."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from eoq_core.simulation.arrays import eoq_at, factor_array, problem_of
from eoq_core.simulation.outcome import Outcome
from eoq_core.simulation.policies import ADJUSTED, LOOKAHEAD
from eoq_core.simulation.rules import Flags
from eoq_core.simulation.scenario import Outage, Scenario
from eoq_core.simulation.simulate import Simulation, simulate
from eoq_core.steps.step4_demand import new_demand
from eoq_core.steps.step5_reorder import TOLERANCE, reorder_point, units_to_expedite


@dataclass(frozen=True)
class Uncovered:
    """Periods in which a product is short although it was ordered as early as anyone could."""

    product: str
    first: int
    last: int
    units: float  # to expedite, or to find elsewhere, by `first`
    own_outage: bool  # False for a substitute


def worst_outages(scenario: Scenario) -> list[Outage]:
    """The outages in force together when the most demand is cut off."""

    def demand_cut_off(outages: list[Outage]) -> float:
        out = {outage.product for outage in outages}
        return sum(product.demand for product in scenario.products if product.product in out)

    starts = sorted({outage.start for outage in scenario.outages})
    together = [
        [outage for outage in scenario.outages if outage.start <= period <= outage.end]
        for period in starts
        if period <= scenario.periods
    ]
    return max(together, key=demand_cut_off, default=[])


def demand_flows(scenario: Scenario) -> pd.DataFrame:
    """Where the buyers of the products in `worst_outages` go, in units a period.

    Columns: `from`, `to` ("" for lost sales), `share`, `units`, and `to_is_out`.
    """
    codes, out = scenario.codes, _is_out(scenario)
    demand, factors = problem_of(scenario).usual.demand, factor_array(scenario)
    rows = []
    for source in np.flatnonzero(out):
        shares = [*factors[source], 1 - factors[source].sum()]
        rows += [
            (codes[source], code, share, share * demand[source], bool(is_out))
            for code, share, is_out in zip([*codes, ""], shares, [*out, False], strict=True)
            if share > TOLERANCE
        ]
    return pd.DataFrame(rows, columns=["from", "to", "share", "units", "to_is_out"])


def new_demands(scenario: Scenario) -> pd.DataFrame:
    """Step 4: `product, name, out, demand, new_demand`, with those of `worst_outages` out."""
    demand, out = problem_of(scenario).usual.demand, _is_out(scenario)
    return pd.DataFrame(
        {
            "product": scenario.codes,
            "name": [product.label for product in scenario.products],
            "out": out,
            "demand": demand,
            "new_demand": new_demand(demand, factor_array(scenario), out),
        }
    )


def reorder_table(source: Scenario | Simulation, advised: str = LOOKAHEAD) -> pd.DataFrame:
    """Steps 4 and 5 for each product, with the products in `worst_outages` out.

    `position` and `next_order` are the paper's step 5 at `review_period`, when their shelf is
    first empty. `point_today`, `order_today`, `order_period` and `order_units` (the first order)
    are those of the `advised` policy. A simulation saves running the scenario again.
    """
    scenario = source if isinstance(source, Scenario) else source.scenario
    adjusted, followed = steady_outcomes(source, ADJUSTED, advised)
    problem, out = problem_of(scenario), _is_out(scenario)
    usual, products = problem.usual, range(len(problem))
    demands = new_demands(scenario)
    raised = demands["new_demand"].to_numpy()
    safety = usual.point - usual.demand * usual.protection

    start = min((outage.start for outage in worst_outages(scenario)), default=0)
    empty = ((adjusted.on_hand[start:] <= TOLERANCE) & out).any(axis=1)
    review = start + int(empty.argmax())
    first = [next_order(followed, index) for index in products]
    return pd.DataFrame(
        {
            **demands,
            "lead_time": problem.rules.lead_time,
            "protection": usual.protection,
            "order_quantity": problem.rules.lot,
            "order_up_to": problem.rules.up_to,
            "eoq": eoq_at(scenario, usual.demand),
            "new_eoq": eoq_at(scenario, raised),
            "safety_stock": safety,
            "reorder_point": usual.point,
            "new_reorder_point": reorder_point(raised, usual.protection, safety),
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
        for spell in spells(outcome.short[:, index] > TOLERANCE):
            first, last = spell[0], spell[-1]
            own_outage = any(
                outage.product == product.product and outage.start <= last and first <= outage.end
                for outage in scenario.outages
            )
            missing = float(units_to_expedite(outcome.short[spell, index].sum(), product.pack_size))
            if missing and not problem_of(scenario).rules.stopped[index]:
                gaps.append(Uncovered(product.product, first, last, missing, own_outage))
    return sorted(gaps, key=lambda gap: gap.first)


def steady_outcomes(source: Scenario | Simulation, *policies: str) -> list[Outcome]:
    """The outcomes at forecast demand, from the simulation if it has them."""
    if isinstance(source, Scenario):
        source = simulate(source, policies, steady=True)
    elif not source.policies.keys() >= set(policies):
        source = simulate(source.scenario, policies, steady=True)
    return [source.steady.policies[policy] for policy in policies]


def spells(flags: Flags) -> list[range]:
    """The unbroken stretches of periods that are flagged."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return [range(first, stop) for first, stop in edges.reshape(-1, 2).tolist()]


def _is_out(scenario: Scenario) -> Flags:
    out = {outage.product for outage in worst_outages(scenario)}
    return np.array([code in out for code in scenario.codes])


def next_order(outcome: Outcome, index: int, since: int = 0) -> int | None:
    """The period of the product's first order from `since` on."""
    return next((period for period in outcome.order_periods(index) if period >= since), None)
