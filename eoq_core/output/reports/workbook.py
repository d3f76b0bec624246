"""A scenario's report as an Excel workbook, with real numbers and dates."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from eoq_core import clock
from eoq_core.output.charts.style import POLICY_STYLES
from eoq_core.output.exports.spreadsheets import workbook_bytes
from eoq_core.output.reports import content
from eoq_core.output.text.money import money_note
from eoq_core.output.text.reorder import CHANGE, STOCK, change_words, printed_order, review_note
from eoq_core.output.text.stockout import event_sentences
from eoq_core.output.text.sums import PrintedPoint, rounded_gain, rounded_money
from eoq_core.output.text.term_table import scenario_terms
from eoq_core.output.text.total import opens_with_total, whole_units
from eoq_core.output.text.verdict import verdict_text
from eoq_core.planning.what_if_total import Total, purchases
from eoq_core.schema.policy_names import DEFAULT
from eoq_core.simulation.advice import Advice
from eoq_core.simulation.comparison import Comparison
from eoq_core.simulation.scenario import Scenario

_MONEY = {
    "revenue": "Revenue",
    "purchases": "Cost of goods",
    "penalty": "Penalty for lost sales",
    "holding": "Holding cost",
    "ordering": "Ordering cost",
    "carried_forward": "Ordering cost carried forward",
    "profit": "Profit",
}


def workbook_report(comparison: Comparison, source: str = "") -> bytes:
    """`source` says where the data came from."""
    scenario = comparison.scenario
    terms = scenario_terms(scenario).drop(columns="Product")
    sheets = {
        "Summary": _summary(comparison, source),
        "Policies": _policies(comparison),
        "Products": _products(comparison),
        "Reorder points": _reorder_points(comparison.advice),
        "Orders": _orders(comparison),
        "Stock": _stock(comparison),
        "Factors": _factors(scenario),
        "Outages": _outages(scenario),
        "Assumptions": pd.DataFrame(_named(scenario, scenario.codes)).join(terms),
    }
    if opens_with_total(scenario):
        sheets["What to buy"] = _purchases(comparison.advice)
    if scenario.events:
        sheets["Events"] = _events(scenario)
    return workbook_bytes(sheets)


def _summary(comparison: Comparison, source: str) -> pd.DataFrame:
    scenario, advice = comparison.scenario, comparison.advice
    words = verdict_text(advice)
    unit = _in_currency(scenario) if advice.measure == "profit" else " (units sold)"
    rows = [
        ("Scenario", content.title(scenario)),
        ("Data", source),
        ("Location", scenario.location),
        ("If nothing is done", words.danger),
        ("What to do", words.action),
        ("Advised policy", POLICY_STYLES[advice.policy].label),
        (
            f"Gain over default{unit}",
            0 if advice.policy == DEFAULT else rounded_gain(advice.gain.mean),
        ),
        *_total(advice),
        *(
            ("Outage" if event.is_outage else "Event", sentence)
            for event, sentence in event_sentences(scenario).items()
        ),
        *(("Detail", detail) for detail in words.details),
        *(("Note", caveat) for caveat in content.caveats(scenario)),
        ("Note", content.table_9_note(scenario)),
        ("Starts on", scenario.start_date),
        (f"Length ({scenario.period}s)", scenario.periods),
        ("Currency", scenario.currency),
        ("Service level (%)", 100 * scenario.service_level),
        ("Random runs", scenario.runs),
        ("Seed", scenario.seed),
        ("Made on", clock.today()),
        ("About Policies", money_note(advice)),
        ("About Reorder points and Orders", review_note(advice)),
        ("About Reorder points", "Demand is step 4's. The rest is of the day of the order."),
        ("About Orders and Stock", "They are for demand as forecast, like the curves."),
    ]
    return pd.DataFrame(
        [row for row in rows if row[1] not in ("", None)], columns=["Item", "Value"]
    )


def _total(advice: Advice) -> list[tuple[str, float]]:
    scenario = advice.scenario
    if not scenario.is_priced:
        return []
    total = Total.of(advice)
    missed, recovered, lost = whole_units(total)
    return [
        ("Missed if nothing is done (units)", missed),
        ("Won back by substitutes (units)", recovered),
        ("Lost (units)", lost),
        (f"Net cost{_in_currency(scenario)}", rounded_money(total.net_cost)),
    ]


def _purchases(advice: Advice) -> pd.DataFrame:
    scenario, rows = advice.scenario, purchases(advice)
    return pd.DataFrame(
        {
            "Supplier": rows["supplier"],
            **_when(scenario, "First order", list(rows["first"])),
            **_when(scenario, "Last order", list(rows["last"])),
            "Products": rows["products"],
            "Quantity (units)": rows["units"],
            f"Cost{_in_currency(scenario)}": rows["cost"],
        }
    )


def _policies(comparison: Comparison) -> pd.DataFrame:
    money, unit = comparison.simulation.money(), _in_currency(comparison.scenario)
    return pd.DataFrame(
        {
            "Policy": [POLICY_STYLES[policy].label for policy in money.index],
            **{label + unit: money[column] for column, label in _MONEY.items()},
            f"Profit over default{unit}": money["profit"] - money.at[DEFAULT, "profit"],
            "Sold (units)": money["sold"],
            "Lost sales (units)": money["lost"],
            "Demand served (%)": 100 * money["fill_rate"],
            "Average stock (units)": money["mean_stock"],
            "Chance of a knock-on stockout (%)": 100 * money["knock_on_chance"],
        }
    )


def _products(comparison: Comparison) -> pd.DataFrame:
    scenario = comparison.scenario
    return pd.concat(
        pd.DataFrame(
            {
                "Policy": POLICY_STYLES[policy].label,
                **_named(scenario, scenario.codes),
                "Sold (units)": outcome.totals.sold.mean(axis=0),
                "Lost sales (units)": outcome.totals.lost.mean(axis=0),
                "Average stock (units)": outcome.totals.mean_stock.mean(axis=0),
                **{
                    label + _in_currency(scenario): getattr(outcome.money, column).mean(axis=0)
                    for column, label in _MONEY.items()
                },
                "Chance of running out (%)": 100 * outcome.short_chance,
            }
        )
        for policy, outcome in comparison.simulation.policies.items()
    )


def _reorder_points(advice: Advice) -> pd.DataFrame:
    """The figures of step 5's table, as it prints them."""
    scenario, codes, orders = advice.scenario, advice.scenario.codes, advice.orders.values()
    printed = [printed_order(advice, code) for code in codes]
    points = [PrintedPoint.of(order.point) for order in orders]
    rules, eoqs = advice.simulation.experiment.problem.rules, list(map(advice.eoq, codes))
    return pd.DataFrame(
        {
            **_named(scenario, codes),
            f"Usual demand (units a {scenario.period})": advice.stockout.demand,
            f"New demand (units a {scenario.period})": advice.stockout.new_demand,
            "Safety stock (units)": [each.safety for each in points],
            "Usual reorder point (units)": [each.usual for each in printed],
            "New reorder point (units)": [each.point for each in printed],
            "Order quantity (units)": rules.lot,
            "Usual EOQ (units)": [usual for usual, _ in eoqs],
            "New EOQ (units)": [new for _, new in eoqs],
            **_when(scenario, "Order", [order.period for order in orders]),
            "Units to order": [each.quantity for each in printed],
            STOCK: [each.stock for each in printed],
            CHANGE: [change_words(scenario, order) for order in orders],
        }
    )


