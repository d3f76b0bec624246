"""A simulation's answer in plain sentences: what else runs out, what to order, what it gains."""

from dataclasses import dataclass

import numpy as np

from eoq_core.simulation.advice import Uncovered, next_order, steady_outcomes, uncovered
from eoq_core.simulation.policies import REFERENCE
from eoq_core.simulation.scenario import Scenario
from eoq_core.simulation.simulate import YOURS, Difference, Simulation
from eoq_core.simulation.wording import amount, during, listing, number, on, units
from eoq_core.steps.step5_reorder import TOLERANCE

# A knock-on stockout that is rarer than this is not worth a sentence.
_WORTH_NAMING = 0.1
# A chance that would be shown as 100%.
_CERTAIN = 0.995
_MOST_IN_ACTION = 2
_RULES = {"adjusted": "the adjusted reorder point", "lookahead": "the look-ahead"}


@dataclass(frozen=True)
class KnockOn:
    """A product that runs out because another did, under the usual reorder points."""

    product: str
    period: int  # at forecast demand, or else the median over the runs in which it happens
    chance: float
    anyway: bool  # it would be short by about then with no outage too


@dataclass(frozen=True)
class OrderChange:
    """A product's first order that differs from the default policy's, at forecast demand."""

    product: str
    period: int
    quantity: float
    usual_period: int | None


@dataclass(frozen=True)
class Verdict:
    """The policy to follow, and why. The text is plain: escape it before showing it."""

    policy: str
    danger: str  # what happens if nothing changes
    action: str  # what to do, and what it gains
    details: list[str]
    gain: Difference  # over the default policy, of the best policy that adjusts
    measure: str  # "profit", or "sold" if the scenario has no prices
    knock_ons: list[KnockOn]
    orders: list[OrderChange]

    @property
    def headline(self) -> str:
        return f"{self.danger} {self.action}"


def gain_measure(scenario: Scenario) -> str:
    """What policies are compared by. Costs alone would say that selling less is a gain."""
    priced = any(product.price or product.penalty for product in scenario.products)
    return "profit" if priced else "sold"


def verdict(simulation: Simulation) -> Verdict:
    """Judge a simulation of the default policy and at least one that adjusts.

    A policy is recommended only if the whole 90% interval of its gain is above 0. Of two that
    gain the same, the simpler one is.
    """
    scenario, measure = simulation.scenario, gain_measure(simulation.scenario)
    gains = {
        name: simulation.difference(name, "default", measure)
        for name in simulation.policies
        if name not in (REFERENCE, "default", YOURS)
    }
    best = max(gains, key=lambda name: (gains[name].low > 0, gains[name].mean))
    pays = gains[best].low > 0
    knock_ons = _knock_ons(simulation)
    orders = _order_changes(simulation, best) if pays else []
    if pays:
        action = _action(scenario, best, orders, gains[best])
        details = [_gains(scenario, best, gains), _effects(simulation, best)]
    else:
        action = "Adjusting does not pay here: keep the usual reorder points."
        details = _case_against(simulation, best, gains[best])
    gaps = [gap for gap in uncovered(simulation) if not gap.own_outage]
    others = [*_due_anyway(simulation, orders), *_also_at_risk(scenario, knock_ons[1:])]
    return Verdict(
        policy=best if pays else "default",
        danger=_danger(scenario, knock_ons),
        action=action,
        details=[*_to_expedite(scenario, gaps), *others, *details],
        gain=gains[best],
        measure=measure,
        knock_ons=knock_ons,
        orders=orders,
    )


def _knock_ons(simulation: Simulation) -> list[KnockOn]:
    scenario, firsts = simulation.scenario, simulation.policies["default"].totals.first_knock_on
    default, normal = steady_outcomes(simulation, "default", REFERENCE)
    found = []
    for index, (code, first) in enumerate(zip(scenario.codes, firsts.T, strict=True)):
        periods, charted = first[np.isfinite(first)], default.totals.first_knock_on[0, index]
        if len(periods) >= _WORTH_NAMING * len(first):
            period = int(charted if np.isfinite(charted) else np.median(periods))
            anyway = normal.short[period : period + scenario.lead_times[index], index].sum()
            found.append(KnockOn(code, period, len(periods) / len(first), anyway > TOLERANCE))
    # The likely ones by date, then the others by chance.
    return sorted(found, key=lambda knock_on: (-min(knock_on.chance, 0.5), knock_on.period))


def _order_changes(simulation: Simulation, policy: str) -> list[OrderChange]:
    default, changed = steady_outcomes(simulation, "default", policy)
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


def _danger(scenario: Scenario, knock_ons: list[KnockOn]) -> str:
    outages = [outage for outage in scenario.outages if outage.start <= scenario.periods]
    if not outages:
        return "No supply is interrupted."
    out = {outage.product for outage in outages}
    kind = outages[0].kind if len(outages) == 1 else "outage"
    cause = f"The {kind} of " + (scenario.label(*out) if len(out) == 1 else f"{len(out)} products")
    if not knock_ons:
        how = "is unlikely to make anything" if scenario.runs > 1 else "makes nothing"
        return f"{cause} {how} else run out."
    first = knock_ons[0]
    if first.anyway:
        return (
            f"{scenario.label(first.product)} runs out {on(scenario, first.period)}. "
            f"{cause} makes that worse, but its stock is too low even without."
        )
    verb = "makes" if first.chance >= _CERTAIN else "may make"
    return f"{cause} {verb} {scenario.label(first.product)} run out {_when(scenario, first)}."


