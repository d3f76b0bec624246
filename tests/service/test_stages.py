"""A stage sees what it declares, and nothing dated after today."""

from dataclasses import replace
from datetime import date

import pandas as pd
import pytest

import eoq_core as eoq
from eoq_core.service.inputs import Inputs
from eoq_core.service.results import Results
from eoq_core.service.stages import Memos, Staged, UndeclaredInput, stage


class Sums(Staged):
    @stage("orders")
    def on_order(self, times=1):
        return [self.inputs.orders["quantity"].sum() * times]

    @stage("groups")
    def forgets_what_it_calls(self):
        return self.on_order()

    @stage("settings.currency")
    def forgets_a_setting(self):
        return self.inputs.settings.currency, self.inputs.settings.service_level

    @stage("sales")
    def forgets_what_a_property_reads(self):
        return self.inputs.known_products


def ordering(*quantities):
    return Inputs(orders=pd.DataFrame({"quantity": quantities}))


def test_a_stage_is_kept_for_equal_content_and_arguments_only():
    memos = Memos()
    first = Sums(ordering(1, 2), memos).on_order()
    assert Sums(replace(ordering(1, 2), groups={"A": ()}), memos).on_order(times=1) is first
    assert Sums(ordering(1, 2), memos).on_order(2) == [6]
    assert Sums(ordering(1, 3), memos).on_order() == [4]


@pytest.mark.parametrize(
    "name", ["forgets_what_it_calls", "forgets_a_setting", "forgets_what_a_property_reads"]
)
def test_a_forgotten_input_fails_even_when_a_result_is_kept(name):
    sums = Sums(ordering(1))
    sums.on_order()
    with pytest.raises(UndeclaredInput):
        getattr(sums, name)()


def tea_sales(dates, quantity, price):
    return pd.DataFrame({"date": dates, "product": "Tea", "quantity": quantity, "price": price})


def test_later_sales_prices_and_counts_do_not_reach_a_plan():
    days = pd.date_range("2026-01-01", periods=90)
    sales = tea_sales(days, [5] * 60 + [50] * 30, [2] * 60 + [9] * 30)
    stock = pd.DataFrame({"date": days[[59, 80]], "product": "Tea", "on_hand": [12, 900]})
    today = days[59].date()
    whole = eoq.plan_orders(eoq.load(sales, stock=stock), today=today).table
    known = eoq.plan_orders(eoq.load(sales[:60], stock=stock[:1]), today=today).table
    pd.testing.assert_frame_equal(whole, known)
    assert whole.loc[0, "on_hand"] == 12
    assert whole.loc[0, "demand"] == pytest.approx(5, rel=0.05)


def test_a_week_that_ends_after_today_is_not_known_yet():
    mondays = pd.date_range("2026-01-05", periods=10, freq="7D")
    inputs = eoq.load(tea_sales(mondays, 7, 2))._inputs.with_settings(today=date(2026, 2, 4))
    sales = Results(inputs).inputs.sales
    assert list(sales.totals["date"]) == list(mondays[:4])
    assert sales.catalogue.loc["Tea", ["units", "price"]].tolist() == [28, 2]


def test_what_was_kept_for_one_day_is_not_served_for_another():
    days = pd.date_range("2026-01-01", periods=20)
    cocoa = tea_sales(days[15:], 7, 2).assign(product="Cocoa")
    inputs, memos = eoq.load(pd.concat([tea_sales(days, 7, 2), cocoa]))._inputs, Memos()

    def known_on(day):
        results = Results(inputs.with_settings(today=day.date()), memos)
        return set(results.substitutes.turnover().index), set(results.substitutes.product_names())

    assert known_on(days[19]) == ({"Tea", "Cocoa"},) * 2
    assert known_on(days[9]) == ({"Tea"},) * 2
