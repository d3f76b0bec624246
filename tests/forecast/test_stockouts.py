from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

import eoq_core as eoq
from eoq_core.planning.replay.choices import ReplayChoices
from eoq_core.service.results import Results
from eoq_core.steps.analysis import Evidence
from tests.steps.step3_factors.planted import Shop, analyse, day, row, sales_of


def spells(analysis):
    return analysis.stockouts[["product", "start", "end", "source"]].to_numpy().tolist()


def edits(*rows):
    table = pd.DataFrame(rows, columns=["product", "start", "end", "verdict"])
    return table.assign(location="", start=table["start"].map(day), end=table["end"].map(day))


def test_without_a_stock_file_a_long_silence_is_a_stockout():
    found = Shop(rates=(8, 5, 3)).out("A", 40).out("C", 200).analysis(stock=False)
    assert spells(found) == [
        ["A", day(40), day(49), "inferred"],
        ["C", day(200), day(209), "inferred"],
    ]


def test_a_slow_sellers_quiet_week_is_no_stockout():
    found = Shop(rates=(0.5, 0.2, 0.05)).out("A", 40, days=7).analysis(stock=False)
    assert spells(found) == []
    assert found.lacks == "stock"


def test_a_product_sold_at_weekends_only_is_not_out_every_week():
    shop = Shop()
    shop.wanted[:, [number % 7 < 5 for number in range(364)], 2] = 0
    assert spells(shop.analysis(stock=False)) == []


def test_a_stock_file_may_list_only_the_days_out_or_only_the_changes():
    table = Shop().out("A", 40).table()
    own = table[table["product"] == "A"]
    for stock in (own[own["in_stock"] == 0], own[own["in_stock"].diff() != 0]):
        assert spells(analyse(Evidence(sales_of(table), stock))) == [
            ["A", day(40), day(49), "stock"]
        ]


def test_a_stock_record_overrules_a_silence():
    table = Shop().out("A", 40).table()
    assert spells(analyse(Evidence(sales_of(table), table.assign(in_stock=1.0)))) == []


def test_a_person_confirms_removes_and_adds_stockouts():
    evidence = Shop().out("A", 40, 150).evidence(stock=False)
    edited = evidence.with_stockout_edits(
        edits(("A", 40, 49, "confirmed"), ("A", 150, 159, "removed"), ("B", 300, 302, "added"))
    )
    assert edited.sales_rows is evidence.sales_rows
    assert spells(analyse(edited)) == [
        ["A", day(40), day(49), "confirmed"],
        ["B", day(300), day(302), "added"],
    ]
    assert row(analyse(edited), "A", "stockout_days") == [10, 10]
    assert row(analyse(evidence), "A", "stockout_days") == pytest.approx([20, 20])


def test_the_factors_the_forecast_and_the_replay_see_the_same_days_out():
    """Tea sells one a day on three days in five, so a week's silence alone could be chance."""
    days = pd.date_range("2025-01-06", periods=140)
    tea = np.random.default_rng(0).random(140) < 0.6
    tea[119], tea[120:127], tea[127] = True, False, True
    wide = pd.DataFrame({"Tea": tea.astype(int), "Coffee": 20}, days.rename("date"))
    sales = wide.reset_index().melt("date", var_name="product", value_name="quantity")
    outages = pd.DataFrame({"product": ["Tea"], "start": days[118], "end": days[126]})

    def days_out(**tables):
        inputs = eoq.load(sales[sales["quantity"] > 0], **tables)._inputs
        results = Results(inputs.with_settings(today=days[-1].date() + timedelta(1)))
        spells = results.substitutes.analysis(["Tea", "Coffee"]).stockouts
        weeks = results.forecasts.forecast_view("Tea", "").history
        replayed = results.replays.replay(ReplayChoices(start=days[112].date())).record.out
        return spells["days"].sum(), 7 * weeks["out"].sum(), replayed.sum()

    assert days_out() == (0, 0, 0)
    assert days_out(outages=outages) == pytest.approx((7, 7, 7))
