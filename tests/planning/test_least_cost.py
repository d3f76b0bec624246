"""The service level that costs least. Expected values are worked out by hand."""

import numpy as np
import pandas as pd
import pytest

import eoq_core as eoq
from eoq_core.planning.replay.correction import cautious_weight
from eoq_core.schema.periods import DAYS_A_YEAR
from eoq_core.service.results import Results
from tests.planning.shop import TODAY, order, outage
from tests.planning.test_one_plan import assert_one_plan, results_of

# A lost sale costs 1, and a unit kept for a day 0.01.
WEEKLY = {"product": "A", "demand": 10, "lead_time": 6, "review_period": 7, "on_hand": 100}
WEEKLY |= {"price": 3, "cost": 2, "holding_cost": 0.01 * DAYS_A_YEAR, "order_cost": 0}


def best_plan(orders=None, **terms):
    data = eoq.load(products=pd.DataFrame([WEEKLY | terms]), orders=orders)
    return eoq.plan_orders(data, today=TODAY, service_level="best")


def row(**terms):
    return best_plan(**terms).table.iloc[0]


@pytest.mark.parametrize(
    ("terms", "level"),
    [
        pytest.param({}, 1 / 1.09, id="kept for 7 days and a third of the lead time"),
        pytest.param({"penalty": 1}, 2 / 2.09, id="a penalty adds to the margin"),
        pytest.param({"order_quantity": 300}, 1 / 1.32, id="a lot lasts 30 days"),
        pytest.param({"shelf_life": 18}, 1 / (1.09 + 2 / 4), id="half its shelf life"),
        pytest.param({"demand_sd": 20}, 1 / (1.09 + 0.01 * 2 * 13**0.5 / 4), id="a surplus lasts"),
        pytest.param({"holding_cost": 500}, 0.5, id="never below a half"),
        pytest.param({"price": 2}, 0.95, id="no margin, so the usual level"),
        pytest.param({"service_level": 0.8}, 0.8, id="its own level stays"),
    ],
)
def test_the_level_follows_from_the_costs(terms, level):
    assert row(**terms).service_level == pytest.approx(level, abs=1e-4)


def test_sales_lost_before_the_delivery_are_not_ordered():
    # Of the 60 wanted in the lead time only 25 can sell, so the order is for the week after it.
    short = row(on_hand=25)
    assert (short.reorder_point, short.order_now) == (130, 70)
    assert "35 less" in short.reason
    assert row(on_hand=100).order_now == 30
    assert row(on_hand=25, service_level=0.9).order_now == 105


def test_an_open_order_serves_only_the_days_after_it_arrives():
    # 40 are lost in four days. Then 50 arrive, of which 30 are left when today's order does.
    assert row(on_hand=0, orders=pd.DataFrame([order("A", 50, 4)])).order_now == 40


def test_assumed_costs_are_owned_up_to():
    assert not [note for note in best_plan().notes if "assumed" in note]
    notes = best_plan(cost=None, holding_cost=None).notes
    assert any("assumed" in note and "holding cost" in note for note in notes)


def test_the_weight_moves_part_of_the_way_to_what_was_cheapest():
    doublings = np.linspace(-1.5, 1.5, 5)
    costs = 1 + 0.2 * (doublings - 1.5) ** 2
    assert cautious_weight(costs, days=168) == pytest.approx(2**0.75, abs=0.01)
    assert cautious_weight(costs, days=84) == pytest.approx(2**0.5, abs=0.01)
    assert cautious_weight(np.zeros(5), days=168) == 1


def test_a_replay_lowers_the_level_where_less_stock_would_have_paid():
    def level(last_weeks):
        random = np.random.default_rng(0)
        rates = np.append(np.full(30 * 7, 50.0), np.repeat(last_weeks, 7))
        days = pd.date_range(end=pd.Timestamp(TODAY) - pd.Timedelta(days=1), periods=len(rates))
        sales = pd.DataFrame({"date": days, "product": "A", "quantity": random.poisson(rates)})
        terms = pd.DataFrame([WEEKLY]).drop(columns="demand")
        plan = eoq.plan_orders(eoq.load(sales, products=terms), today=TODAY, service_level="best")
        return plan.table["service_level"].iloc[0]

    # A forecast lags behind a trend: falling sales leave stock over, and rising ones run short.
    # Uncorrected, the level would be a little below 1 ÷ 1.09.
    assert level(np.linspace(50, 20, 24)) < 0.91 < 0.92 < level(np.linspace(50, 110, 24))


def test_step_5_leaves_out_the_same_lost_sales_as_the_list():
    products = [WEEKLY | {"on_hand": 25}, WEEKLY | {"product": "B"}]
    given = results_of(products, outages=[outage("A", 30, 35)]).inputs
    _, listed = assert_one_plan(Results(given.with_settings(service_level="best")))
    assert listed.loc["A", "order_now"] == 70
