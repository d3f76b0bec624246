"""Holidays, closures and spells that must not set the level, in simulated shops."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from eoq_core.availability.evidence import Evidence
from eoq_core.forecast.fitting import fit_model
from eoq_core.forecast.predicting import forecast_catalogue
from tests.forecast.shops import FIRST_DAY, demand_of, evidence_of, forecast_of
from tests.steps.step3_factors.planted import sales_of

EASTERS = pd.to_datetime(["2023-04-09", "2024-03-31", "2025-04-20"])


def days(today, count):
    return pd.date_range(end=pd.Timestamp(today) - pd.Timedelta(days=1), periods=count)


def demand(today, rate, is_open=True, country="", weekly=False):
    """Of product A, then of a steady seller. Both sell Poisson amounts on the open days."""
    random = np.random.default_rng(0)
    rates = {"A": rate * is_open, "Steady": np.full(len(rate), 20) * is_open}
    table = pd.DataFrame(rates, days(today, len(rate)).rename("date")).apply(random.poisson)
    if weekly:
        table = table.resample("W-MON", closed="left", label="left").sum()
    rows = table.reset_index().melt("date", var_name="product", value_name="quantity")
    evidence = Evidence(sales_of(rows[rows["quantity"] > 0], "week" if weekly else "day"))
    forecast = forecast_catalogue(fit_model(evidence, today, country=country), evidence, today)
    return forecast.expected.take(forecast.facts["product"].argsort().to_numpy())


@pytest.mark.parametrize("weekly", [False, True])
def test_easter_is_followed_with_no_country(weekly):
    today = date(2026, 3, 23)  # Easter is on 5 April.
    ahead = (EASTERS.to_numpy() - days(today, 1113).to_numpy()[:, None]) / np.timedelta64(1, "D")
    found = demand(today, np.where(((ahead >= 0) & (ahead < 7)).any(axis=1), 50, 4), weekly=weekly)
    buns, steady = found.total(7, np.array([[0], [7], [14], [21]])).T
    assert buns == pytest.approx([28, 350, 28, 28], rel=0.25)
    assert steady == pytest.approx(140, rel=0.12)


def test_a_moving_holiday_is_learnt_from_the_country():
    today = date(2026, 11, 23)
    eves = days(today, 1100).isin(pd.to_datetime(["2023-11-22", "2024-11-27", "2025-11-26"]))
    turkeys = demand(today, np.where(eves, 200, 10), country="US").mean(4)[:, 0]
    assert turkeys == pytest.approx([10, 10, 200, 10], rel=0.2)


def test_a_yearly_shutdown_is_expected_and_a_single_closure_is_not():
    today = date(2026, 8, 1)
    past = days(today, 800)
    shut = (past.month == 8) & (past.day >= 3) & (past.day <= 16)
    coming = demand(today, np.full(800, 20), ~shut).mean(18)[:, 0]
    assert coming == pytest.approx([20] * 2 + [0] * 14 + [20] * 2, rel=0.15)
    once = demand(today, np.full(800, 20), ~(shut & (past.year == 2025)))
    assert once.total(18)[0] == pytest.approx(360, rel=0.1)


@pytest.mark.parametrize("opens", [False, True])
def test_changed_opening_days_hold_at_once(opens):
    today = date(2026, 12, 20)  # A Sunday.
    past = days(today, 300)
    is_open = (past.day_of_week != 6) | ((np.arange(300) >= 300 - 42) == opens)
    coming = demand(today, np.full(300, 30), is_open).mean(7)[:, 0]
    assert coming == pytest.approx([30 * opens] + [30] * 6, rel=0.12)


@pytest.mark.parametrize(
    ("rate", "low", "high"),
    [
        pytest.param([4] * 358 + [200, 200] + [4] * 4, 3, 5.5, id="a one-off"),
        pytest.param([4] * 362 + [200, 200], 10, 200, id="a surge that goes on"),
        pytest.param([0] * 51 + [150] * 7 + [0.3] * 42, 0.1, 0.6, id="a dead burst"),
        pytest.param([0] * 68 + [14] * 2, 9, 19, id="the first two days"),
    ],
)
def test_the_level_is_that_of_the_days_that_will_recur(rate, low, high):
    assert low < demand(date(2026, 10, 19), np.array(rate)).total(7)[0] / 7 < high


def test_one_good_day_before_a_stockout_is_no_peak():
    sold = np.tile([9, 11, 10, 12, 8, 10, 10, 11, 9, 10, 13], 45)[:490]
    sold[140:147] = 40, 0, 0, 0, 0, 0, 0
    out = pd.date_range(FIRST_DAY + pd.Timedelta(days=141), periods=7)
    stock = pd.DataFrame({"date": out, "product": "A", "location": "", "on_hand": [0] * 6 + [500]})
    ahead = demand_of(forecast_of(evidence_of({"A": sold}, stock=stock)))
    a_year_on, ordinary = ahead.quantile(0.95, 7, np.array([[14], [70]]))[:, 0]
    # That day sold 30 more than usual. A whole week like it would have sold 210 more.
    assert a_year_on < ordinary + 30


def test_a_peak_seen_once_is_covered_even_if_it_comes_a_week_late():
    today = date(2026, 10, 19)
    rate = np.full(490, 10)
    rate[490 - 364 + 14 : 490 - 364 + 28] = 30
    points = demand(today, rate, weekly=True).quantile(0.95, 7, np.array([[14], [28], [56]]))[:, 0]
    peak, week_after, ordinary = points
    assert peak > 210
    assert week_after > 1.5 * ordinary
