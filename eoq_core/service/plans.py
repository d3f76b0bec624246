"""The order list, a product's coming stock and the risk ranking."""

import pandas as pd

from eoq_core.planning.catalogue import Catalogue, Situation
from eoq_core.planning.links import DemandLinks
from eoq_core.planning.orders import OrderPlan, plan_orders, usual_levels
from eoq_core.planning.projection import SHORTEST_PROJECTION, stock_by_day
from eoq_core.planning.risk import rank_risks
from eoq_core.planning.what_if import catalogue_at, locate
from eoq_core.progress import Progress, silent
from eoq_core.service.forecasts import Forecasts
from eoq_core.service.inputs import TODAY
from eoq_core.service.inventory import TERM_INPUTS, Inventory
from eoq_core.service.stages import Staged, Stages, stage
from eoq_core.service.substitutes import FACTOR_INPUTS, Substitutes

PLAN_INPUTS = (*TERM_INPUTS, *FACTOR_INPUTS, *TODAY, "orders", "outages", "events")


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
        )

    @stage(*PLAN_INPUTS, size="large")
    def catalogue(self, location: str | None = None, progress: Progress = silent) -> Catalogue:
        return Catalogue.of(self.situation(progress), location)

    @stage(*PLAN_INPUTS, "settings.policy", size="large")
    def plan(
        self, policy: str | None = None, progress: Progress = silent, location: str | None = None
    ) -> OrderPlan:
        """Under the policy of the settings, unless another is named."""
        policy = policy or self.inputs.settings.policy
        return plan_orders(self.catalogue(location, progress), policy, progress)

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
    def risks(self, location: str | None, days: int, progress: Progress = silent) -> pd.DataFrame:
        return rank_risks(self.catalogue(location, progress), days, progress)
