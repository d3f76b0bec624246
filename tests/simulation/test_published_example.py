"""The example of Eksler, Aviram, Elalouf and Kamble (2019), in both bookkeepings."""

import pytest

from eoq_core.simulation.simulate import simulate
from tests.simulation.cases import CONSERVING, PUBLISHED

BOTH = "published conserving"
ROWS = [
    (BOTH, "normal", "P1", "100 80 60 40 20 100 80 60 40 20 100 80 60", 19200, 0),
    (BOTH, "normal", "P2", "50 40 30 20 10 80 70 60 50 40 30 20 10", 4800, 0),
    ("published", "default", "P2", "50 40 30 20 10 0 -10 -20 -30 80 70 60 50", 3600, 0),
    ("published", "adjusted", "P2", "50 40 30 20 10 0 -10 -20 -30 80 70 60 50", 3600, 0),
    ("published", "default", "P1", "100 80 60 40 20 100 70 40 10 -10 100 80 60", 20800, 400),
    ("published", "adjusted", "P1", "100 80 60 40 20 100 70 40 10 100 80 60 40", 21600, 0),
    ("conserving", "default", "P1", "100 80 60 40 20 100 70 40 10 0 80 60 40", 20800, 120),
    ("conserving", "default", "P2", "50 40 30 20 10 0 0 0 0 63 53 43 33", 3880, 0),
    ("conserving", "adjusted", "P1", "100 80 60 40 20 100 70 40 10 90 70 50 30", 21600, 0),
    ("conserving", "adjusted", "P2", "50 40 30 20 10 0 0 0 0 70 60 50 40", 3600, 0),
]


@pytest.mark.parametrize(("bookkeepings", "policy", "code", "levels", "revenue", "penalty"), ROWS)
def test_levels_revenue_and_penalty(bookkeepings, policy, code, levels, revenue, penalty):
    for bookkeeping in bookkeepings.split():
        result = simulate(PUBLISHED.changed(bookkeeping=bookkeeping)).to_dict()
        figures = result["policies"][policy]["products"][code]
        assert figures["level"] == [int(level) for level in levels.split()]
        assert (figures["revenue"], figures["penalty"]) == (revenue, penalty)


@pytest.mark.parametrize(("scenario", "gain"), [(PUBLISHED, 1200), (CONSERVING, 640)])
@pytest.mark.parametrize("policy", ["adjusted", "lookahead"])
def test_gain(scenario, gain, policy):
    difference = simulate(scenario).difference(policy, "default")
    assert (difference.low, difference.mean, difference.high) == (gain, gain, gain)


def test_the_order_moves_from_week_7_to_6_and_the_delivery_from_10_to_9():
    policies = simulate(PUBLISHED).policies
    default, adjusted = policies["default"], policies["adjusted"]
    assert (default.order_periods(0)[1], adjusted.order_periods(0)[1]) == (7, 6)
    assert (default.delivery_periods(0)[1], adjusted.delivery_periods(0)[1]) == (10, 9)
    assert adjusted.reorder_point[4:10, 0].tolist() == [60, 90, 90, 90, 90, 60]
