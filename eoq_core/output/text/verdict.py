"""A verdict in plain sentences. All text is plain: escape it to show it."""

from dataclasses import dataclass

from eoq_core.output.text.wording import amount, during, on
from eoq_core.schema.names import listing
from eoq_core.schema.notation import count_text, quantity_text
from eoq_core.simulation.advice import Uncovered
from eoq_core.simulation.comparison import Comparison
from eoq_core.simulation.policies import ADJUSTED, LOOKAHEAD
from eoq_core.simulation.scenario import Scenario
from eoq_core.simulation.simulate import Difference, Simulation
from eoq_core.simulation.verdict import KnockOn, OrderChange, gain_measure

# A chance that would be shown as 100%.
_CERTAIN = 0.995
_MOST_IN_ACTION = 2
_RULES = {ADJUSTED: "the adjusted reorder point", LOOKAHEAD: "the look-ahead"}


@dataclass(frozen=True)
class VerdictText:
    danger: str  # what happens if nothing changes
    action: str  # what to do, and what it gains
    details: list[str]

    @property
    def headline(self) -> str:
        return f"{self.danger} {self.action}"


def verdict_text(comparison: Comparison) -> VerdictText:
    scenario, simulation, verdict = comparison.scenario, comparison.simulation, comparison.verdict
    if verdict.pays:
        action = _action(scenario, verdict.best, verdict.orders, verdict.gain)
        case = [_gains(scenario, verdict.best, verdict.gains), _effects(simulation, verdict.best)]
    else:
        action = "Adjusting does not pay here: keep the usual reorder points."
        case = _case_against(simulation, verdict.best, verdict.gain)
    details = [
        *_to_expedite(scenario, verdict.to_expedite),
        *_due_anyway(scenario, verdict.due_anyway),
        *_also_at_risk(scenario, verdict.knock_ons[1:]),
        *case,
    ]
    return VerdictText(_danger(scenario, verdict.knock_ons), action, details)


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


def _due_anyway(scenario: Scenario, codes: list[str]) -> list[str]:
    """Advice to order early next week must not read as "nothing today"."""
    due = [scenario.label(code) for code in codes]
    return [f"With or without an outage, order now: {listing(due)}."] if due else []


def _to_expedite(scenario: Scenario, gaps: list[Uncovered]) -> list[str]:
    if len(gaps) < 2:
        return [
            f"No order of {scenario.label(gap.product)} can arrive in time: it is short "
            f"{during(scenario, gap.first, gap.last)}. "
            f"Expedite {count_text(gap.units)} to arrive by {scenario.when(gap.first)}."
            for gap in gaps
        ]
    listed = [
        f"{count_text(gap.units)} of {scenario.label(gap.product)} "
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
        f"With {_rule(policy)}, lost sales go from {quantity_text(before['lost'])} to "
        f"{count_text(after['lost'])}, and average stock from "
        f"{quantity_text(before['mean_stock'])} to {count_text(after['mean_stock'])}."
    )
    if simulation.scenario.runs > 1 and before["knock_on_chance"]:
        old, new = (f"{each['knock_on_chance']:.0%}" for each in (before, after))
        change = f"stays at {old}" if old == new else f"goes from {old} to {new}"
        sentence += f" The chance of a knock-on stockout {change}."
    return sentence


def _order(scenario: Scenario, order: OrderChange) -> str:
    when = "now" if order.period == 0 else on(scenario, order.period)
    sentence = f"{count_text(order.quantity)} of {scenario.label(order.product)} {when}"
    if order.usual_period in (None, order.period):
        return sentence
    return f"{sentence} instead of {scenario.when(order.usual_period or 0)}"


def _interval(scenario: Scenario, gain: Difference) -> str:
    if gain.low == gain.high:
        return _worth(scenario, gain.mean)
    low, high = _worth(scenario, gain.low), _worth(scenario, gain.high)
    return f"{_worth(scenario, gain.mean)} (90% interval {low} to {high})"


def _worth(scenario: Scenario, value: float) -> str:
    return amount(scenario, value) if gain_measure(scenario) == "profit" else count_text(value)


def _rule(policy: str) -> str:
    return _RULES.get(policy, f"the {policy} policy")
