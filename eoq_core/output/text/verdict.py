"""A verdict in plain sentences. All text is plain: escape it to show it."""

from dataclasses import dataclass

from eoq_core.output.text.money import worth
from eoq_core.output.text.stockout import invented
from eoq_core.output.text.sums import profit_name
from eoq_core.output.text.wording import during, on
from eoq_core.schema.names import listing
from eoq_core.schema.notation import count_text, quantity_text, share_text
from eoq_core.schema.policy_names import ADJUSTED, DEFAULT, LOOKAHEAD
from eoq_core.simulation.advice import Uncovered
from eoq_core.simulation.comparison import Comparison
from eoq_core.simulation.outages import GAP, OVERDUE
from eoq_core.simulation.policies import NORMAL
from eoq_core.simulation.scenario import Outage, Scenario
from eoq_core.simulation.simulate import Difference, Simulation
from eoq_core.simulation.verdict import (
    KnockOn,
    OrderChange,
    Verdict,
    gain_measure,
    knock_on_chance_anyway,
)

# A chance that would be shown as 100%.
_CERTAIN = 0.995
# The most that is still called unlikely, as on the IPCC's scale of such words.
_UNLIKELY = 1 / 3
# A gain below this share of what the outage costs must not read as a remedy.
_SLIGHT = 0.02
_MOST_IN_ACTION = 2
# Another policy must gain this much more to be named in the verdict. The money table has it anyway.
_WORTH_A_MENTION = 0.05
_RULES = {ADJUSTED: "the adjusted reorder point", LOOKAHEAD: "the look-ahead"}


@dataclass(frozen=True)
class VerdictText:
    danger: str  # what happens if nothing changes
    action: str  # what to do, and what it gains
    warnings: list[str]  # what else needs attention
    evidence: list[str]  # how sure the gain is, and what it takes

    @property
    def headline(self) -> str:
        return f"{self.danger} {self.action}"

    @property
    def details(self) -> list[str]:
        return [*self.warnings, *self.evidence]


def verdict_text(comparison: Comparison, verdict: Verdict | None = None) -> VerdictText:
    """The words for a verdict on one policy, or else for the comparison's own."""
    scenario, simulation = comparison.scenario, comparison.simulation
    verdict = verdict or comparison.verdict
    if verdict.pays:
        evidence = [
            _gains(scenario, verdict.best, verdict.gains),
            _effects(simulation, verdict.best),
        ]
    else:
        evidence = _case_against(simulation, verdict.best, verdict.gain)
    warnings = [
        *_to_expedite(scenario, verdict.to_expedite),
        *_due_anyway(scenario, verdict.due_anyway),
        *_also_at_risk(scenario, verdict.knock_ons[1:]),
    ]
    danger = invented(scenario) + _danger(simulation, verdict.knock_ons)
    action = _action(simulation, verdict, comparison.verdict)
    return VerdictText(danger, action, warnings, evidence)


def outage_noun(outage: Outage) -> str:
    """What to call an outage before "of" and its product."""
    return {OVERDUE: "overdue order", GAP: "empty shelf"}.get(outage.origin, outage.kind)


def _danger(simulation: Simulation, knock_ons: list[KnockOn]) -> str:
    scenario = simulation.scenario
    outages = [outage for outage in scenario.outages if outage.start <= scenario.periods]
    if not outages:
        return "No supply is interrupted."
    out = {outage.product for outage in outages}
    if len(out) == 1:
        cause = f"The {outage_noun(outages[0])} of {scenario.label(*out)}"
    else:
        cause = f"The outage of {len(out)} products"
    if not knock_ons and len(out) == len(scenario.products) > 1:
        return "Every product of this group runs short, so there is no substitute to protect."
    if not knock_ons:
        return f"{cause} {_no_knock_on(simulation)}."
    first = knock_ons[0]
    if first.anyway:
        return (
            f"{scenario.label(first.product)} runs out {on(scenario, first.period)}. "
            f"{cause} makes that worse, but its stock is too low even without."
        )
    verb = "makes" if first.chance >= _CERTAIN else "may make"
    return f"{cause} {verb} {scenario.label(first.product)} run out {_when(scenario, first)}."


def _no_knock_on(simulation: Simulation) -> str:
    """In a large group some shelf is likely to empty, though each one is unlikely to."""
    if simulation.scenario.runs == 1:
        return "makes nothing else run out"
    chance = simulation.summary(DEFAULT)["knock_on_chance"]
    if chance <= _UNLIKELY:
        return "is unlikely to make anything else run out"
    anyway = share_text(knock_on_chance_anyway(simulation))
    return (
        "endangers no substitute in particular. The chance that one runs out is "
        f"{share_text(chance)}, and {anyway} with no outage"
    )


