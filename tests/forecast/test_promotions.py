"""Prices and promotions, in simulated shops whose true effects are known."""

from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

import eoq_core as eoq
from eoq_core.forecast.events import forecast_under
from eoq_core.output.text.forecast import forecast_notes
from eoq_core.service.results import Results

MONDAYS = pd.date_range("2025-01-06", periods=60, freq="7D")
TODAY = (MONDAYS[-1] + pd.Timedelta(days=7)).date()
EVERY_FIFTH = np.arange(60) % 5 == 2


def weekly(product, units, price=2.0):
    sold = np.random.default_rng(len(product)).poisson(units * np.ones(60))
    return pd.DataFrame({"date": MONDAYS, "product": product, "quantity": sold, "price": price})


def cola(on=EVERY_FIFTH, name="Cola"):
    """700 a week at 2.00. Its elasticity is 3, so at 1.50 it sells (4/3)³ = 2.37 times that."""
    price = np.where(on, 1.5, 2.0)
    return weekly(name, 700 * (2 / price) ** 3, price)


def promotion(product="Cola", first=0, last=6, **terms):
    days = {"start": TODAY + timedelta(first), "end": TODAY + timedelta(last)}
    return {"kind": "promotion", "product": product, "advertised": False, **days, **terms}


def forecasts(*sales, events=(), groups=None):
    events = pd.DataFrame(events) if events else None
    data = eoq.load(pd.concat(sales), events=events, groups=groups)
    return Results(data._inputs.with_settings(today=TODAY)).forecasts


def week(found, product="Cola", first=0):
    forecast = found.forecast()
    demand = forecast_under(forecast, found.inputs.events, TODAY)
    return demand.total(7, first)[forecast.facts["product"] == product].item()


def row(found, product="Cola"):
    return found.forecast().table.set_index("product").loc[product]


def test_the_baseline_and_the_lift_are_learnt_from_prices_alone():
    found = forecasts(cola(), events=[promotion(first=7, last=13, price=1.5)])
    assert week(found) == pytest.approx(700, rel=0.05)
    assert week(found, first=7) == pytest.approx(700 * 2.37, rel=0.08)
    proposed = found.propose_lift(["Cola"], discount=0.25, advertised=False)
    assert proposed.low < 2.37 < proposed.high
    assert (proposed.basis, len(proposed.past)) == ("own", 12)
    assert proposed.past["discount"].tolist() == pytest.approx([0.25] * 12)
    assert proposed.past["lift"].mean() == pytest.approx(2.37, rel=0.03)


def test_a_product_without_promotions_borrows_the_lift_of_the_others():
    found = forecasts(cola(), cola(np.roll(EVERY_FIFTH, 1), "Fizz."), weekly("Tea", 50))
    proposed = found.propose_lift(["Tea"], discount=0.25, advertised=False)
    assert (proposed.basis, proposed.lift) == ("others", pytest.approx(2.37, rel=0.12))
    assert forecasts(weekly("Tea", 50)).propose_lift(["Tea"], discount=0.25).basis == "assumed"


def test_without_a_plan_the_usual_mix_is_covered_and_the_saving_is_told():
    found = forecasts(cola())
    # Two fortnights in five hold a promoted week.
    assert forecast_under(found.forecast(), None, TODAY).quantile(0.95, 14) > 700 * (1 + 2.37)
    assert 7 * row(found)["regular_demand"] == pytest.approx(700, rel=0.05)
    assert row(found)["plan_saves"] > 300
    (note,) = forecast_notes(found.forecast().table)
    assert "'Cola'" in note
    assert not forecast_notes(forecasts(cola(), events=[promotion(price=1.5)]).forecast().table)


def test_one_promotion_entered_of_many_is_no_plan_for_the_others():
    names = [f"Cola{'.' * each}" for each in range(25)]
    sales = [cola(np.roll(EVERY_FIFTH, at), name) for at, name in enumerate(names)]
    assert week(forecasts(*sales, events=[promotion(names[1], price=1.5)])) > 780
    usual_five = [promotion(name, price=1.5) for name in names[1:6]]
    assert week(forecasts(*sales, events=usual_five)) == pytest.approx(700, rel=0.05)


@pytest.mark.parametrize("later", [1.5, 2.5])
def test_a_lasting_change_of_price_is_no_promotion(later):
    found = forecasts(weekly("Cola", 700, np.where(np.arange(60) < 40, 2.0, later)))
    assert found.propose_lift(["Cola"], discount=0.2).past.empty
    assert week(found) == pytest.approx(700, rel=0.05)


def test_a_promotion_dips_a_substitute_and_not_a_stranger():
    sales = cola(), weekly("Own cola", np.where(EVERY_FIFTH, 500, 700)), weekly("Tea", 700)
    groups = pd.DataFrame({"group": "Colas", "product": ["Cola", "Own cola"]})
    found = forecasts(*sales, events=[promotion(first=7, last=13, price=1.5)], groups=groups)
    assert 500 / 700 - 0.03 < week(found, "Own cola", 7) / week(found, "Own cola") < 0.85
    assert week(found, "Tea", 7) == pytest.approx(week(found, "Tea"), rel=0.03)
    both = [promotion(price=1.5), promotion("Own cola", lift=2)]
    found = forecasts(*sales, events=both, groups=groups)
    usual = 7 * row(found, "Own cola")["regular_demand"]
    assert week(found, "Own cola") == pytest.approx(2 * usual, rel=0.03)


def test_past_events_explain_past_sales():
    units = np.r_[[700] * 57, 2800, 2800, 200]
    closed = {"kind": "closed", "start": TODAY - timedelta(5), "end": TODAY - timedelta(1)}
    events = [promotion(first=-21, last=-8, advertised=True), closed]
    assert week(forecasts(weekly("Cola", units), events=events)) == pytest.approx(700, rel=0.1)
    assert week(forecasts(weekly("Cola", units))) > 800


def test_a_discount_for_large_orders_is_no_promotion():
    is_large = np.random.default_rng(0).random(200) < 0.3
    days = pd.date_range(end=TODAY - timedelta(1), periods=200)
    orders = {"quantity": np.where(is_large, 100, 10), "price": np.where(is_large, 1.6, 2.0)}
    found = forecasts(pd.DataFrame({"date": days, "product": "Cola", **orders}))
    assert found.propose_lift(["Cola"], discount=0.2).past.empty
    assert row(found)["regular_demand"] == pytest.approx(0.3 * 100 + 0.7 * 10, rel=0.25)
