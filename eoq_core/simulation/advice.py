"""A what-if's one answer: what else runs out, what to order, and what that gains.

Headlines, charts, tables, formulas, reports and slides word an `Advice`, and work out nothing more.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from eoq_core.numerics import TOLERANCE, Array, Flags
from eoq_core.simulation.advised_orders import AdvisedOrder, advised_order
from eoq_core.simulation.policies import DEFAULT, LOOKAHEAD, NORMAL
from eoq_core.simulation.scenario import Scenario
from eoq_core.simulation.simulate import YOURS, Difference, Simulation
from eoq_core.simulation.stockout import WorstStockout
from eoq_core.steps.step5_reorder import economic_order_quantity, units_to_expedite

# An outage that adds less than this to a product's chance of running out is not worth a sentence.
_WORTH_NAMING = 0.1
_A_BUYER = 0.5  # units, which round to one


@dataclass(frozen=True)
class KnockOn:
    """A product that runs out because another did, or is promoted, under the usual points."""

    product: str
    period: int | None  # None if it lasts at forecast demand
    chance: float  # that it runs out at some time
    usual_chance: float  # the same with no outage
    anyway: bool  # at forecast demand it would be short by about then with no outage too


@dataclass(frozen=True)
class Uncovered:
    """Periods in which a substitute is short, however early it is ordered."""

    product: str
    first: int
    last: int
    units: float  # to expedite, or to find elsewhere, by `first`


@dataclass(frozen=True, eq=False)
class Advice:
    simulation: Simulation
    compared: str  # the policy that is set against the default
    policy: str  # the one to follow: that one, or else the default
    gains: dict[str, Difference]  # of each policy that adjusts, over the default
    measure: str  # "profit", or "sold" if the scenario has no prices
    orders: dict[str, AdvisedOrder]  # for every product, under `policy`
    knock_ons: list[KnockOn]
    to_expedite: list[Uncovered]
    stockout: WorstStockout

    @property
    def scenario(self) -> Scenario:
        return self.simulation.scenario

    @property
    def gain(self) -> Difference:
        return self.gains[self.compared]

    @property
    def pays(self) -> bool:
        """Whether the whole 90% interval of the gain is above 0."""
        return self.gain.low > 0

    @property
    def best(self) -> str:
        return _best(self.gains)

    @cached_property
    def changes(self) -> list[AdvisedOrder]:
        """The orders that the policy brings forward or enlarges, the lead product's first."""
        named = [knock_on.product for knock_on in self.knock_ons[:1]]
        found = [each for each in self._changed if not each.is_less]
        return sorted(found, key=lambda each: (each.product not in named, each.point.period))

    @cached_property
    def cutbacks(self) -> list[AdvisedOrder]:
        """Those that it puts off or reduces, since an event takes demand away."""
        found = [each for each in self._changed if each.is_less]
        return sorted(found, key=lambda each: (each.usual_period, -each.usual_quantity))

    @property
    def _changed(self) -> list[AdvisedOrder]:
        """Without those that the supplier cannot fill."""
        orders = self.orders.values()
        return [each for each in orders if each.changed_by == "policy" and each.held_until is None]

    @property
    def lead(self) -> str:
        """The product to look at first: it runs out, is ordered early, or gains most demand."""
        if self.changes and any(each.supplier for each in self.scenario.in_question):
            # Among hundreds, the first to run out is often the least of them.
            outcomes = self.simulation.policies
            saved = (outcomes[DEFAULT].short - outcomes[self.policy].short).sum(axis=0)
            codes = [each.product for each in self.changes]
            return max(codes, key=lambda code: saved[self.scenario.index(code)])
        named = [each.product for each in self.knock_ons]
        named += [each.product for each in (*self.changes, *self.cutbacks)]
        if named:
            return named[0]
        stockout = self.stockout
        passed_over = stockout.out | _not_bought(self.simulation)
        gained = np.where(passed_over, -1.0, stockout.new_demand - stockout.demand)
        return self.scenario.codes[gained.argmax()]

    @property
    def due_anyway(self) -> dict[str, float]:
        """The units to order today of products that are due with or without an outage."""
        normal, advised = (self.simulation.steady.policies[name] for name in (NORMAL, self.policy))
        return {
            order.product: advised.orders_in(0, index)[0]
            for index, order in enumerate(self.orders.values())
            if min(normal.ordered[0, index], advised.ordered[0, index]) > TOLERANCE
            and not (order.changed_by and order.period == 0)
        }

    def eoq(self, code: str) -> tuple[float, float]:
        """At step 4's usual demand and at its new one; NaN where a cost is not given."""
        index, prices = self.scenario.index(code), self.simulation.experiment.problem.prices
        demands = [self.stockout.demand[index], self.stockout.new_demand[index]]
        if self.scenario.only_moves_demand:
            demands[1] = demands[0]  # A week's promotion or closure is no rate to size orders by.
        order_cost = prices.order_cost[index] or np.nan
        usual, new = economic_order_quantity(demands, order_cost, prices.holding_cost[index])
        return float(usual), float(new)


