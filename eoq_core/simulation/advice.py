"""Steps 4 and 5 for a scenario, as tables, and the gaps that no order can close."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from eoq_core.simulation.arrays import column, eoq_at, factor_array, lot_sizes
from eoq_core.simulation.engine import Flags
from eoq_core.simulation.outcome import Outcome
from eoq_core.simulation.scenario import Outage, Scenario
from eoq_core.simulation.simulate import Simulation, simulate
from eoq_core.steps.step4_demand import new_demand
from eoq_core.steps.step5_reorder import TOLERANCE, reorder_point, safety_stock, units_to_expedite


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
    demand, factors = column(scenario, "demand"), factor_array(scenario)
    rows = []
    for source in np.flatnonzero(out):
        shares = [*factors[source], 1 - factors[source].sum()]
        rows += [
            (codes[source], code, share, share * demand[source], bool(is_out))
            for code, share, is_out in zip([*codes, ""], shares, [*out, False], strict=True)
            if share > TOLERANCE
        ]
    return pd.DataFrame(rows, columns=["from", "to", "share", "units", "to_is_out"])


def reorder_table(source: Scenario | Simulation) -> pd.DataFrame:
    """Steps 4 and 5 for each product, with the products in `worst_outages` out.

    `position` and `next_order` are the paper's step 5 at `review_period`, when their shelf is first
    empty.
    A simulation saves running the scenario again.
    """
    scenario = source if isinstance(source, Scenario) else source.scenario
    (adjusted,) = steady_outcomes(source, "adjusted")
    out, demand = _is_out(scenario), column(scenario, "demand")
    raised = new_demand(demand, factor_array(scenario), out)
    lead_time = scenario.lead_times
    spread = column(scenario, "demand_sd") * (demand > 0)
    safety = safety_stock(spread, lead_time, scenario.service_level)

    start = min((outage.start for outage in worst_outages(scenario)), default=0)
    empty = ((adjusted.on_hand[start:] <= TOLERANCE) & out).any(axis=1)
    review = start + int(empty.argmax())
    due = [next_order(adjusted, index, review) for index in range(len(demand))]
    return pd.DataFrame(
        {
            "product": scenario.codes,
            "name": [product.label for product in scenario.products],
            "out": out,
            "demand": demand,
            "new_demand": raised,
            "lead_time": lead_time,
            "order_quantity": lot_sizes(scenario),
            "eoq": eoq_at(scenario, demand),
            "new_eoq": eoq_at(scenario, raised),
            "safety_stock": safety,
            "reorder_point": reorder_point(demand, lead_time, safety),
            "new_reorder_point": reorder_point(raised, lead_time, safety),
            "review_period": review,
            "position": adjusted.position[review],
            "next_order": pd.Series(due, dtype=object),
        }
    )


def uncovered(simulation: Simulation) -> list[Uncovered]:
    """The shortages that remain under the look-ahead at forecast demand, earliest first."""
    scenario = simulation.scenario
    (outcome,) = steady_outcomes(simulation, "lookahead")
    gaps = []
    for index, product in enumerate(scenario.products):
        for spell in spells(outcome.short[:, index] > TOLERANCE):
            first, last = spell[0], spell[-1]
            own_outage = any(
                outage.product == product.product and outage.start <= last and first <= outage.end
                for outage in scenario.outages
            )
            missing = float(units_to_expedite(outcome.short[spell, index].sum(), product.pack_size))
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
