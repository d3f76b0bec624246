"""Whatever words a what-if's advice gives the same figures. They are read back from the words."""

import io
import math
import re
from dataclasses import replace
from html import unescape

import numpy as np
import pandas as pd
import pytest

from eoq_core.output.charts.curves import inventory_curves
from eoq_core.output.reports.html import html_report
from eoq_core.output.reports.workbook import workbook_report
from eoq_core.output.text import reorder
from eoq_core.output.text.side_by_side import outcomes_table
from eoq_core.output.text.total import buying_table
from eoq_core.output.text.verdict import verdict_text
from eoq_core.planning.what_if import WhatIf
from eoq_core.service.results import Results
from eoq_core.simulation.comparison import Comparison
from eoq_core.simulation.scenario import Event, Outage, parse_scenario
from tests.planning.shop import order, product
from tests.planning.test_one_plan import growing_sales, results_of, step_5, with_forecast

__all__ = ["growing_sales"]

NUMBER, DAY = r"(\d[\d,]*(?:\.\d+)?)", r"(now|on \w{3} \d+ \w{3})"


def number(text):
    return float(text.replace(",", ""))


EVENTS = {
    "supplier": [Event(supplier="North", start=0, end=24)],
    "holiday": [Event(supplier="North", start=12, end=30, known=True)],
    "promotion": [Event(kind="promotion", product="B", start=10, end=19, discount=0.3)],
    "closure": [Event(kind="closed", start=4, end=12)],
    "delisting": [Event(kind="delist", product="A", start=3)],
    "mixture": [
        Event(kind="promotion", supplier="South", start=9, end=16, lift=3),
        Event(kind="recall", product="A", start=2, end=20),
    ],
}


def random_comparison(seed, sales, events=None):
    """A forecast, order days, packs, open orders and up to three outages, in any mixture."""
    random = np.random.default_rng(seed)

    def pick(*options):
        return options[random.integers(len(options))]

    products, orders = [], []
    for code, rate in zip("ABCD", (50, 20, 8.3, 0.7), strict=True):
        terms = {"price": 5, "cost": 3, "pack_size": pick(1, 1, 6), "demand_sd": rate / 4}
        terms["supplier"] = "North" if code in "AC" else "South"
        terms |= pick({}, {"order_days": "Mon, Thu"}, {"review_period": 7})
        on_hand, lot = round(rate * random.uniform(5, 20)), pick(None, round(rate * 8))
        products.append(product(code, rate, pick(2, 5, 6.5), on_hand, lot, **terms))
        orders += [order(code, round(rate * 6), int(random.integers(5)))] * pick(0, 1)
    links = [(a, b, random.uniform(0.2, 0.33)) for a in "ABCD" for b in "ABCD" if a != b]
    results = results_of(products, links, orders)
    if seed % 4:
        results = with_forecast(results, sales)
    results = Results(replace(results.inputs).with_settings(service_level=pick(0.9, "best")))
    outages = [
        Outage(product=code, kind=pick("delay", "recall"), start=pick(0, 2, 6), end=pick(20, 30))
        for code in "ACD"[: pick(1, 2, 3)]
    ]
    policy = pick("", "adjusted", "lookahead")
    return step_5(results, WhatIf(periods=42, runs=20, outages=events or outages, policy=policy))


def assert_sum_holds(line):
    """Such as "4 a day × 3 days + 2.5 safety stock = 14.5, rounded up to 15". Gives the last."""
    working, result = line.split(": ")[1].split(" = ")
    terms = re.sub(r"[a-z,]", "", working).replace("×", "*").replace("−", "-")
    added = sum(
        math.prod(map(float, part.replace(" ", "").split("*")))
        for part in terms.replace("-", "+-").split("+")
    )
    total, *rounded = map(number, re.findall(NUMBER, result))
    assert added == pytest.approx(total, abs=1e-3)
    assert rounded in ([], [math.ceil(total)])
    return math.ceil(total)