def _also_at_risk(scenario: Scenario, knock_ons: list[KnockOn]) -> list[str]:
    others = [f"{scenario.label(each.product)} {_when(scenario, each)}" for each in knock_ons]
    return [f"Also at risk: {listing(others)}."] if others else []


def _when(scenario: Scenario, knock_on: KnockOn) -> str:
    chance = f" ({knock_on.chance:.0%} chance)" if knock_on.chance < _CERTAIN else ""
    return on(scenario, knock_on.period) + chance


def _action(scenario: Scenario, policy: str, orders: list[OrderChange], gain: Difference) -> str:
    worth = ("about " if scenario.runs > 1 else "") + _worth(scenario, gain.mean)
    if gain_measure(scenario) == "profit" and not scenario.currency:
        worth += " in profit"
    if not orders:
        return f"Watch the stock: {_rule(policy)} gains {worth}."
    if len(orders) == 1:
        return f"Order {_order(scenario, orders[0])}, to gain {worth}."
    names = [scenario.label(order.product) for order in orders]
    if len(names) > _MOST_IN_ACTION:
        names = [names[0], f"{len(names) - 1} more products"]
    first = min(order.period for order in orders)
    start = f"from {scenario.when(first)}" if first else "starting now"
    return f"Order {listing(names)} early, {start}, to gain {worth}."


def _due_anyway(simulation: Simulation, changes: list[OrderChange]) -> list[str]:
    """Advice to order early next week must not read as "nothing today"."""
    scenario, (default,) = simulation.scenario, steady_outcomes(simulation, "default")
    changed = {change.product for change in changes if change.period == 0}
    due = [
        product.label
        for product, ordered in zip(scenario.products, default.ordered[0], strict=True)
        if ordered > TOLERANCE and product.product not in changed
    ]
    return [f"With or without an outage, order now: {listing(due)}."] if due else []


def _to_expedite(scenario: Scenario, gaps: list[Uncovered]) -> list[str]:
    if len(gaps) < 2:
        return [gap.sentence for gap in gaps]
    listed = [
        f"{units(gap.units)} of {scenario.label(gap.product)} "
        f"(short {during(scenario, gap.first, gap.last)})"
        for gap in gaps
    ]
    return [f"No order can arrive in time. Expedite {listing(listed)}."]


def _gains(scenario: Scenario, best: str, gains: dict[str, Difference]) -> str:
    gain = gains[best]
    sentence = f"{_rule(best).capitalize()} gains {_interval(scenario, gain)}"
    if scenario.runs > 1:
        sentence += f", and comes out ahead in {gain.chance_above_zero:.0%} of the runs"
    for name in [name for name in gains if name != best]:
        mean = gains[name].mean
        same = _worth(scenario, mean) == _worth(scenario, gain.mean)
        result = f"{'loses' if mean < 0 else 'gains'} {_worth(scenario, abs(mean))}"
        sentence += f". {_rule(name).capitalize()} {'does as well' if same else result}"
    return f"{sentence}."


def _case_against(simulation: Simulation, best: str, gain: Difference) -> list[str]:
    scenario, rule = simulation.scenario, _rule(best).capitalize()
    if gain.worst == gain.best == gain.mean == 0:
        return [f"{rule} gives the same result."]
    if gain.high < 0:
        loss = Difference(-gain.mean, -gain.high, -gain.low, -gain.best, -gain.worst, 0.0)
        finding = f"{rule} would lose {_interval(scenario, loss)}."
    else:
        finding = f"{rule} would gain {_interval(scenario, gain)}, which may be chance."
    return [finding, _effects(simulation, best)]


def _effects(simulation: Simulation, policy: str) -> str:
    before, after = simulation.summary("default"), simulation.summary(policy)
    sentence = (
        f"With {_rule(policy)}, lost sales go from {number(before['lost'])} to "
        f"{units(after['lost'])}, and average stock from {number(before['mean_stock'])} to "
        f"{units(after['mean_stock'])}."
    )
    if simulation.scenario.runs > 1 and before["knock_on_chance"]:
        old, new = (f"{each['knock_on_chance']:.0%}" for each in (before, after))
        change = f"stays at {old}" if old == new else f"goes from {old} to {new}"
        sentence += f" The chance of a knock-on stockout {change}."
    return sentence


def _order(scenario: Scenario, order: OrderChange) -> str:
    when = "now" if order.period == 0 else on(scenario, order.period)
    sentence = f"{units(order.quantity)} of {scenario.label(order.product)} {when}"
    if order.usual_period in (None, order.period):
        return sentence
    return f"{sentence} instead of {scenario.when(order.usual_period or 0)}"


def _interval(scenario: Scenario, gain: Difference) -> str:
    if gain.low == gain.high:
        return _worth(scenario, gain.mean)
    low, high = _worth(scenario, gain.low), _worth(scenario, gain.high)
    return f"{_worth(scenario, gain.mean)} (90% interval {low} to {high})"


def _worth(scenario: Scenario, value: float) -> str:
    return amount(scenario, value) if gain_measure(scenario) == "profit" else units(value)


def _rule(policy: str) -> str:
    return _RULES.get(policy, f"the {policy} policy")
