"""Calendars, limits and what is at stake, worked by hand. TODAY is a Monday."""

from dataclasses import replace

import numpy as np
import pytest

from eoq_core.forecast.saved import SeriesForecast, restore_demand
from eoq_core.planning.catalogue import Catalogue
from eoq_core.planning.orders import plan_orders
from eoq_core.planning.projection import stock_by_day
from eoq_core.planning.today import order_today
from eoq_core.simulation.shelves import serve
from tests.planning.shop import (
    as_open_orders,
    day,
    factors_of,
    only,
    order,
    plan,
    product,
    rows,
    situation,
    terms_of,
)


def forecast_of(weeks, weekdays=(1,) * 7):
    return restore_demand([SeriesForecast(weeks=weeks, weekdays=weekdays, whole=True)], [0], [0])


def row_with(demand, terms):
    catalogue = Catalogue.of(situation(terms))
    catalogue = replace(catalogue, problem=replace(catalogue.problem, demand=demand))
    return plan_orders(catalogue).table.iloc[0]


@pytest.mark.parametrize(
    ("calendar", "covered"),
    [
        ({"order_days": "Monday"}, 10),
        ({"order_days": "Mon, Thu"}, 6),
        ({"review_period": 7}, 10),
        ({"review_period": 14, "order_days": "Monday"}, 17),
        ({"review_period": 7, "order_days": "Mon, Thu"}, 6),
    ],
)
def test_an_order_covers_the_lead_time_and_the_wait_for_the_next(calendar, covered):
    row = only(product("A", 10, 3, 60, 200, **calendar))
    assert (row.protection_days, row.reorder_point, row.order_now) == (covered, 10 * covered, 200)


def test_safety_stock_covers_that_whole_time_at_the_products_own_level():
    terms = {"demand_sd": 4, "review_period": 7}
    found = rows(
        product("A", 10, 2, 0, service_level=0.8, **terms), product("B", 10, 2, 0, **terms)
    )
    assert found["A"].safety_stock == pytest.approx(0.841621 * 4 * 3, abs=1e-4)
    assert found["B"].safety_stock == pytest.approx(1.644854 * 4 * 3, abs=1e-4)


def test_nothing_is_ordered_before_the_order_day():
    row = only(product("A", 10, 3, 25, order_days="Thursday"))
    assert (row.order_now, row.order_by, row.next_order_day) == (0, day(3), day(3))
    # Thursday's order comes on day 6, so half of day 2 and days 3 to 5 are short.
    assert (row.expedite, row.uncovered_from, row.expedite_on_top) == (35, day(2), True)


@pytest.mark.parametrize(("on_hand", "first"), [(200, 14), (2000, 196)])
def test_a_later_order_falls_on_an_order_day(on_hand, first):
    assert only(product("A", 10, 3, on_hand, order_days="Monday")).order_by == day(first)


@pytest.mark.parametrize(
    ("on_hand", "terms", "units"),
    [
        (63, {}, 37),
        (63, {"order_cost": 0, "pack_size": 12}, 48),
        (63, {"min_order": 50}, 50),
        (100, {"min_order": 50}, 0),
        (63, {"order_cost": 50, "holding_cost": 3.65}, 317),
    ],
)
def test_without_a_quantity_or_an_order_cost_a_calendar_orders_up_to_the_point(
    on_hand, terms, units
):
    assert only(product("A", 10, 3, on_hand, None, review_period=7, **terms)).order_now == units


@pytest.mark.parametrize(
    ("limits", "units", "limit"),
    [
        ({"discontinued": 1}, 0, "discontinued"),
        ({"replaced_by": "B"}, 0, "replaced_by"),
        ({"max_stock": 100}, 70, "max_stock"),
        ({"max_stock": 100, "pack_size": 25}, 50, "max_stock"),
        ({"max_stock": 100, "min_order": 80}, 0, "max_stock"),
        ({"max_stock": 130}, 100, ""),
        ({"shelf_life": 2}, 20, "shelf_life"),
        ({"shelf_life": 2, "pack_size": 50}, 50, "shelf_life"),
        ({"shelf_life": 9, "max_stock": 100}, 70, "max_stock"),
        ({"shelf_life": 4, "max_stock": 100}, 40, "shelf_life"),
    ],
)
def test_a_row_says_which_limit_cut_its_order(limits, units, limit):
    limited = product("A", 10, 5, 30, **limits)
    result = plan(limited)
    (row,) = result.table.itertuples()
    assert (row.order_now, row.limit, row.unlimited_quantity) == (units, limit, 100)
    assert only(limited, orders=as_open_orders(result.table).to_dict("records")).order_now == 0