def _orders(comparison: Comparison) -> pd.DataFrame:
    scenario, orders = comparison.scenario, content.orders(comparison)
    return pd.DataFrame(
        {
            **_named(scenario, [order.product.product for order in orders]),
            "Supplier": [order.product.supplier for order in orders],
            "Status": ["already open" if order.placed is None else "to place" for order in orders],
            "Quantity (units)": [order.quantity for order in orders],
            **_when(scenario, "Order", [order.placed for order in orders]),
            **_when(scenario, "Due", [order.due for order in orders]),
            "Held up by an outage": [order.held for order in orders],
        }
    )


def _stock(comparison: Comparison) -> pd.DataFrame:
    scenario, outcomes = comparison.scenario, comparison.simulation.steady.policies
    periods = range(scenario.periods + 1)
    moment = "In the morning" if scenario.clock == "firm" else "At close"
    return pd.DataFrame(
        {
            **_named(scenario, [code for code in scenario.codes for _ in periods]),
            **_when(scenario, moment, [*periods] * len(scenario.products)),
            **{
                f"{POLICY_STYLES[policy].label} {what} (units)": getattr(outcome, field).T.ravel()
                for field, what in (("level", "stock"), ("reorder_point", "reorder point"))
                for policy, outcome in outcomes.items()
            },
        }
    )


def _factors(scenario: Scenario) -> pd.DataFrame:
    links = scenario.factors
    return pd.DataFrame(
        {
            **_named(scenario, [link.from_ for link in links], "Runs out"),
            **_named(scenario, [link.to for link in links], "Bought instead"),
            "Factor": [link.factor for link in links],
            "90% interval from": [link.low for link in links],
            "90% interval to": [link.high for link in links],
            "Basis": list(map(content.basis, links)),
        }
    )


def _outages(scenario: Scenario) -> pd.DataFrame:
    outages = scenario.outages
    return pd.DataFrame(
        {
            **_named(scenario, [outage.product for outage in outages]),
            "Kind": [outage.kind for outage in outages],
            **_when(scenario, "Start", [outage.start for outage in outages]),
            **_when(scenario, "End", [outage.end for outage in outages]),
            **_when(scenario, "Expected end", [outage.expected_end for outage in outages]),
            "Whole supplier": [outage.supplier for outage in outages],
            "Known ahead": [outage.known for outage in outages],
        }
    )


def _events(scenario: Scenario) -> pd.DataFrame:
    events = scenario.events
    ends = [None if each.end == each.NO_END else each.end for each in events]
    return pd.DataFrame(
        {
            **_named(scenario, [each.product for each in events]),
            "Kind": [each.kind for each in events],
            **_when(scenario, "Start", [each.start for each in events]),
            **_when(scenario, "End", ends),
            "Whole supplier": [each.supplier for each in events],
            "Discount": [each.discount for each in events],
            "Lift": [each.lift for each in events],
            "On record": [each.is_real for each in events],
        }
    )


def _named(scenario: Scenario, codes: list[str], heading: str = "Product") -> dict[str, list[str]]:
    """A column of codes, and one of names if the products have any."""
    names = {product.product: product.name for product in scenario.products}
    if not any(names.values()):
        return {heading: codes}
    return {heading: codes, f"{heading} (name)": [names.get(code, "") for code in codes]}


def _when(scenario: Scenario, heading: str, given: Sequence[Any]) -> dict[str, list[Any]]:
    """A column of dates; or of periods' numbers, if the scenario has no calendar."""
    periods = [None if pd.isna(period) else int(period) for period in given]
    if scenario.start_date is None:
        return {f"{heading} ({scenario.period})": periods}
    return {f"{heading} (date)": [content.day_of(scenario, period) for period in periods]}


def _in_currency(scenario: Scenario) -> str:
    return f" ({scenario.currency})" if scenario.currency else ""
