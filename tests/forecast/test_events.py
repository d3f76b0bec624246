"""Demand under promotions, closures and launches. Expected values are worked out by hand."""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from eoq_core.forecast.events import demand_under
from eoq_core.forecast.saved import restore_demand, save_demand
from tests.forecast.shops import evidence_of, forecast_of

TODAY = date(2024, 2, 26)


def rows_of(stated=True, sd=0.0, **rates):
    table = pd.DataFrame({"product": list(rates), "demand": list(rates.values())})
    return table.assign(location="", demand_sd=sd, stated=stated, price=2.0)


def event(kind, product, first, last=None, **more):
    end = None if last is None else TODAY + timedelta(last)
    return {"kind": kind, "product": product, "start": TODAY + timedelta(first), "end": end, **more}


def under(rows, *events, forecast=None):
    return demand_under(forecast, rows, pd.DataFrame(events), TODAY)


@pytest.fixture(scope="module")
def forecast():
    sales = np.random.default_rng(0).poisson(20, 56)
    return forecast_of(evidence_of({"A": sales}), today=TODAY)


def test_a_promotion_and_a_closure_move_a_stated_demand_on_their_days_alone():
    demand = under(
        rows_of(A=20, B=5), event("promotion", "A", 2, 4, lift=4), event("closed", "", 3)
    )
    assert demand.mean(6).T.tolist() == [[20, 20, 80, 0, 80, 20], [5, 5, 5, 0, 5, 5]]
    assert demand.quantile(0.95, 5).tolist() == [200, 20]
    assert demand.total(1.0, np.array([[1.5], [9]])).tolist() == [[50, 5], [20, 5]]
    assert demand.take(np.array([1, 0, 0])).total(5).tolist() == [20, 200, 200]
    assert demand.is_stated.all()


def test_a_stated_variance_grows_with_the_lift():
    demand = under(rows_of(A=20, sd=3.0), event("promotion", "A", -3, 0, lift=4))
    assert demand.quantile(0.95, 6) == pytest.approx(180 + 1.645 * 3 * 9**0.5, abs=0.01)
    totals = demand.paths(6, 4000, np.random.default_rng(0)).sum(axis=0)
    assert (totals.mean(), totals.std()) == pytest.approx((180, 9), rel=0.03)


def test_of_two_promotions_at_once_the_stronger_counts():
    both = event("promotion", "A", 1, 2, lift=3), event("promotion", "", 0, 1, lift=2)
    assert under(rows_of(A=1), *both).mean(4)[:, 0].tolist() == [2, 3, 3, 1]


def test_an_event_at_another_location_changes_nothing():
    rows = pd.concat([rows_of(A=1).assign(location=name) for name in ("North", "South")])
    assert under(rows, event("closed", "", 0, 1, location="South")).total(3).tolist() == [3, 1]


def test_a_launch_sells_like_another_product_from_its_first_day(forecast):
    launch = event("launch", "New", 5, like="A", lift=0.5)
    assert under(rows_of(New=0, A=8, stated=[False, True]), launch).total(7).tolist() == [8, 56]
    demand = under(rows_of(New=0, A=0, stated=False), launch, forecast=forecast)
    new, old = demand.mean(9).T
    assert new == pytest.approx([0] * 5 + list(old[5:] / 2))
    assert demand.quantile(0.95, 4, 5)[0] > 0.7 * demand.quantile(0.95, 4, 5)[1]


def test_paths_under_a_promotion_spread_as_the_quantiles_say(forecast):
    events = event("promotion", "A", 3, 9, lift=3), event("closed", "", 5)
    demand = under(rows_of(A=0, stated=False), *events, forecast=forecast)
    totals = demand.paths(14, 4000, np.random.default_rng(0)).sum(axis=0)
    assert totals.mean() == pytest.approx(demand.total(14), rel=0.02)
    assert (totals <= demand.quantile(0.95, 14)).mean() == pytest.approx(0.95, abs=0.025)


def test_a_saved_demand_keeps_its_events(forecast):
    rows = rows_of(A=0, B=5, C=1, stated=[False, True, True])
    events = event("promotion", "A", 3, 9, discount=0.2), event("promotion", "B", 0, 1, lift=2)
    demand = under(rows, *events, forecast=forecast)
    saved = save_demand(demand)
    assert [each and each.is_stated for each in saved] == [False, True, None]
    restored = restore_demand(saved, rows["demand"], rows["demand_sd"])
    assert restored.mean(12) == pytest.approx(demand.mean(12))
    assert restored.quantile(0.9, 12).tolist() == demand.quantile(0.9, 12).tolist()
    assert restored.is_stated.tolist() == [False, True, True]
