"""The rate that is forecast, on histories whose right answer is plain."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from tests.forecast.shops import FIRST_DAY, demand_of, evidence_of, forecast_of, row_of
from tests.steps.step3_factors.planted import Shop, analyse


def rate(sold, every="D", **options):
    shop = {"A": sold, "Steady": [10] * len(sold)}
    return row_of(forecast_of(evidence_of(shop, every), **options))["demand"]


@pytest.mark.parametrize("stock", [True, False])
def test_a_stockout_neither_depresses_its_product_nor_inflates_the_others(stock):
    evidence = Shop().out("A", 100, 340, days=24).evidence(stock)
    table = forecast_of(evidence, [analyse(evidence)]).table.set_index("product")
    assert table.loc[["A", "B", "C"], "usual_demand"].tolist() == pytest.approx(
        [200, 120, 80], rel=0.04
    )


def test_demand_follows_a_recent_change_of_level():
    shop = Shop()
    shop.wanted[:, -35:, 0] = 300
    assert row_of(forecast_of(shop.evidence()))["demand"] == pytest.approx(300, rel=0.05)


@pytest.mark.parametrize(("start", "slope"), [(100, 2), (600, -2)])
def test_a_steady_trend_is_carried_on(start, slope):
    # The next four weeks centre on day 195.5.
    assert rate(start + slope * np.arange(182)) == pytest.approx(start + slope * 195.5, rel=0.03)


def test_a_product_that_is_long_gone_has_no_demand():
    assert rate([30] * 100 + [0] * 100) == 0


def test_a_launch_is_not_averaged_with_the_time_before_it():
    assert rate([0] * 49 + [40] * 7) == pytest.approx(40)


def test_a_freak_line_counts_as_the_next_best_day():
    assert rate([2] * 20 + [5000] + [2] * 7) == pytest.approx(2)


def test_bulk_orders_that_recur_are_demand():
    assert rate(([0] * 13 + [700]) * 4) == pytest.approx(50, rel=0.15)


def test_a_sale_that_a_planner_left_out_is_missing_and_not_zero():
    left_out = pd.DataFrame(
        {"product": "A", "location": "", "date": [FIRST_DAY + pd.Timedelta(days=25)]}
    )
    sold = [10] * 25 + [90, 10, 10]
    assert rate(sold) > 12
    assert rate(sold, left_out=left_out) == pytest.approx(10)


def test_the_day_in_progress_is_not_taken_for_a_whole_one():
    assert rate([10] * 20 + [1], today=date(2024, 1, 21)) == pytest.approx(10)


def test_months_of_different_lengths_sell_at_one_rate():
    months = pd.date_range(FIRST_DAY, periods=14, freq="MS")
    evidence = evidence_of({"A": 20 * months.days_in_month}, "MS")
    assert row_of(forecast_of(evidence))["demand"] == pytest.approx(20)


@pytest.mark.parametrize("today", [date(2024, 7, 11), date(2024, 7, 26)])
def test_a_running_month_counts_only_its_days_so_far(today):
    """The file was made after ten days of July, whichever day it is read on."""
    days = np.array([31, 29, 31, 30, 31, 30, 10])
    evidence = evidence_of({"A": 20 * days, "B": 5 * days}, "MS")
    assert row_of(forecast_of(evidence, today=today))["demand"] == pytest.approx(20, rel=0.02)


def test_a_lone_product_s_months_without_sales_are_zeros():
    evidence = evidence_of({"A": [30, 0, 0] * 6 + [30]}, "MS")
    assert demand_of(forecast_of(evidence)).total(364) == pytest.approx(120, rel=0.25)


def test_a_shop_that_closes_at_weekends_sells_nothing_then():
    evidence = evidence_of({"A": [14, 14, 14, 14, 14, 0, 0] * 20 + [14]})
    from_tuesday = demand_of(forecast_of(evidence)).mean(7)[:, 0]
    assert from_tuesday == pytest.approx([14, 14, 14, 14, 0, 0, 14], abs=0.2)


def test_a_product_keeps_its_own_weekdays():
    evidence = evidence_of({"A": [5, 5, 5, 5, 5, 40, 5] * 8, "B": [100] * 56})
    from_wednesday = demand_of(forecast_of(evidence, today=date(2024, 2, 28))).mean(7)[:, 0]
    assert from_wednesday == pytest.approx([5, 5, 5, 40, 5, 5, 5], rel=0.02)
