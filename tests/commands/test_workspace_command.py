from datetime import date

import pytest
from click.testing import CliRunner

from eoq_core.cli import eoq
from eoq_core.workspace import Home
from tests.workspace.shop import LATER, MARCH, shop, units


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "march.csv").write_text(MARCH)
    (tmp_path / "later.csv").write_text(LATER)
    (tmp_path / "groups.csv").write_text("group,product\nHot,Tea\nHot,Coffee\n")
    (tmp_path / "products.csv").write_text("product,lead_time,on_hand\nTea,3,40\nCoffee,3,900\n")


def run(line):
    return CliRunner().invoke(eoq, line.split())


def test_add_makes_the_workspace_in_one_change_and_then_extends_it():
    assert run("workspace add shop --groups groups.csv --sales march.csv").exit_code == 0
    assert Home().open("shop").revision == 1
    result = run("workspace add shop --sales later.csv")
    assert (result.exit_code, result.stdout) == (0, "")
    assert "nothing is counted twice" in result.stderr
    workspace = Home().open("shop")
    assert (units(workspace)["Tea"], workspace.groups) == (12, {"Hot": ("Tea", "Coffee")})


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("add shop", "--sales"),
        ("add shop --sales absent.csv", "absent.csv"),
        ("add shop --sales march.csv --stock groups.csv", "groups.csv"),
        ("export shop shop.zip", "no workspace named 'shop'"),
        ("import shop march.csv", "march.csv cannot be imported"),
        ("import shop absent.zip", "absent.zip"),
    ],
)
def test_bad_input_exits_with_2_and_leaves_no_workspace(line, message):
    result = run(f"workspace {line}")
    assert (result.exit_code, Home().names()) == (2, [])
    assert message in result.stderr


def test_export_import_and_list():
    shop()
    assert run("workspace export shop shop.zip").exit_code == 0
    assert run("workspace import copy shop.zip").exit_code == 0
    assert units(Home().open("copy"))["Tea"] == 5
    (Home().open("shop").store.folder / "workspace.sqlite").write_bytes(b"torn")
    header, copy, damaged = run("workspace list").stdout.splitlines()
    assert header == "name,changed,by,change,problem"
    assert copy.startswith("copy,20") and "Marketing" in copy
    assert damaged.startswith("shop,") and "damaged" in damaged


def test_a_nightly_job_adds_and_plans_while_the_dashboard_has_the_workspace_open():
    dashboard = shop()
    dashboard.set_settings(today=date(2025, 3, 7))
    assert run("workspace add shop --sales later.csv --products products.csv").exit_code == 0
    dashboard.set_terms({("Tea", "", "on_hand"): 2})
    plan = run("plan --workspace shop --today 2025-03-07")
    assert plan.exit_code == 0, plan.output
    assert "\nTea,2," in plan.stdout and "\nCoffee,900," in plan.stdout
    assert units(dashboard)["Tea"] == 12
