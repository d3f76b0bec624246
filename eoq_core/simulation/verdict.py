"""A simulation's answer: what else runs out, what to order, and what that gains."""

from dataclasses import dataclass

import numpy as np

from eoq_core.numerics import TOLERANCE, Array, Flags
from eoq_core.simulation.advice import Uncovered, next_order, steady_outcomes, uncovered
from eoq_core.simulation.policies import DEFAULT, LOOKAHEAD, NORMAL
from eoq_core.simulation.scenario import Scenario
from eoq_core.simulation.simulate import YOURS, Difference, Simulation, simulate

# A knock-on stockout that is rarer than this is not worth a sentence.
_WORTH_NAMING = 0.1


@dataclass(frozen=True)
class KnockOn:
    """A product that runs out because another did, under the usual reorder points."""

    product: str
    period: int  # at forecast demand, or else the median over the runs in which it happens
    chance: float  # that it runs out, and would not have without the outage unless `anyway`
    anyway: bool  # at forecast demand it would be short by about then with no outage too


@dataclass(frozen=True)
class OrderChange:
    """A product's first order that differs from the default policy's, at forecast demand."""

    product: str
    period: int
    quantity: float
    usual_period: int | None


@dataclass(frozen=True)
class Verdict:
    """The policy to follow, and why."""

    policy: str
    best: str  # of the policies that adjust
    gains: dict[str, Difference]  # of each of those, over the default policy
    measure: str  # "profit", or "sold" if the scenario has no prices
    knock_ons: list[KnockOn]
    orders: list[OrderChange]
    due_anyway: list[str]  # products to order now, with or without an outage
    to_expedite: list[Uncovered]  # substitutes that no order can reach in time

    @property
    def gain(self) -> Difference:
        return self.gains[self.best]

    @property
    def pays(self) -> bool:
        """Whether the whole 90% interval of the gain is above 0."""
        return self.gain.low > 0


def gain_measure(scenario: Scenario) -> str:
    """What policies are compared by. Costs alone would say that selling less is a gain."""
    priced = any(product.price or product.penalty for product in scenario.products)
    return "profit" if priced else "sold"


def verdict(simulation: Simulation, policy: str | None = None) -> Verdict:
    """Judge a simulation of the default policy and at least one that adjusts, or only `policy`.

    A policy is recommended only if the whole 90% interval of its gain is above 0. Of two that
    gain the same, the simpler one is. Real outages get the policy of the order list, so that
    both say the same.
    """
    measure = gain_measure(simulation.scenario)
    gains = {
        name: simulation.difference(name, DEFAULT, measure)
        for name in simulation.policies
        if name not in (NORMAL, DEFAULT, YOURS)
    }
    as_order_list = simulation.scenario.is_real and LOOKAHEAD in gains
    if as_order_list and policy is None:
        policy = LOOKAHEAD
    best = policy or max(gains, key=lambda name: (gains[name].low > 0, gains[name].mean))
    follow = gains[best].low > 0 or (as_order_list and best == LOOKAHEAD)
    orders = _order_changes(simulation, best) if follow else []
    return Verdict(
        policy=best if follow else DEFAULT,
        best=best,
        gains=gains,
        measure=measure,
        knock_ons=_knock_ons(simulation),
        orders=orders,
        due_anyway=_due_anyway(simulation, orders),
        to_expedite=[gap for gap in uncovered(simulation) if not gap.own_outage],
    )


def _knock_ons(simulation: Simulation) -> list[KnockOn]:
    scenario, firsts = simulation.scenario, simulation.policies[DEFAULT].totals.first_knock_on
    default, normal = steady_outcomes(simulation, DEFAULT, NORMAL)
    normal_runs = simulation.policies.get(NORMAL) or simulate(scenario, [NORMAL]).policies[NORMAL]
    found = []
    for index, (code, first) in enumerate(zip(scenario.codes, firsts.T, strict=True)):
        lead_time, charted = scenario.lead_times[index], default.totals.first_knock_on[:, index]
        anyway = bool(_short_anyway(normal.was_short[..., index], charted, lead_time)[0])
        hit = np.isfinite(first)
        if not anyway:
            # Uneven demand empties shelves by itself. Those runs are not the outage's doing.
            hit &= ~_short_anyway(normal_runs.was_short[..., index], first, lead_time)
        if hit.mean() >= _WORTH_NAMING:
            period = int(charted[0] if np.isfinite(charted[0]) else np.median(first[hit]))
            found.append(KnockOn(code, period, float(hit.mean()), anyway))
    # The likely ones by date, then the others by chance.
    return sorted(found, key=lambda knock_on: (-min(knock_on.chance, 0.5), knock_on.period))


def knock_on_chance_anyway(simulation: Simulation) -> float:
    """The share of runs in which a knock-on stockout would have come without the outage too."""
    firsts = simulation.policies[DEFAULT].totals.first_knock_on
    short = simulation.policies[NORMAL].was_short
    anyway = [
        _short_anyway(short[..., index], firsts[:, index], lead_time)
        for index, lead_time in enumerate(simulation.scenario.lead_times)
    ]
    return float(np.any(anyway, axis=0).mean())


def _short_anyway(short_without_outage: Flags, first: Array, lead_time: int) -> Flags:
    """For each run: whether it is short without the outage, within a lead time from `first`."""
    period = np.arange(len(short_without_outage))[:, None]
    about_then = (first <= period) & (period < first + lead_time)
    return np.count_nonzero(short_without_outage & about_then, axis=0) > 0


def _order_changes(simulation: Simulation, policy: str) -> list[OrderChange]:
    default, changed = steady_outcomes(simulation, DEFAULT, policy)
    changes = []
    for index, code in enumerate(simulation.scenario.codes):
        usual, new = default.ordered[:, index], changed.ordered[:, index]
        differing = np.flatnonzero(abs(new - usual) > TOLERANCE)
        # An order that comes later, because less was sold, is no action to take.
        if len(differing) and new[period := int(differing[0])] > usual[period]:
            usual_period = next_order(default, index, period)
            changes.append(OrderChange(code, period, float(new[period]), usual_period))
    late = {outage.product for outage in simulation.scenario.outages}
    return sorted(changes, key=lambda change: (change.product in late, change.period))


def _due_anyway(simulation: Simulation, changes: list[OrderChange]) -> list[str]:
    (default,) = steady_outcomes(simulation, DEFAULT)
    changed = {change.product for change in changes if change.period == 0}
    return [
        code
        for code, ordered in zip(simulation.scenario.codes, default.ordered[0], strict=True)
        if ordered > TOLERANCE and code not in changed
    ]
