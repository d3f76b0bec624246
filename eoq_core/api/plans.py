"""The order list, as the dashboard works it out."""

from dataclasses import replace
from datetime import date
from typing import Literal

from eoq_core.api.answers import answer_with, inputs_having
from eoq_core.api.loading import Data
from eoq_core.api.sales import Answer
from eoq_core.inventory.drafts import with_drafts
from eoq_core.output.text.plan_notes import old_sales_notes, plan_notes
from eoq_core.output.text.reasons import with_reasons
from eoq_core.output.text.spending import budget_notes, minimum_notes
from eoq_core.planning.links import groups_linked_by
from eoq_core.planning.orders import for_export
from eoq_core.service.inputs import Inputs
from eoq_core.service.results import Results


def plan_orders(
    data: Data,
    *,
    today: date | None = None,
    policy: str | None = None,
    location: str | None = None,
    service_level: float | Literal["best"] | None = None,
    budget: float | None = None,
    fill_minimum: bool = False,
) -> Answer:
    """What to order today, for every product and location, most urgent first.

    Without a `policy`, it is the workspace's, or else the look-ahead. A `budget` cuts the orders
    to so much at cost, and `fill_minimum` tops up each one that is short of its supplier's minimum.
    """
    inputs = data._inputs if data._inputs.sales else inputs_having(data, "products")
    inputs = inputs.with_settings(today=today, service_level=service_level)
    notes = []
    if inputs.factors is None and not inputs.groups and not inputs.factor_edits:
        notes.append("There are no factors or groups, so no demand moves to substitutes.")
    results = Results(with_neighbours(inputs))
    plan = results.plans.plan(policy, location=location, budget=budget, fill_minimum=fill_minimum)
    notes += [*old_sales_notes(inputs.sales, results.today), *plan_notes(plan)]
    table = for_export(with_reasons(plan.table, plan.today))
    if budget is not None or fill_minimum:
        rows, currency = with_drafts(plan.counted, {}, plan.today), inputs.settings.currency
        notes += minimum_notes(rows, currency) if fill_minimum else []
        notes += budget_notes(rows, budget, currency) if budget else []
        table = table.join(plan.table[["put_off", "put_off_risk", "topped_up"]])
    return answer_with(data, table, notes)


def with_neighbours(inputs: Inputs) -> Inputs:
    """Demand is cleared of what neighbours' stockouts added, so the neighbours must be known."""
    if inputs.sales is None or inputs.factors is None or inputs.groups:
        return inputs
    return replace(inputs, groups=groups_linked_by(inputs.factors, inputs.sales))
