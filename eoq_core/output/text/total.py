"""A what-if's total in words, and its table of what to buy from whom. All text is plain."""

import pandas as pd

from eoq_core.output.text.stockout import cause_words
from eoq_core.output.text.sums import apportioned, rounded_money
from eoq_core.output.text.wording import amount, order_units
from eoq_core.planning.what_if_total import Total, purchases
from eoq_core.schema.events import CLOSED, DELIST
from eoq_core.schema.notation import count_text
from eoq_core.simulation.advice import Advice, gain_measure
from eoq_core.simulation.scenario import Scenario

BUYING_WORDS = ("When",)


def opens_with_total(scenario: Scenario) -> bool:
    """The outage of single products opens with what else runs out."""
    asked = scenario.in_question
    return scenario.is_priced and any(each.supplier or not each.is_outage for each in asked)


def total_answer(scenario: Scenario, total: Total) -> str:
    cause, (missed, _, _) = cause_words(scenario), whole_units(total)
    if round(total.added) or round(total.taken):
        effect = f"{cause} {_demand_words(scenario, total)}."
        if missed <= 0:
            return effect
        return f"{effect} With the usual orders, buyers miss {_shortfall(scenario, total)}."
    if missed <= 0:
        return f"{cause} turns no buyer away{_span(scenario)}, if sales go as forecast."
    cause = cause[0].lower() + cause[1:]
    return f"With the usual orders, {cause} makes buyers miss {_shortfall(scenario, total)}."


def price_note(scenario: Scenario, total: Total) -> str:
    """How the net cost comes about. With the units, unless the headline has them."""
    sentences, lead = [], "At forecast sales and the usual reorder points"
    if whole_units(total)[0] > 0:
        if not opens_with_total(scenario):
            sentences.append(f"{lead}, buyers miss {_shortfall(scenario, total)}.")
            lead = "That is"
        else:
            lead = "At forecast sales, the net cost is"
        margin, net = rounded_money(total.margin), rounded_money(total.net_cost)
        # Money of 10 or more is printed without cents, so it would not give a net cost with some.
        adds_up = net >= 10 or margin - net < 10
        if margin > net and adds_up and gain_measure(scenario) == "profit":
            missed = "margin and penalty" if any(p.penalty for p in scenario.products) else "margin"
            sentences.append(
                f"{lead} {amount(scenario, margin)} of {missed}, less "
                f"{amount(scenario, margin - net)} that substitutes earn."
            )
    if round(total.written_off) > 0:
        cost = f", bought for {amount(scenario, total.written_off_cost)}"
        spoilt = count_text(round(total.written_off)) + cost * (total.written_off_cost > 0)
        sentences.append(f"Apart from any missed sales, the recall writes off {spoilt}.")
    return " ".join(sentences)


def buying_table(advice: Advice) -> pd.DataFrame:
    """Empty if no order is sooner or larger than usual."""
    scenario, rows = advice.scenario, purchases(advice)

    def when(first: int, last: int) -> str:
        days = dict.fromkeys(scenario.when(each) if each else "Today" for each in (first, last))
        return " to ".join(days)

    costs = apportioned(rows["cost"], 0)
    names = [name or "No supplier given" for name in rows["supplier"]]
    whens = list(map(when, rows["first"], rows["last"]))
    cells = list(zip(names, whens, rows["products"], rows["units"], costs, strict=True))
    if len(cells) > 1:
        cells.append(("In all", "", rows["products"].sum(), rows["units"].sum(), costs.sum()))
    table = pd.DataFrame(
        [
            [name, days, f"{products:,}", order_units(units), _whole(scenario, cost)]
            for name, days, products, units, cost in cells
        ],
        columns=["Buy from", "When", "Products", "Units", "Cost"],
    )
    return table if costs.any() else table.drop(columns="Cost")


def whole_units(total: Total) -> tuple[int, int, int]:
    """Missed, won back and lost, in whole units that add up."""
    missed = round(total.missed)
    lost = min(max(round(total.lost), 0), missed)
    return missed, missed - lost, lost


def _shortfall(scenario: Scenario, total: Total) -> str:
    missed, recovered, lost = whole_units(total)
    fate = f"substitutes win back {recovered:,}, and {lost:,} {'is' if lost == 1 else 'are'} lost"
    if not recovered:
        fate = "no substitute wins any back"
    if gain_measure(scenario) == "profit":
        fate += f", at a net cost of {amount(scenario, total.net_cost)}"
    return f"{count_text(missed)}{_span(scenario)}: {fate}"


def _span(scenario: Scenario) -> str:
    """A total is of the days shown, which matters if an event outlasts them."""
    goes_on = any(
        each.kind == DELIST or each.end >= scenario.periods for each in scenario.in_question
    )
    return f" in the next {count_text(scenario.periods, scenario.period)}" if goes_on else ""


def _demand_words(scenario: Scenario, total: Total) -> str:
    added, taken = round(total.added), round(total.taken)
    if not added:
        return f"takes away {count_text(taken)} of demand"
    words = f"adds {count_text(added)} of demand"
    if not taken:
        return words
    closes = any(each.kind == CLOSED for each in scenario.tried_events)
    return f"{words}, and takes {taken:,} from other products" + " or days" * closes


def _whole(scenario: Scenario, money: float) -> str:
    return amount(scenario, money).replace(".00", "")
