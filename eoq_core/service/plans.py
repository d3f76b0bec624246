"""Steps 4 and 5, the order list and the risk ranking."""

from collections.abc import Sequence
from datetime import date

import pandas as pd

from eoq_core.planning.on_record import first_location, on_record
from eoq_core.planning.orders import OrderPlan, plan_orders
from eoq_core.planning.risk import rank_risks
from eoq_core.planning.what_if import WhatIf, build_scenario, default_what_if, sales_caveats
from eoq_core.progress import Progress, silent
from eoq_core.service.inputs import TODAY
from eoq_core.service.inventory import GIVEN_TERM_INPUTS, TERM_INPUTS, InventoryResults
from eoq_core.service.stages import stage
from eoq_core.service.substitutes import FACTOR_INPUTS
from eoq_core.simulation.comparison import Comparison
from eoq_core.simulation.scenario import Scenario

PLAN_INPUTS = (*TERM_INPUTS, *FACTOR_INPUTS, *TODAY, "orders", "settings.service_level")


class PlanResults(InventoryResults):
    @property
    def today(self) -> date:
        return self.inputs.today

    def what_if(self, products: Sequence[str], stored: WhatIf | None) -> WhatIf:
        """The outages that a person chose for a group, or those on record, or a telling one."""
        # A location can go with the data that named it, and must not leave a dead end.
        if stored and stored.location in ("", *self.terms(products).locations):
            return stored
        location = first_location(self.inputs.outages, self.terms(products), self.today)
        suggested = self.suggested_what_if(products, location)
        return self.on_record(products, suggested) or suggested

    def on_record(self, products: Sequence[str], what_if: WhatIf) -> WhatIf | None:
        """The what-if with the outages that the order list counts, if there are any."""
        return on_record(self.inputs.outages, self.terms(products), what_if, self.today)

    @stage(*GIVEN_TERM_INPUTS)
    def suggested_what_if(self, products: Sequence[str], location: str | None = None) -> WhatIf:
        """It ignores edits, so that the outage stays put while someone tries other values."""
        terms, factors = self.given_terms(), self.analysis(products).factors
        return default_what_if(products, terms, factors, location)

    @stage(*PLAN_INPUTS, "dated", "settings.currency")
    def scenario_of(self, name: str, products: Sequence[str], what_if: WhatIf) -> Scenario:
        """Steps 4 and 5's input, from today's factors, terms and open orders."""
        inputs, settings = self.inputs, self.inputs.settings
        return build_scenario(
            name,
            products,
            self.terms(products),
            self.factors(products),
            what_if.changed(service_level=settings.service_level),
            orders=inputs.orders,
            today=self.today if inputs.dated else None,
            currency=settings.currency,
            caveats=sales_caveats(inputs.sales, self.today),
        )

    @stage()
    def comparison(self, scenario: Scenario) -> Comparison:
        return Comparison(scenario)

    @stage(*PLAN_INPUTS, "outages", size="large")
    def plan(
        self, policy: str = "lookahead", progress: Progress = silent, location: str | None = None
    ) -> OrderPlan:
        return plan_orders(
            self.catalogue_terms(progress),
            self.catalogue_factors(progress),
            orders=self.inputs.orders,
            outages=self.inputs.outages,
            today=self.today,
            policy=policy,
            location=location,
            service_level=self.inputs.settings.service_level,
            progress=progress,
        )

    @stage(*PLAN_INPUTS, size="large")
    def risks(self, location: str | None, days: int, progress: Progress = silent) -> pd.DataFrame:
        return rank_risks(
            self.catalogue_terms(progress),
            self.catalogue_factors(progress),
            orders=self.inputs.orders,
            today=self.today,
            location=location,
            days=days,
            service_level=self.inputs.settings.service_level,
            progress=progress,
        )