def _also_at_risk(scenario: Scenario, knock_ons: list[KnockOn]) -> list[str]:
    others = [f"{scenario.label(each.product)} {_when(scenario, each)}" for each in knock_ons]
    return [f"Also at risk: {listing(others)}."] if others else []


def _when(scenario: Scenario, knock_on: KnockOn) -> str:
    chance = f" ({knock_on.chance:.0%} chance)" if knock_on.chance < _CERTAIN else ""
    return on(scenario, knock_on.period) + chance


def _action(simulation: Simulation, verdict: Verdict, advised: Verdict) -> str:
    """What to do under the policy judged, which it names, and whether the other does better."""
    scenario, rule = simulation.scenario, _rule(verdict.best)
    if verdict.pays:
        sentence = f"With {rule}, {_orders(scenario, verdict)}, to {_reward(simulation, verdict)}."
    elif verdict.orders:
        doubt = "The gain is not sure."
        if verdict.gain.high < 0:
            doubt = f"It costs {worth(scenario, -verdict.gain.mean)} more than it earns."
        return f"With {rule}, {_orders(scenario, verdict)}, as the order list does. {doubt}"
    elif verdict.policy != DEFAULT:
        return f"The order list follows {rule}, which changes no order if sales go as forecast."
    elif advised.policy == DEFAULT:
        return f"{rule.capitalize()} does not pay here: keep the usual reorder points."
    else:
        sentence = f"{rule.capitalize()} does not pay here."
    clearly_better = advised.gain.mean > (1 + _WORTH_A_MENTION) * verdict.gain.mean
    if advised.pays and advised.best != verdict.best and (clearly_better or not verdict.pays):
        better = worth(scenario, advised.gain.mean)
        return f"{sentence} {_rule(advised.best).capitalize()} gains {better}."
    return sentence


def _reward(simulation: Simulation, verdict: Verdict) -> str:
    scenario, gain = simulation.scenario, verdict.gain
    cost = simulation.difference(NORMAL, DEFAULT, verdict.measure).mean
    if gain.mean >= _SLIGHT * cost:
        return f"gain {_gain(scenario, gain)}"
    won, lost = worth(scenario, gain.mean), worth(scenario, cost)
    return f"win back only {won} of the {lost} that the outage costs"


def _gain(scenario: Scenario, gain: Difference) -> str:
    words = worth(scenario, gain.mean)
    if scenario.runs > 1:
        words = f"about {words}"
    if gain_measure(scenario) == "profit" and not scenario.currency:
        words += f" in {profit_name(scenario)}"
    return words


def _orders(scenario: Scenario, verdict: Verdict) -> str:
    """The orders to bring forward, led by that of the product which the headline names."""
    named = [knock_on.product for knock_on in verdict.knock_ons[:1]]
    orders = sorted(verdict.orders, key=lambda order: order.product not in named)
    if not orders:
        return "order early only if sales run above the forecast"
    if len(orders) == 1:
        return f"order {_order(scenario, orders[0])}"
    names = [scenario.label(order.product) for order in orders]
    if len(names) > _MOST_IN_ACTION:
        names = [names[0], f"{len(names) - 1} other products"]
    first = min(order.period for order in orders)
    start = f"from {scenario.when(first)}" if first else "starting now"
    if all(order.usual_period == order.period for order in orders):
        return f"order more of {listing(names)}, {start}"
    return f"order {listing(names)} early, {start}"


def _due_anyway(scenario: Scenario, codes: list[str]) -> list[str]:
    """Advice to order early next week must not read as "nothing today".

    As on the order list, nothing is due on the strength of a stock that nobody counted.
    """
    guessed = {product.product for product in scenario.products if "on_hand" in product.assumed}
    due = [scenario.label(code) for code in codes if code not in guessed]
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
        same = worth(scenario, mean) == worth(scenario, gain.mean)
        result = f"{'loses' if mean < 0 else 'gains'} {worth(scenario, abs(mean))}"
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
    before, after = simulation.summary(DEFAULT), simulation.summary(policy)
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
        return worth(scenario, gain.mean)
    low, high = worth(scenario, gain.low), worth(scenario, gain.high)
    return f"{worth(scenario, gain.mean)} (90% interval {low} to {high})"


def _rule(policy: str) -> str:
    return _RULES.get(policy, f"the {policy} policy")