def assert_total_holds(comparison, saved, page, book):
    words, summary = verdict_text(comparison.advice), book["Summary"].set_index("Item")["Value"]
    assert words.danger in page and words.price in page
    assert words.danger == summary["If nothing is done"]
    units = [summary[f"{name} (units)"] for name in TOTALS]
    assert units[0] == units[1] + units[2]
    said = f"{words.danger} {words.price}"
    if units[0] > 0:
        assert number(re.search(rf"miss {NUMBER} unit", said)[1]) == units[0]
        cost = re.search(rf"net cost of {NUMBER}", said)[1]
        assert number(cost) == summary["Net cost"]
        assert outcomes_table([saved]).set_index("In all").loc[NET_COST].tolist() == [cost]
    if units[1] > 0:
        assert f"win back {units[1]:,}, and {units[2]:,} " in said
    if working := re.search(rf"{NUMBER} of margin, less {NUMBER}", said):
        assert number(working[1]) - number(working[2]) == pytest.approx(summary["Net cost"])
    if "What to buy" in book:
        orders = [each.quantity for each in comparison.advice.changes]
        assert book["What to buy"]["Quantity (units)"].sum() == pytest.approx(sum(orders), abs=0.02)
        assert all(f">{cell}<" in page for cell in buying_table(comparison.advice)["Units"])


TOTALS = ("Missed if nothing is done", "Won back by substitutes", "Lost")
NET_COST = "Net cost if nothing is done"


@pytest.mark.parametrize(
    ("seed", "events"), [*((seed, "") for seed in range(12)), *enumerate(EVENTS, start=12)]
)
def test_the_sentence_chart_table_formula_and_reports_agree(seed, events, growing_sales):
    comparison = random_comparison(seed, growing_sales, EVENTS.get(events))
    advice, scenario = comparison.advice, comparison.scenario
    action = verdict_text(advice).action
    table = reorder.reorder_advice_table(advice).set_index("Product")
    # The reports are made from the saved file, as `eoq report` makes them.
    saved = Comparison(parse_scenario(scenario.to_json()))
    page = unescape(html_report(saved).decode().split("<main")[1].split("</main>")[0])
    book = pd.read_excel(io.BytesIO(workbook_report(saved)), None, engine="calamine")
    assert action in page and action in book["Summary"]["Value"].tolist()
    assert_total_holds(comparison, saved, page, book)
    gain = outcomes_table([saved]).iloc[1, 1]
    assert gain == "none" or re.search(rf"(gain about|only) {gain} ", action)

    said = {
        code: (number(units), when)
        for units, code, when in re.findall(rf"{NUMBER} units? of (\w) {DAY}", action)
    }
    named = len(advice.changes) or int(len(advice.cutbacks) == 1)
    assert len(said) == (named if named < 4 else 0 if "What to buy" in book else 2)
    for code, row in table.iterrows():
        if not (found := re.match(rf"Order {NUMBER} {DAY}", row[reorder.ORDER])):
            continue
        units, when, stock = number(found[1]), found[2], number(row[reorder.STOCK])
        points = [number(each) for each in row[reorder.POINT].split(" → ")]
        period = 0 if when == "now" else [f"on {scenario.when(n)}" for n in range(43)].index(when)
        assert stock <= points[-1]
        assert said.get(code, (units, when)) == (units, when)
        assert all(f">{cell}<" in page for cell in row)

        chart = inventory_curves(advice, code)
        traces = {trace.meta: trace for trace in chart.data}
        marks = traces[f"{advice.policy} order"]
        assert number(marks.hovertext[marks.x.index(period)].split()[0]) == units
        assert traces[f"{advice.policy} reorder point"].y[period] == points[-1]
        assert traces["default reorder point"].y[period] == points[0]
        for label in chart.layout.annotations[:1]:
            assert f"Order {found[1]} {when}:" in label.text
            assert [number(each) for each in re.findall(NUMBER, label.text)[-2:]] == [
                stock,
                points[-1],
            ]

        lines = reorder.reorder_working(advice, code)
        sums = [line for line in lines if re.match("(Usual|New) reorder point", line)]
        assert list(dict.fromkeys(map(assert_sum_holds, sums))) == points
        (ordering,) = (line for line in lines if line.startswith("Stock on hand"))
        printed = [number(each) for each in re.findall(NUMBER, ordering)]
        assert printed[:2] == [stock, points[-1]] and units in printed[2:]

        cells = book["Reorder points"].set_index("Product").loc[code]
        names = [
            "Units to order",
            reorder.STOCK,
            "Usual reorder point (units)",
            "New reorder point (units)",
        ]
        assert cells[names].tolist() == [units, stock, points[0], points[-1]]
        assert cells["Order (date)"].date() == scenario.date_of(period)
