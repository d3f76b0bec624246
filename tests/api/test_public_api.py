"""Programs rely on these names and arguments. Add to them; never change or remove one."""

import inspect
import io
import subprocess
import sys

import pandas as pd
import pytest

import eoq_core
from eoq_core.paths import DASHBOARD
from tests.pages.kiosk import PRODUCTS, SALES, TODAY, kiosk

RELEASED = {
    "daily_sales": "sales * workspace options",
    "load": "sales * stock groups factors products orders outages workspace options",
    "suggest_substitutes": "data * top",
    "judge_pairs": "data *",
    "estimate_factors": "data * method overall_share",
    "plan_orders": "data * today policy location service_level",
    "load_scenario": "name * workspace",
    "simulate": "scenario *",
    "write_report": "scenario path *",
    "ReadOptions": "* columns sheet date_order decimal encoding separator shape start time_zone",
}
GROUPS = pd.DataFrame({"group": "Drinks", "product": ["Tea", "Coffee"]})


def frame(text):
    return pd.read_csv(io.StringIO(text))


@pytest.mark.parametrize(("name", "arguments"), RELEASED.items())
def test_a_released_call_still_binds(name, arguments):
    positional, keywords = (part.split() for part in arguments.split("*"))
    signature = inspect.signature(getattr(eoq_core, name))
    assert list(signature.parameters)[: len(positional)] == positional
    assert signature.bind(*positional, **dict.fromkeys(keywords))


def test_every_exported_name_exists():
    assert {name for name in eoq_core.__all__ if getattr(eoq_core, name)} >= RELEASED.keys()


def test_help_loads_no_heavy_library():
    check = (
        "import sys; from eoq_core.cli import eoq; eoq(['--help'], standalone_mode=False);"
        "print({'pandas', 'numpy', 'duckdb', 'pydantic', 'streamlit'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", check], cwd=DASHBOARD, capture_output=True)
    assert done.stdout.decode().splitlines()[-1] == "set()"


def test_data_frames_stand_in_for_files():
    data = eoq_core.load(frame(SALES), groups=GROUPS, products=frame(PRODUCTS))
    factors = eoq_core.estimate_factors(data, method="gap").table.set_index(["from", "to"])
    assert factors.loc[("Tea", "Coffee"), "factor"] == pytest.approx((25 - 20) / 10)
    plan = eoq_core.plan_orders(data, today=TODAY).table.set_index("product")
    assert plan.loc["Tea", ["position", "reorder_point", "order_now"]].tolist() == [30, 40, 100]


def test_a_given_table_replaces_the_workspace_s():
    kiosk()
    products = frame(PRODUCTS).assign(on_hand=500)
    plan = eoq_core.plan_orders(eoq_core.load(workspace="kiosk", products=products))
    assert plan.table.set_index("product").loc["Tea", "position"] == 500


@pytest.mark.parametrize(
    ("options", "message"),
    [({"method": "guess"}, "method cannot be 'guess'"), ({"overall_share": 2}, "overall share")],
)
def test_a_bad_argument_is_named(options, message):
    with pytest.raises(eoq_core.InputError, match=message):
        eoq_core.estimate_factors(eoq_core.load(frame(SALES), groups=GROUPS), **options)


def test_a_missing_table_is_named():
    with pytest.raises(eoq_core.InputError, match="no groups"):
        eoq_core.judge_pairs(eoq_core.load(frame(SALES)))
