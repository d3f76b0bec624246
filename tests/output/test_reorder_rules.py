import csv
import io
import re

import pandas as pd
import pytest

from eoq_core.errors import InputError
from eoq_core.output.exports.reorder_rules import erpnext_rules, odoo_rules
from eoq_core.service.results import Results
from tests.pages.kiosk import kiosk

PLAN = pd.DataFrame(
    [
        ("007", "North", 20, 60, 90, 100),
        ("B.2 x", "North", 0, 0, 0, 1),
        ("007", "South", 10, 30, 45.5, 48),
    ],
    columns=["product", "location", "demand", "reorder_point", "new_reorder_point", "lot"],
)


def rows_of(content):
    return list(csv.reader(io.StringIO(content.decode())))


def test_odoo_rules_run_from_the_reorder_point_to_one_lot_above():
    files = odoo_rules(PLAN)
    assert [row[1:] for row in rows_of(files.new)] == [
        ["product_id", "warehouse_id", "product_min_qty", "product_max_qty", "trigger"],
        ["007", "North", "90", "190", "auto"],
        ["B.2 x", "North", "0", "0", "auto"],
        ["007", "South", "46", "94", "auto"],
    ]
    assert rows_of(files.restore)[1][3:5] == ["60", "160"]


@pytest.mark.parametrize(
    ("point", "lot", "levels"),
    [(60.52, 100, ["61", "161"]), (0, 6, ["1", "7"]), (0.75, 2.5, ["0.75", "3.25"])],
)
def test_odoo_orders_whole_units_unless_the_product_is_weighed(point, lot, levels):
    plan = PLAN.head(1).assign(new_reorder_point=point, lot=lot)
    assert rows_of(odoo_rules(plan).new)[1][3:5] == levels


@pytest.mark.parametrize(
    ("terms", "odoo", "erpnext"),
    [
        ({"discontinued": True}, ["0", "0"], ["0", "0"]),
        ({"shelf_life": 2}, ["90", "130"], ["90", "40"]),  # 20 sell in a day.
        ({"shelf_life": 2, "pack_size": 25}, ["90", "115"], ["90", "25"]),
        ({"shelf_life": 2, "pack_size": 25, "min_order": 60}, ["90", "165"], ["90", "75"]),
        ({"shelf_life": 30}, ["90", "190"], ["90", "100"]),
        ({"order_up_to": True}, ["90", "90"], ["90", "1"]),
        ({"max_stock": 120}, ["90", "120"], ["90", "30"]),
        ({"max_stock": 70}, ["70", "70"], ["70", "1"]),
    ],
)
def test_a_rule_keeps_to_the_products_limits(terms, odoo, erpnext):
    plan = PLAN.head(1).assign(**terms)
    assert rows_of(odoo_rules(plan).new)[1][3:5] == odoo
    assert rows_of(erpnext_rules(plan, plan).new)[1][2:4] == erpnext


def test_limits_hold_at_the_other_locations_that_erpnext_rewrites():
    products = """product,location,lead_time,demand,demand_sd,order_quantity,max_stock,replaced_by
Tea,North,4,10,0,100,,Coffee
Tea,South,4,10,0,100,,Coffee
Coffee,North,5,20,0,200,,
Coffee,South,5,20,0,200,150,
"""
    results = Results.of(kiosk(sales="", products=products))
    north = results.plans.plan().table.query("location == 'North'")
    rules = rows_of(erpnext_rules(north, results.plans.usual_levels()).restore)
    assert [row[1:4] for row in rules[1:]] == [
        ["North", "100", "200"],
        ["South", "100", "50"],
        ["North", "0", "0"],
        ["South", "0", "0"],
    ]


def test_every_odoo_file_names_a_rule_by_the_same_external_id():
    ids = [row[0] for row in rows_of(odoo_rules(PLAN).new)]
    assert ids[0] == "id"
    assert len(set(ids)) == 4
    assert all(re.fullmatch(r"\w+\.\w+", text) for text in ids[1:])
    assert rows_of(odoo_rules(PLAN.tail(1)).restore)[1][0] == ids[3]


@pytest.mark.parametrize(
    ("location", "column"), [("WH/Stock", "location_id"), ("", "product_min_qty")]
)
def test_odoo_gets_a_stock_location_or_picks_its_default(location, column):
    assert rows_of(odoo_rules(PLAN.head(1).assign(location=location)).new)[0][2] == column


def test_erpnext_keeps_every_warehouse_of_an_item_when_one_is_chosen():
    files = erpnext_rules(PLAN[PLAN["location"] == "South"], PLAN.drop(columns="new_reorder_point"))
    assert rows_of(files.new)[1:] == [
        ["007", "North", "60", "100", "Purchase"],
        ["", "South", "45.5", "48", "Purchase"],
    ]
    assert rows_of(files.restore)[2] == ["", "South", "30", "48", "Purchase"]


def test_erpnext_needs_a_warehouse_name():
    plan = PLAN.head(1).assign(location="")
    with pytest.raises(InputError, match="needs a warehouse"):
        erpnext_rules(plan, plan)
    assert rows_of(erpnext_rules(plan, plan, warehouse="Stores - AB").new)[1][1] == "Stores - AB"
