"""An import either refuses a value, or gives a workspace that can be planned for."""

import hashlib
import io
import json
from datetime import date

import pandas as pd
import pytest

from eoq_core.errors import InputError
from eoq_core.planning.what_if import WhatIf
from eoq_core.service.results import Results
from eoq_core.steps.step2_baskets.verdicts import Override
from eoq_core.workspace import Home
from eoq_core.workspace.storage.kinds import KINDS
from tests.workspace.shop import csv, shop
from tests.workspace.test_archive import in_manifest, members_of, zipped

TODAY = date(2025, 3, 7)


def busy_shop():
    workspace = shop()
    workspace.set_settings(today=TODAY)
    workspace.add("products", csv("product,lead_time,supplier\nTea,3,Bolt\nCoffee,4,Bolt\n"))
    workspace.add("stock", csv("date,product,on_hand\n2025-03-04,Tea,9\n"))
    workspace.add("orders", csv("product,quantity,due\nCocoa,5,2025-03-09\n"))
    workspace.add("receipts", csv("date,product,quantity\n2025-03-05,Tea,4\n"))
    workspace.set_terms({("Tea", "", "lead_time"): 5})
    workspace.set_supplier_term("Bolt", "lead_time", 6)
    workspace.count_stock("Coffee", "", 12, TODAY, closing=False)
    workspace.set_factors({("Tea", "Coffee"): 0.4})
    workspace.set_override("Tea", "Coffee", Override(True, ""))
    workspace.reject_suggestion(["Tea", "Cocoa"])
    workspace.set_stockout("Tea", "", date(2025, 3, 5), date(2025, 3, 5), "added")
    workspace.leave_out_sale("Tea", "", date(2025, 3, 3))
    workspace.set_draft("Cocoa", "", 7)
    order = {"product": ["Tea"], "quantity": [20], "supplier": "Bolt", "due": date(2025, 3, 12)}
    workspace.place_orders(pd.DataFrame(order))
    workspace.receive({workspace.orders.query("source == 'typed'")["id"].iloc[0]: 8})
    delay = {"kind": ["delay"], "product": "Tea", "start": TODAY, "end": date(2025, 3, 20)}
    workspace.record_events(pd.DataFrame(delay))
    workspace.set_what_if("Bolt", WhatIf(), of_supplier=True)
    return workspace


@pytest.fixture(scope="module")
def members(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("EOQ_HOME", str(tmp_path_factory.mktemp("home")))
        return members_of(busy_shop())


def with_record(members, kind, **fields):
    """The last record of a kind with other values, under the key that those give it."""
    manifest = json.loads(members["workspace.json"])
    written = [each for change in manifest["changes"] for each in change["records"]]
    record = [each for each in written if each["kind"] == kind][-1]
    record["value"] |= fields
    record["key"] = KINDS[kind].model_validate(record["value"]).key
    return members | {"workspace.json": json.dumps(manifest).encode()}


def with_cell(members, table, column, value):
    manifest = json.loads(members["workspace.json"])
    written = [each["value"] for change in manifest["changes"] for each in change["records"]]
    files = next(each for each in written if each.get("table") == table and "files" in each)
    old = files["files"].get("rows") or files["files"]["lines"]
    members = dict(members)
    rows = pd.read_parquet(io.BytesIO(members.pop(f"files/{old}.parquet")))
    content = rows.assign(**{column: value}).to_parquet()
    new = hashlib.sha256(content).hexdigest()
    return in_manifest(members, old, new) | {f"files/{new}.parquet": content}


def refusal(members):
    with pytest.raises(InputError, match="cannot be imported") as refused:
        Home().import_zip("imported", zipped(members))
    assert Home().names() == []
    return str(refused.value)


@pytest.mark.parametrize(
    ("kind", "field", "value", "named"),
    [
        ("term", "value", "abc", "abc"),
        ("term", "value", "5", "lead time"),
        ("term", "value", -1, "-1"),
        ("term", "field", "colour", "colour"),
        ("supplier_term", "value", 1e6, "too high"),
        ("supplier_term", "field", "price", "price"),
        ("setting", "value", "9999-12-31", "9999"),
        ("count", "day", "9999-12-31", "9999"),
        ("count", "entered", "0001-01-01T00:00:00+05:00", "year 1"),
        ("count", "on_hand", 1e300, "on hand"),
        ("receipt", "day", "0001-01-01", "year 1"),
        ("receipt", "quantity", 1e300, "quantity"),
        ("order", "placed", "9999-12-31", "9999"),
        ("order", "number", 10**400, "number"),
        ("purchase", "items", [], "without products"),
        ("group", "products", ["Tea"], "Hot drinks"),
        ("supplier_what_if", "what_if", {"periods": "abc"}, "damaged"),
        ("mapping", "options", {"units": {"Box": "abc"}}, "damaged"),
        ("left_out", "day", "9999-12-31", "9999"),
        ("draft", "day", "9999-12-31", "9999"),
        ("file", "when", "9999-12-31T23:00:00-05:00", "9999"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_an_impossible_record_is_refused_by_name(members, kind, field, value, named):
    assert named in refusal(with_record(members, kind, **{field: value}))


@pytest.mark.parametrize(
    ("table", "column", "value"),
    [
        ("products", "lead_time", "abc"),
        ("products", "lead_time", -3.0),
        ("stock", "date", pd.Timestamp("9999-12-31")),
        ("stock", "on_hand", float("inf")),
        ("receipts", "quantity", float("nan")),
        ("sales", "quantity", 1e30),
    ],
)
def test_an_impossible_cell_of_a_data_file_is_refused(members, table, column, value):
    refusal(with_cell(members, table, column, value))


def test_what_a_person_could_have_typed_is_imported_and_planned_for(members):
    members = with_record(members, "event", end="9999-12-31")
    members = with_record(members, "order", due="9999-12-31", quantity=4_006_381_333_931)
    plan = Results.of(Home().import_zip("imported", zipped(members))).plans.plan().table
    assert plan.set_index("product").loc["Tea", "order_now"] == 0


def test_an_undo_cannot_bring_an_impossible_value_back(members):
    manifest = json.loads(with_record(members, "term", value="abc")["workspace.json"])
    [(record, change)] = [
        (each, change)
        for change in manifest["changes"]
        for each in change["records"]
        if each["kind"] == "term"
    ]
    mended = record | {"value": record["value"] | {"value": 2}}
    manifest["changes"].append(change | {"records": [mended]})
    imported = Home().import_zip(
        "mended", zipped(members | {"workspace.json": json.dumps(manifest)})
    )
    with pytest.raises(InputError, match="abc"):
        imported.undo(imported.history()[0])
    assert imported.term_edits == {("Tea", "", "lead_time"): 2}
