"""The order list, a product's coming stock and the risk ranking."""

from dataclasses import replace

import pandas as pd

from eoq_core.forecast.catalogue import Forecast
from eoq_core.inventory.drafts import DraftQuantities
from eoq_core.inventory.terms import KEYS, Terms
from eoq_core.planning.catalogue import Catalogue, Situation
from eoq_core.planning.links import DemandLinks
from eoq_core.planning.orders import OrderPlan, plan_orders, usual_levels
from eoq_core.planning.projection import SHORTEST_PROJECTION, stock_by_day
from eoq_core.planning.risk import Subject, rank_risks
from eoq_core.planning.spending import Spending, plan_spending
from eoq_core.planning.surplus import SURPLUS_COLUMNS
from eoq_core.planning.what_if import catalogue_at, locate
from eoq_core.progress import Progress, silent
from eoq_core.schema.events import DELIST
from eoq_core.service.forecasts import Forecasts
from eoq_core.service.inputs import TODAY
from eoq_core.service.inventory import TERM_INPUTS, Inventory
from eoq_core.service.stages import Staged, Stages, stage
from eoq_core.service.substitutes import FACTOR_INPUTS, Substitutes

PLAN_INPUTS = (*TERM_INPUTS, *FACTOR_INPUTS, *TODAY, "orders", "outages", "events")
MOST_PLANNED_AT_ONCE = 50_000
"""Rows. In a larger chain, a location's plan does not look for surpluses at the others."""


class Plans(Staged):
    substitutes = Stages(Substitutes)
    forecasts = Stages(Forecasts)
    inventory = Stages(Inventory)

    def situation(self, progress: Progress = silent) -> Situation:
        """What every plan of the whole catalogue starts from."""
        return Situation(
            self.inventory.catalogue_terms(progress),
            self.inputs.today,
            self.substitutes.catalogue_factors(progress),
            self.forecasts.forecast(progress),
            self.inputs.orders,
            self.inputs.outages,
            self.inputs.events,
            self.inputs.sales,
        )

    @stage(*PLAN_INPUTS, size="large")
    def catalogue(self, location: str | None = None, progress: Progress = silent) -> Catalogue:
        situation, events = self.situation(progress), self.inputs.events
        if events is not None and (events["kind"] == DELIST).any():
            return Catalogue.of(situation, location)
        unlinked = self._unlinked(situation.terms, situation.forecast, location)
        return replace(unlinked, situation=situation)

    @stage(*TODAY, "orders", "outages", "events", size="large")
    def _unlinked(self, terms: Terms, forecast: Forecast | None, location: str | None) -> Catalogue:
        """Without a delisting no factor bears on the problem, so step 3's edits leave it be."""
        inputs = self.inputs
        supply = inputs.orders, inputs.outages, inputs.events
        return Catalogue.of(Situation(terms, inputs.today, None, forecast, *supply), location)

    @stage(*PLAN_INPUTS, "settings.policy", size="large")
    def plan(
        self,
        policy: str | None = None,
        progress: Progress = silent,
        location: str | None = None,
        *,
        budget: float | None = None,
        fill_minimum: bool | tuple[str, ...] = False,
        typed: DraftQuantities | None = None,
        placed: float = 0.0,
    ) -> OrderPlan:
        """Under the policy of the settings, unless another is named. See `Spending`."""
        spending = Spending(budget, fill_minimum, typed or {}, placed)
        policy, catalogue = (
            policy or self.inputs.settings.policy,
            self.catalogue(location, progress),
        )
        if budget is None and not fill_minimum:
            plan = plan_orders(catalogue, policy, progress)
        else:
            plan = plan_spending(catalogue, spending, policy, progress)
        if len(plan.table) < len(catalogue.situation.terms.stated) <= MOST_PLANNED_AT_ONCE:
            everywhere = self.plan(policy, progress).table[[*KEYS, *SURPLUS_COLUMNS]]
            here = plan.table.drop(columns=SURPLUS_COLUMNS)
            return replace(plan, table=here.merge(everywhere, on=KEYS, how="left"))
        return plan

    def usual_levels(self) -> pd.DataFrame:
        return usual_levels(self.catalogue())

    @stage(*PLAN_INPUTS, "settings.policy")
    def projected_stock(
        self, product: str, location: str = "", days: int = SHORTEST_PROJECTION
    ) -> pd.DataFrame:
        """One product on each morning from today, if the order list is followed."""
        situation = self.situation()
        links = DemandLinks.between(situation.terms.products, self.substitutes.catalogue_factors())
        location = locate(situation.terms.select([product]), location)
        catalogue = catalogue_at(situation, [product, *links.feeding([product])], location)
        return stock_by_day(catalogue, 0, self.inputs.settings.policy, days)

    @stage(*PLAN_INPUTS, size="large")
    def risks(
        self, location: str | None, days: int, by: Subject = "product", progress: Progress = silent
    ) -> pd.DataFrame:
        return rank_risks(self.catalogue(location, progress), days, by, progress)
