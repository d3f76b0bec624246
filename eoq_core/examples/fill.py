"""Fill an empty workspace with one of the examples."""

import json
from datetime import timedelta

import pandas as pd

from eoq_core.intake.options import Upload
from eoq_core.paths import DATA
from eoq_core.planning.what_if import WhatIf
from eoq_core.schema.periods import DAYS_IN
from eoq_core.simulation.scenario import load_scenario
from eoq_core.steps.step2_baskets.verdicts import Override
from eoq_core.workspace import Workspace
from eoq_core.workspace.imports.receiving import Incoming

TABLE_9_NOTE = (
    "The paper's Table 9 credits P2 with 5,200 during the delay, which is 130 units, though P2 "
    "sells 90. The right figure is 3,600, which is used here. The gain from adjusting is 1,200 "
    "either way, or 640 when stock is conserved."
)
_DEMO_FILES = {
    "sales": "sales.parquet",
    "stock": "stock.parquet",
    "products": "products.csv",
    "orders": "orders.csv",
    "groups": "groups.csv",
    "events": "events.csv",
}


def fill_example(workspace: Workspace, kind: str) -> None:
    {"published": _fill_published, "demo": _fill_demo}[kind](workspace)


def stated_factors(kind: str | None) -> dict[tuple[str, str], float]:
    """The factors that an example states instead of estimating them."""
    links = load_scenario(DATA / "published-example.json").factors if kind == "published" else ()
    return {(link.from_, link.to): link.factor for link in links}


def _fill_published(workspace: Workspace) -> None:
    scenario = load_scenario(DATA / "published-example.json")
    terms = pd.DataFrame([dict(product) for product in scenario.products])
    days = DAYS_IN[scenario.period]
    terms = terms.assign(demand=terms["demand"] / days, lead_time=terms["lead_time"] * days)
    # The paper counts revenue and penalty only, so its other costs are stated, as 0.
    table = terms.drop(columns=["name", "supplier", "assumed"]).to_csv(index=False)
    workspace.add("products", Upload("published-example.csv", table.encode()))
    first, second = scenario.codes
    group = f"{first} and {second}"
    workspace.save_group(group, scenario.codes)
    workspace.set_override(first, second, Override(True, "The paper takes these two as dependent"))
    workspace.set_factors(stated_factors("published"))
    workspace.set_what_if(group, WhatIf(**scenario.model_dump(include=set(WhatIf.model_fields))))
    workspace.set_settings(currency=scenario.currency)


def _fill_demo(workspace: Workspace) -> None:
    folder = DATA / "demo"
    workspace.add_all([Incoming(table, folder / name) for table, name in _DEMO_FILES.items()])
    opening = json.loads((folder / "opening.json").read_text(encoding="utf-8"))
    what_if = WhatIf(periods=opening["periods"], outages=opening["outages"])
    workspace.set_what_if(opening["group"], what_if)
    assert workspace.sales is not None
    last_sale = workspace.sales.totals["date"].max().date()
    workspace.set_settings(currency="€", today=last_sale + timedelta(days=1))
