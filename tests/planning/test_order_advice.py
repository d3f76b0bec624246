"""Orders are those of step 5, and assumed stock gives no instruction."""

import pandas as pd
import pytest

from eoq_core.planning.orders import without_guesses
from eoq_core.planning.what_if import WhatIf
from eoq_core.simulation.simulate import simulate
from tests.planning.shop import (
    as_open_orders,
    factors_of,
    outage,
    plan_of,
    product,
    scenario_of,
    situation,
    terms_of,
)


@pytest.mark.parametrize(
    ("given", "raw", "units"),
    [
        ({"order_quantity": 25.4, "pack_size": 1}, 50.8, 51),
        ({"order_quantity": 26, "pack_size": 12}, 52, 60),
        ({"order_quantity": 10, "min_order": 40}, 60, 60),
        ({"order_quantity": 45, "pack_size": 30}, 45, 60),
    ],
)
def test_rounding_several_lots_buys_no_more_than_is_needed(given, raw, units):
    # The position of 10 has to pass the reorder point of 60.
    terms = terms_of(product("A", 20, 3, 10, **given))
    row = plan_of(terms).table.iloc[0]
    assert (row["raw_quantity"], row["order_now"]) == (raw, units)
    scenario = scenario_of("", ["A"], situation(terms), WhatIf())
    assert simulate(scenario).policies["default"].ordered[0, 0] == units


def test_assumed_stock_comes_last_and_gives_no_date_or_order():
    terms = terms_of(
        product("slow", 1, 3, None, 2),
        product("fast", 50, 3, None, 1000),
        product("substitute", 2, 3, None, 4),
        product("ample", 1, 3, 900),
        product("out", 10, 5, 0),
    )
    table = plan_of(terms, factors_of(("out", "substitute", 1.0))).table
    assert table["product"].tolist() == ["out", "ample", "substitute", "fast", "slow"]
    assert (
        "Order at least 1,000 if stock is at or below the reorder point of 150."
        in (table["reason"][3])
    )
    shown = without_guesses(table)
    assert shown["order_by"].isna().tolist() == [False, False, True, True, True]
    assert as_open_orders(shown)["product"].tolist() == ["out"]


def test_a_recall_empties_an_assumed_shelf_for_certain():
    recall = pd.DataFrame([outage("A", 0, 1, "recall")])
    plan = plan_of(terms_of(product("A", 10, 3, None)), outages=recall)
    assert without_guesses(plan.table).loc[0, ["on_hand", "order_now"]].tolist() == [0, 100]
