"""Orders agree with step 5, and assumed stock gives no instruction. Values are worked by hand."""

import pytest

from eoq_core.planning.orders import plan_orders
from eoq_core.planning.what_if import WhatIf, build_scenario
from eoq_core.simulation.simulate import simulate
from tests.planning.shop import TODAY, factors_of, product, terms_of


@pytest.mark.parametrize(
    ("given", "raw", "units"),
    [
        ({"order_quantity": 25.4, "pack_size": 1}, 50.8, 2 * 26),
        ({"order_quantity": 25, "pack_size": 12}, 50, 2 * 36),
        ({"order_quantity": 10, "min_order": 40}, 20, 2 * 40),
    ],
)
def test_several_lots_are_each_rounded_as_in_the_simulation(given, raw, units):
    terms = terms_of(product("A", 20, 3, 10, **given))
    row = plan_orders(terms, factors_of(), today=TODAY).table.iloc[0]
    assert (row["raw_quantity"], row["order_now"]) == (raw, units)
    scenario = build_scenario("", ["A"], terms, factors_of(), WhatIf())
    assert simulate(scenario).policies["default"].ordered[0, 0] == units
