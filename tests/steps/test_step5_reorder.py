import doctest

import numpy as np
import pytest

from eoq_core.steps import step5_reorder as reorder


# Results of stockpyl 1.0.2's eoq.economic_order_quantity.
@pytest.mark.parametrize(
    ("order_cost", "holding_cost", "demand", "expected"),
    [
        (8, 0.225, 1300, 304.0467800264368),
        (50, 2.4, 7300, 551.5130702591432),
        (120, 0.8, 146, 209.2844953645635),
    ],
)
def test_eoq_agrees_with_stockpyl(order_cost, holding_cost, demand, expected):
    quantity = reorder.economic_order_quantity(demand, order_cost, holding_cost)
    assert quantity == pytest.approx(expected, rel=1e-12)


# Base-stock levels of stockpyl 1.0.2's newsvendor.newsvendor_normal, with the service level as
# the critical ratio. It adds the review period to the lead time, so it was given one less.
@pytest.mark.parametrize(
    ("service_level", "demand", "sd", "lead_time", "expected"),
    [
        (0.95, 20, 5, 4, 96.44853626951472),
        (0.99, 3.5, 2.2, 9, 46.85389596866955),
        (0.90, 140, 31, 1, 179.7280985318826),
    ],
)
def test_safety_stock_agrees_with_stockpyl(service_level, demand, sd, lead_time, expected):
    safety = reorder.safety_stock(sd, lead_time, service_level)
    assert reorder.reorder_point(demand, lead_time, safety) == pytest.approx(expected, rel=1e-12)


def test_steady_demand_needs_no_safety_stock():
    assert reorder.safety_stock(0, 5, 0.95) == 0


def test_there_is_no_eoq_when_holding_is_free():
    assert np.isnan(reorder.economic_order_quantity(100, 10, 0))


@pytest.mark.parametrize(
    ("position", "point", "lot", "lots"),
    [(0.1 + 0.2, 0.3, 1, 1), (0.301, 0.3, 1, 0), (0, 0.3, 0.1, 4), (10, 60, 50, 2), (1e9, 5, 2, 0)],
)
def test_lots_lift_the_position_strictly_above_the_point(position, point, lot, lots):
    assert reorder.lots_to_order(position, point, lot) == lots


@pytest.mark.parametrize(
    ("quantity", "pack", "minimum", "expected"),
    [(0.1 * 3, 0.1, 0, 0.3), (5.11, 0.1, 0, 5.2), (3, 12, 30, 36), (7.5, np.nan, np.nan, 7.5)],
)
def test_orders_round_up_to_packs_and_the_minimum(quantity, pack, minimum, expected):
    assert reorder.round_up_order(quantity, pack, minimum) == expected


def test_docstring_examples():
    assert doctest.testmod(reorder).failed == 0