def gain_measure(scenario: Scenario) -> str:
    """What policies are compared by. Costs alone would say that selling less is a gain."""
    priced = any(product.price or product.penalty for product in scenario.products)
    return "profit" if priced else "sold"


def advise(simulation: Simulation, chosen: str = "") -> Advice:
    """The advice on the chosen policy, from a simulation of all of them.

    With none chosen, real outages get the policy of the order list, so that both say the same.
    Invented ones get the best, which is followed only if the whole interval of its gain is above 0.
    """
    scenario, measure = simulation.scenario, gain_measure(simulation.scenario)
    gains = {
        name: simulation.difference(name, DEFAULT, measure)
        for name in simulation.policies
        if name not in (NORMAL, DEFAULT, YOURS)
    }
    listed = scenario.listed_policy if scenario.is_real else None
    compared = chosen or (listed if listed in gains else _best(gains))
    assert compared is not None
    policy = compared if gains[compared].low > 0 or compared == listed else DEFAULT
    if listed == DEFAULT and not chosen:
        policy = DEFAULT
    orders = [advised_order(simulation, policy, index) for index in range(len(scenario.products))]
    return Advice(
        simulation,
        compared,
        policy,
        gains,
        measure,
        orders={order.product: order for order in orders},
        knock_ons=_knock_ons(simulation),
        to_expedite=_uncovered(simulation, policy),
        stockout=WorstStockout.of(simulation),
    )


def _best(gains: dict[str, Difference]) -> str:
    """Of two that gain the same, the simpler one."""
    return max(gains, key=lambda name: (gains[name].low > 0, gains[name].mean))


def _knock_ons(simulation: Simulation) -> list[KnockOn]:
    scenario, steady = simulation.scenario, simulation.steady.policies
    chances, usual_chances = (simulation.policies[name].short_chance for name in (DEFAULT, NORMAL))
    out = {outage.product for outage in scenario.stops}
    firsts: Array = steady[DEFAULT].totals.first_knock_on[0]
    stopped, found, lead_times = _not_bought(simulation), [], scenario.lead_times
    if scenario.tried_events:
        # The engine traces a shortage only to an outage, so any that the events add is theirs.
        added = (steady[DEFAULT].short - simulation.baseline.short).cumsum(axis=0) > _A_BUYER
        added &= ~stopped & ~np.isin(scenario.codes, list(out)) & added[-1]
        firsts = np.where(added.any(axis=0), added.argmax(axis=0), np.inf)
    for index, (code, first) in enumerate(zip(scenario.codes, firsts, strict=True)):
        chance, usual = float(chances[index]), float(usual_chances[index])
        if np.isfinite(first):
            about_then = slice(int(first), int(first) + lead_times[index])
            anyway = bool(steady[NORMAL].was_short[about_then, 0, index].any())
            found.append(KnockOn(code, int(first), chance, usual, anyway))
        elif chance - usual >= _WORTH_NAMING and code not in out and not stopped[index]:
            found.append(KnockOn(code, None, chance, usual, anyway=False))
    never = scenario.periods + 1
    return sorted(
        found,
        key=lambda each: (
            never if each.period is None else each.period,
            each.usual_chance - each.chance,
        ),
    )


def _uncovered(simulation: Simulation, policy: str) -> list[Uncovered]:
    """The policy's shortages that the look-ahead, which acts soonest, would not prevent either."""
    scenario, rules = simulation.scenario, simulation.experiment.problem.rules
    outcome, soonest = (simulation.steady.policies[name] for name in (policy, LOOKAHEAD))
    gaps = []
    for index in np.flatnonzero(~_not_bought(simulation) & outcome.short.any(axis=0)).tolist():
        code = scenario.products[index].product
        outages = [each for each in scenario.outages if each.product == code]
        for spell in outcome.shortages(index):
            is_own = any(each.overlaps(spell) for each in outages)
            units = units_to_expedite(outcome.short[spell, index].sum(), rules.pack_size[index])
            if units and not is_own and soonest.was_short[spell, 0, index].any():
                gaps.append(Uncovered(code, spell[0], spell[-1], float(units)))
    return sorted(gaps, key=lambda gap: gap.first)


def _not_bought(simulation: Simulation) -> Flags:
    rules = simulation.experiment.problem.rules
    return rules.stopped | (rules.delisted_from <= simulation.scenario.periods)
