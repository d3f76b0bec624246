"""What has been released. Add to these lists; never change or remove an entry.

Stored workspaces are held by tests/workspace/test_format_1.py and test_format_2.py.
"""

import importlib
import inspect
import io

import pandas as pd
import pytest

import eoq_core
from eoq_core.cli import eoq
from eoq_core.paths import DASHBOARD, DATA
from tests.pages.kiosk import PRODUCTS, SALES, TODAY

CALLS = {
    "daily_sales": "sales * workspace options",
    "load": "sales * stock groups factors products orders outages workspace options",
    "suggest_substitutes": "data * top",
    "judge_pairs": "data *",
    "estimate_factors": "data * method overall_share",
    "plan_orders": "data * today policy location service_level",
    "forecast_demand": "data * today days",
    "replay_orders": "data * start by service_level cover_weeks location",
    "propose_groups": "data *",
    "read_table": "table files * workspace options",
    "load_scenario": "name * workspace",
    "simulate": "scenario *",
    "write_report": "scenario path *",
    "ReadOptions": "* columns sheet date_order decimal encoding separator shape start time_zone",
}
READING = (
    "--column --sheet --date-order --decimal --encoding --separator --shape --start --time-zone "
    "--database --spark --table"
)
TABLES = "--sales --products --stock --groups --factors --orders --outages"
FLAGS = {
    "app": "--port --no-browser --share --workshop --host",
    "read": f"--workspace {READING}",
    "suggest": f"--top --workspace {READING}",
    "pairs": f"--groups --stock --workspace {READING}",
    "factors": f"--method --overall-share --groups --stock --workspace {READING}",
    "simulate": "--workspace",
    "plan": f"--today --policy --service-level --location --workspace {TABLES} {READING}",
    "forecast": f"--today --days --stock --products --groups --outages --workspace {READING}",
    "replay": f"--from --by --sales --products --groups --stock --outages --workspace {READING}",
    "groups": f"--workspace {READING}",
    "report": "-o --output --workspace",
    "workspace add": f"{TABLES} {READING}",
    "workspace export": "",
    "workspace import": "",
    "workspace list": "",
}
COLUMNS = {
    "suggest_substitutes": "product suggestion score",
    "judge_pairs": (
        "product_a product_b support lift dependent reason verdict confidence_ab confidence_ba "
        "corrected_lift customer_lift group"
    ),
    "estimate_factors": "from to factor low high basis",
    "plan_orders": (
        "product position reorder_point new_reorder_point order_now order_by reason name supplier "
        "action on_hand on_order demand lead_time safety_stock order_quantity raw_quantity "
        "pack_size min_order packs lot due uncovered_from uncovered_to uncovered_days expedite "
        "outage buyers_from assumed stock_assumed protection_days service_level next_order_day "
        "order_up_to limit unlimited_quantity order_value margin_at_risk days_of_cover overstock "
        "overstock_value expedite_on_top unusual_order"
    ),
}
OF_A_SIMULATED_PRODUCT = (
    "level sold lost revenue penalty mean_stock holding ordering profit ordered delivered "
    "written_off knock_on_chance reorder_point level_low level_high order_periods delivery_periods"
)
OF_A_SIMULATED_GROUP = (
    "revenue purchases penalty holding ordering carried_forward profit sold lost fill_rate "
    "mean_stock knock_on_chance"
)
PAGES = "data groups baskets factors stockout reorder orders scenarios present workspace"
PAGES += " product replay"
IMPORT_PATHS = [
    "eoq_core.cli:main",
    "eoq_core.simulation.policies:POLICIES",
    "eoq_core.examples.generator:generate_shop",
    "eoq_core.examples.pharmacy:__name__",
]


@pytest.mark.parametrize(("name", "arguments"), CALLS.items())
def test_a_released_call_still_binds(name, arguments):
    positional, keywords = (part.split() for part in arguments.split("*"))
    signature = inspect.signature(getattr(eoq_core, name))
    assert list(signature.parameters)[: len(positional)] == positional
    assert signature.bind(*positional, **dict.fromkeys(keywords))


def test_every_exported_name_exists():
    assert {name for name in eoq_core.__all__ if getattr(eoq_core, name)} >= CALLS.keys()


@pytest.mark.parametrize(("words", "flags"), FLAGS.items())
def test_a_released_command_keeps_its_flags(words, flags):
    command = eoq
    for word in words.split():
        command = command.get_command(None, word)
    assert {flag for each in command.params for flag in each.opts} >= set(flags.split())


@pytest.fixture(scope="module")
def data():
    sales, products = (pd.read_csv(io.StringIO(text)) for text in (SALES, PRODUCTS))
    groups = pd.DataFrame({"group": "Drinks", "product": ["Tea", "Coffee"]})
    return eoq_core.load(sales, products=products, groups=groups)


@pytest.mark.parametrize(("name", "columns"), COLUMNS.items())
def test_released_columns_come_first_and_in_their_order(data, name, columns):
    options = {"today": TODAY} if name == "plan_orders" else {}
    table = getattr(eoq_core, name)(data, **options).table
    assert list(table)[: len(columns.split())] == columns.split()


def test_a_simulation_keeps_its_keys():
    simulation = eoq_core.simulate(eoq_core.load_scenario(DATA / "published-example.json"))
    printed = simulation.to_dict()
    assert printed.keys() >= {"policies", "notes"}
    assert printed["policies"].keys() >= {"normal", "default", "adjusted", "lookahead"}
    adjusted = printed["policies"]["adjusted"]
    assert adjusted["products"]["P1"].keys() >= set(OF_A_SIMULATED_PRODUCT.split())
    assert adjusted["total"].keys() >= set(OF_A_SIMULATED_GROUP.split())
    assert adjusted["gain"].keys() >= {"mean", "low", "high", "worst", "best", "chance_above_zero"}
    assert simulation.summary("adjusted")["revenue"] == 21_600 + 3_600


@pytest.mark.parametrize("address", PAGES.split())
def test_a_released_page_keeps_its_address(address):
    assert (DASHBOARD / "pages" / f"{address}.py").is_file()


@pytest.mark.parametrize("path", IMPORT_PATHS)
def test_an_import_path_from_the_manual_still_works(path):
    module, name = path.split(":")
    assert hasattr(importlib.import_module(module), name)


def test_a_policy_written_for_the_first_release_still_runs(monkeypatch):
    from eoq_core.simulation.policies import POLICIES

    monkeypatch.setitem(
        POLICIES, "cautious", lambda group, review: group.usual_point + group.demand
    )
    printed = eoq_core.simulate(eoq_core.load_scenario(DATA / "published-example.json")).to_dict()
    assert printed["policies"]["cautious"]["products"]["P1"]["reorder_point"][0] == 60 + 20
