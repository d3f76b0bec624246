"""The tables that the commands print. Each works as the dashboard does, on the same results."""

from dataclasses import replace
from datetime import date

import pandas as pd

from eoq_core.api.loading import Data
from eoq_core.api.sales import Answer
from eoq_core.errors import InputError
from eoq_core.planning.links import groups_linked_by
from eoq_core.planning.orders import for_export, old_sales_notes
from eoq_core.progress import Progress, silent
from eoq_core.service.inputs import Inputs
from eoq_core.service.results import Results
from eoq_core.steps.step1_groups import suggestions

_PAIR_COLUMNS = [
    *("product_a", "product_b", "support", "lift", "dependent", "reason", "verdict"),
    *("confidence_ab", "confidence_ba", "corrected_lift", "customer_lift", "group"),
]


def suggest_substitutes(data: Data, *, top: int = 5) -> Answer:
    """`product, suggestion, score`: each product's likeliest substitutes, best first."""
    sales = _having(data, "sales").sales
    assert sales is not None
    found = suggestions.suggest_substitutes(sales, top=top)
    basis = suggestions.suggestion_basis(sales)
    notes = [basis]
    if without := len(sales.catalogue) - found["product"].nunique():
        notes.append(
            f"No suggestion is made for {without:,} of {len(sales.catalogue):,} products: "
            "nothing in these sales points to one substitute rather than another."
        )
    return _answer(data, found[["product", "suggestion", "score"]], notes)


def judge_pairs(data: Data) -> Answer:
    """Step 2: `product_a, product_b, support, lift, dependent, reason` for each group's pairs."""
    results = Results(_having(data, "sales", "groups"))
    groups = results.inputs.groups.items()
    pairs = pd.concat(results.pairs(products).assign(group=name) for name, products in groups)
    return _answer(data, pairs[_PAIR_COLUMNS], [])


def estimate_factors(
    data: Data,
    *,
    method: str | None = None,
    overall_share: float | None = None,
    progress: Progress = silent,
) -> Answer:
    """Step 3: `from, to, factor, low, high, basis` for each group's ordered pairs.

    `method` is "regression" or "gap". `overall_share` is the share of buyers assumed to take a
    substitute where no stockout shows it.
    """
    inputs = _having(data, "sales", "groups")
    results = Results(inputs.with_settings(method=method, overall_share=overall_share))
    factors = results.catalogue_factors(progress)[["from", "to", "factor", "low", "high", "basis"]]
    lacking: dict[str, list[str]] = {}
    for name, found in results.analyses().items():
        if found.lacks:
            lacking.setdefault(found.lacks, []).append(name)
    return _answer(data, factors, [f"{_some(names)}: {lack}" for lack, names in lacking.items()])


def plan_orders(
    data: Data,
    *,
    today: date | None = None,
    policy: str = "lookahead",
    location: str | None = None,
    service_level: float | None = None,
) -> Answer:
    """What to order today, for every product and location, most urgent first."""
    inputs = data._inputs if data._inputs.sales else _having(data, "products")
    inputs = inputs.with_settings(today=today, service_level=service_level)
    notes = []
    if inputs.factors is None and not inputs.groups and not inputs.factor_edits:
        notes.append("There are no factors or groups, so no demand moves to substitutes.")
    if inputs.sales is not None and inputs.factors is not None and not inputs.groups:
        # Demand is cleared of what neighbours' stockouts added, so the neighbours must be known.
        inputs = replace(inputs, groups=groups_linked_by(inputs.factors, inputs.sales))
    results = Results(inputs)
    plan = results.plan(policy, location=location)
    notes += old_sales_notes(inputs.sales, results.today)
    return _answer(data, for_export(plan.table), [*notes, *plan.notes])


def _some(groups: list[str]) -> str:
    more = f" and {len(groups) - 5:,} more groups" if groups[6:] else ""
    return ", ".join(groups[:5] if more else groups) + more


def _having(data: Data, *tables: str) -> Inputs:
    for table in tables:
        held = getattr(data._inputs, table)
        if held is None or (table == "groups" and not held):
            raise InputError(
                f"There are no {table} to work on. Name a file that has some, or add them to the "
                f"workspace with `eoq workspace add NAME --{table} FILE`."
            )
    return data._inputs


def _answer(data: Data, table: pd.DataFrame, notes: list[str]) -> Answer:
    return Answer(table.reset_index(drop=True), [*data.notes, *dict.fromkeys(filter(None, notes))])
