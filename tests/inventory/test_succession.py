"""Old sells 10 a day in the North and 4 in the South. New has not sold yet."""

from datetime import date

import pandas as pd
import pytest

import eoq_core
from eoq_core.inventory.succession import leads_back, successors
from eoq_core.service.results import Results

TODAY = date(2026, 3, 20)


def plan(products, sales=None):
    inputs = eoq_core.load(sales, products=pd.DataFrame(products))._inputs
    return Results(inputs.with_settings(today=TODAY)).plans.plan()


def test_a_product_replaced_at_one_location_keeps_its_demand_at_the_other():
    days = pd.date_range(end="2026-03-19", periods=35)
    sales = pd.concat(
        pd.DataFrame({"date": days, "product": "Old", "location": place, "quantity": units})
        for place, units in {"North": 10, "South": 4}.items()
    )
    products = {"product": ["Old", "New"], "location": "North", "replaced_by": ["New", ""]}
    demand = plan(products, sales).table.set_index(["product", "location"])["demand"]
    assert demand.round().to_dict() == {
        ("Old", "North"): 0,
        ("New", "North"): 10,
        ("Old", "South"): 4,
    }


@pytest.mark.parametrize(
    ("heirs", "stopped", "fault"), [(["B", "A"], [], "circle"), (["Typo", "A"], ["B"], "Typo")]
)
def test_a_circle_or_an_unknown_code_stops_no_orders_and_is_named(heirs, stopped, fault):
    found = plan({"product": ["A", "B"], "demand": 5, "on_hand": 0, "replaced_by": heirs})
    assert found.table.loc[found.table["order_now"] == 0, "product"].tolist() == stopped
    assert fault in found.terms.notes[0]


def test_sales_of_the_whole_firm_pass_on_only_once_it_is_replaced_everywhere():
    kept = pd.DataFrame({"product": "Old", "location": ["North", "South"]})
    edits = {("Old", "North", "replaced_by"): "New"}
    assert successors(kept, edits, ["Old", "New"]) == {}
    edits["Old", "South", "replaced_by"] = "New"
    assert successors(kept, edits, ["Old", "New"]) == {("Old", ""): "New"}


def test_two_locations_may_replace_in_opposite_ways():
    edits = {("A", "North", "replaced_by"): "B", ("B", "South", "replaced_by"): "A"}
    assert not leads_back(None, edits, "B", "South")
    assert leads_back(None, edits | {("B", "", "replaced_by"): "A"}, "B", "")
