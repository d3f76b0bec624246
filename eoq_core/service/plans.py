"""Steps 4 and 5, the order list and the risk ranking."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

import pandas as pd

from eoq_core.inventory.terms import Terms
from eoq_core.planning.catalogue import Catalogue, Situation
from eoq_core.planning.links import DemandLinks
from eoq_core.planning.on_record import troubled_location, with_real_outages
from eoq_core.planning.orders import OrderPlan, plan_orders, usual_levels
from eoq_core.planning.projection import SHORTEST_PROJECTION, stock_by_day
from eoq_core.planning.risk import rank_risks, risk_what_if
from eoq_core.planning.what_if import WhatIf, build_scenario, catalogue_at, example_what_if, locate
from eoq_core.progress import Progress, silent
from eoq_core.schema.periods import DAYS_IN
from eoq_core.service.inputs import TODAY
from eoq_core.service.inventory import GIVEN_TERM_INPUTS, TERM_INPUTS
from eoq_core.service.levels import LevelResults
from eoq_core.service.stages import stage
from eoq_core.service.substitutes import FACTOR_INPUTS
from eoq_core.simulation.comparison import Comparison
from eoq_core.simulation.entries import SalesSpan
from eoq_core.simulation.policies import LOOKAHEAD
from eoq_core.simulation.scenario import Scenario

PLAN_INPUTS = (*TERM_INPUTS, *FACTOR_INPUTS, *TODAY, "orders", "outages")
# Beyond this many products a scenario is too slow to redraw on each edit.
_MOST_DRAWN_IN = 60


class PlanResults(LevelResults):
    @property
    def today(self) -> date:
        return self.inputs.today

    def situation(self, progress: Progress = silent) -> Situation:
        """What every plan of the whole catalogue starts from."""
        return Situation(
            self.catalogue_terms(progress),
            self.today,
            self.catalogue_factors(progress),
            self.forecast(progress),
            self.inputs.orders,
            self.inputs.outages,
        )

    @stage(*PLAN_INPUTS, size="large")
    def catalogue(self, location: str | None = None, progress: Progress = silent) -> Catalogue:
        return Catalogue.of(self.situation(progress), location)

    @stage(*PLAN_INPUTS, size="large")
    def plan(
        self, policy: str = LOOKAHEAD, progress: Progress = silent, location: str | None = None
    ) -> OrderPlan:
        return plan_orders(self.catalogue(location, progress), policy, progress)

    def usual_levels(self) -> pd.DataFrame:
        return usual_levels(self.catalogue())

    @stage(*PLAN_INPUTS)
    def projected_stock(
        self, product: str, location: str = "", days: int = SHORTEST_PROJECTION
    ) -> pd.DataFrame:
        """One product on each morning from today, if the order list is followed."""
        situation = self.situation()
        links = DemandLinks.between(situation.terms.products, self.catalogue_factors())
        location = locate(situation.terms.select([product]), location)
        catalogue = catalogue_at(situation, [product, *links.feeding([product])], location)
        return stock_by_day(catalogue, 0, LOOKAHEAD, days)

    @stage(*PLAN_INPUTS, size="large")
    def risks(self, location: str | None, days: int, progress: Progress = silent) -> pd.DataFrame:
        return rank_risks(self.catalogue(location, progress), days, progress)

    def risk_scenario(self, name: str, risk: Mapping[str, Any]) -> Scenario:
        """The scenario behind a row of `risks`."""
        catalogue = catalogue_at(self.situation(), risk["products"], risk["location"])
        return self._scenario(name, catalogue, risk_what_if(risk))

    @stage(*PLAN_INPUTS, "dated")
    def what_if(self, products: Sequence[str], stored: WhatIf | None) -> WhatIf:
        """A group's outages: those that a person chose and the real ones, or else an example."""
        # A location can go with the data that named it, and must not leave a dead end.
        if stored and stored.location not in ("", *self.terms(products).locations):
            stored = None
        if not self.inputs.dated:
            return stored or self.suggested_what_if(products)
        catalogue = self._group_at(
            products, stored.location if stored else self._troubled(products)
        )
        (location,) = catalogue.terms.locations
        what_if = with_real_outages(
            stored.in_days() if stored else WhatIf(location=location), catalogue
        )
        if not (stored or what_if.outages):
            what_if = self.suggested_what_if(products, location)
        return what_if.within_limits(catalogue.terms)

    @stage(*GIVEN_TERM_INPUTS)
    def suggested_what_if(self, products: Sequence[str], location: str | None = None) -> WhatIf:
        """It ignores edits, so that the outage stays put while someone tries other values."""
        terms = self.given_terms().select(products)
        return example_what_if(terms, self.analysis(products).factors, location)

    @stage(*PLAN_INPUTS, "dated", "settings.currency")
    def scenario_of(self, name: str, products: Sequence[str], what_if: WhatIf) -> Scenario:
        """Steps 4 and 5's input, from today's forecast, factors, terms and open orders."""
        return self._scenario(name, self._group_at(products, what_if.location), what_if)

    def planned_terms(self, products: Sequence[str], location: str) -> Terms:
        """The terms of a group's scenario, with its neighbours."""
        return self._group_at(products, location).terms

    @stage()
    def comparison(self, scenario: Scenario) -> Comparison:
        return Comparison(scenario)

    def _scenario(self, name: str, catalogue: Catalogue, what_if: WhatIf) -> Scenario:
        inputs = self.inputs
        return build_scenario(
            name,
            catalogue,
            what_if.changed(service_level=inputs.service_level),
            dated=inputs.dated,
            currency=inputs.settings.currency,
            sales=self._sales_span(),
        )

    @stage(*PLAN_INPUTS)
    def neighbours(self, products: Sequence[str]) -> list[str]:
        """The products outside a group whose buyers the order list lets move to it."""
        if self._is_apart(products):
            return []
        links = DemandLinks.between(self.given_terms().products, self.catalogue_factors())
        return links.feeding(products)

    def _is_apart(self, products: Sequence[str]) -> bool:
        """Whether no factor can lead into a group, so that no other group need be estimated."""
        inputs, members = self.inputs, set(products)
        others = (set(group) for group in inputs.groups.values() if set(group) != members)
        overlaps = not all(members.isdisjoint(group) for group in others)
        return not (overlaps or inputs.factors is not None or inputs.factors_imported)

    @stage(*PLAN_INPUTS)
    def _situation_of(self, products: Sequence[str]) -> Situation:
        """A group with its neighbours, unless they are too many."""
        inputs = self.inputs
        factors = self.factors(products) if self._is_apart(products) else self.catalogue_factors()
        neighbours = self.neighbours(products)
        if len(products) + len(neighbours) <= _MOST_DRAWN_IN:
            products = (*products, *neighbours)
        terms = self.terms(products)
        whole = Situation(
            terms, self.today, factors, self.forecast(), inputs.orders, inputs.outages
        )
        return whole.of_products(list(terms.products))

    @stage(*PLAN_INPUTS)
    def _group_at(self, products: Sequence[str], location: str) -> Catalogue:
        """Kept apart from the what-if, so that editing an outage builds none of this again."""
        location = locate(self.terms(products), location)
        return Catalogue.of(self._situation_of(products), location)

    def _troubled(self, products: Sequence[str]) -> str:
        """The location where a group's real trouble is worst; "" if there is no choice to make."""
        if len(self.terms(products).locations) == 1:
            return ""
        group = self._situation_of(products).of_products(tuple(products))
        return troubled_location(Catalogue.of(group)) or ""

    @stage("sales")
    def _sales_span(self) -> SalesSpan | None:
        sales = self.inputs.sales
        if sales is None:
            return None
        if sales.totals.empty:
            return SalesSpan()
        dates = sales.traffic.index.get_level_values("date")
        days = (dates.max() - dates.min()).days + DAYS_IN[sales.period]
        return SalesSpan(days=days, last=sales.totals["date"].max().date())