def test_what_sells_today_does_not_stand_in_the_way_of_tomorrows_bread():
    assert only(product("A", 4, 1, 4, shelf_life=1)).order_now == 4
    assert only(product("A", 4, 2, 4, shelf_life=2), orders=[order("A", 4, 1)]).order_now == 8


def test_a_shelf_life_counts_the_sales_of_the_days_after_the_delivery():
    # Today and tomorrow sell 5 each, and the third day sells 20.
    terms = terms_of(product("A", 5, 2, 0, shelf_life=1))
    assert row_with(forecast_of([10], [0.5, 0.5, 2, 1, 1, 1, 1]), terms)["order_now"] == 20


def test_the_buyers_of_a_discontinued_product_move_for_good():
    products = product("A", 20, 5, 500), product("B", 10, 1, 20, discontinued=1)
    found = rows(*products, links=[("B", "A", 0.5)])
    assert found["A"].new_reorder_point == 100 + 3 * 5
    assert (found["B"].action, found["B"].expedite, found["B"].margin_at_risk) == ("none", 0, 0)


def test_the_list_puts_money_first():
    cheap = product("cheap", 0.04, 3, 0, price=9, cost=4)
    table = plan(cheap, product("A", 10, 3, 25, price=5, cost=3, penalty=1)).table
    # Without today's order, 25 must last 4 days at 10.
    facts = ["product", "margin_at_risk", "order_value", "days_of_cover"]
    assert table.loc[0, facts].tolist() == ["A", 15 * 3, 300, 2.5]
    assert table.loc[1, "expedite"] == 0


@pytest.mark.parametrize(
    ("terms", "excess"),
    [({}, 100), ({"order_quantity": 990}, 0), ({"max_stock": 600}, 400), ({"shelf_life": 30}, 700)],
)
def test_overstock(terms, excess):
    row = only(product("A", 10, 3, 1000, cost=2, **terms))
    assert (row.overstock, row.overstock_value) == (excess, 2 * excess)


def test_expediting_comes_on_top_only_if_there_is_no_order_to_bring_forward():
    assert only(product("A", 10, 5, 10)).expedite == 40
    assert not only(product("A", 10, 5, 10)).expedite_on_top
    assert only(product("A", 10, 5, 10), orders=[order("A", 50, -2)]).expedite_on_top


def test_an_order_of_many_months_is_unusual_unless_it_is_the_planners_own():
    assert only(product("A", 1, 3, 0, None, order_cost=500, holding_cost=1)).unusual_order
    assert not only(product("A", 1, 3, 0, 600)).unusual_order


def test_the_list_follows_a_season():
    # 3 a day for a week, and then 30.
    row = row_with(forecast_of([3, 30]), terms_of(product("A", 3, 10, 200)))
    assert (row["demand"], row["reorder_point"]) == (11.1, 111)
    # Each day the stock falls by 3 and the point rises by 27, so they meet after 89 ÷ 30 days.
    assert row["order_by"] == day(2)
    assert row["days_of_cover"] == pytest.approx(7 + 179 / 30)


def test_one_products_stock_by_day():
    terms = terms_of(product("A", 10, 2, 30, 50))
    catalogue = Catalogue.of(situation(terms, orders=[order("A", 5, 1)]))
    table = stock_by_day(catalogue, 0, "lookahead", days=4)
    assert table["on_hand"].tolist() == [30, 25, 15, 55, 45]
    assert table["on_order"].tolist() == [5, 0, 50, 0, 0]
    # The point of 20 is reached at noon on day 1.
    assert table["ordered"].tolist() == [0, 50, 0, 0, 0]


def test_a_replay_can_ask_for_any_day_and_serve_the_whole_catalogue_at_once():
    terms = terms_of(product("A", 10, 3, 60, None, review_period=7), product("B", 4, 3, 0))
    catalogue = Catalogue.of(situation(terms, factors_of(("B", "A", 0.5))))
    days = [replace(catalogue.problem, day=number) for number in (0, 1, 7)]
    assert [order_today(each, catalogue.blocks, "default").units[0] for each in days] == [40, 0, 40]
    trade = serve(np.array([60.0, 0]), np.array([10.0, 4]), catalogue.series_factors)
    assert (trade.sold.tolist(), trade.lost.tolist()) == ([12, 0], [0, 2])
