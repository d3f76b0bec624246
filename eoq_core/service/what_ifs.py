"""Steps 4 and 5: a group's outages, and what follows from them."""

from collections.abc import Mapping, Sequence
from typing import Any

from eoq_core.inventory.terms import Terms
from eoq_core.planning.catalogue import Catalogue, Situation
from eoq_core.planning.links import DemandLinks
from eoq_core.planning.on_record import troubled_location, with_real_outages
from eoq_core.planning.risk import risk_what_if
from eoq_core.planning.what_if import (
    WhatIf,
    build_experiment,
    build_scenario,
    catalogue_at,
    example_what_if,
    locate,
)
from eoq_core.schema.periods import DAYS_IN
from eoq_core.service.forecasts import Forecasts
from eoq_core.service.inventory import GIVEN_TERM_INPUTS, Inventory
from eoq_core.service.plans import PLAN_INPUTS, Plans
from eoq_core.service.stages import Staged, Stages, stage
from eoq_core.service.substitutes import Substitutes
from eoq_core.simulation.comparison import Comparison
from eoq_core.simulation.entries import SalesSpan
from eoq_core.simulation.scenario import Scenario

_SCENARIO_INPUTS = (*PLAN_INPUTS, "dated", "settings.currency", "settings.policy")
# Beyond this many products a scenario is too slow to redraw on each edit.
_MOST_DRAWN_IN = 60


class WhatIfs(Staged):
    substitutes = Stages(Substitutes)
    forecasts = Stages(Forecasts)
    inventory = Stages(Inventory)
    plans = Stages(Plans)

    def risk_scenario(self, name: str, risk: Mapping[str, Any]) -> Scenario:
        """The scenario behind a row of `risks`."""
        catalogue = catalogue_at(self.plans.situation(), risk["products"], risk["location"])
        return self._scenario(name, catalogue, risk_what_if(risk))

    @stage(*PLAN_INPUTS, "dated")
    def what_if(self, products: Sequence[str], stored: WhatIf | None) -> WhatIf:
        """A group's outages: those that a person chose and the real ones, or else an example."""
        # A location can go with the data that named it, and must not leave a dead end.
        if stored and stored.location not in ("", *self.inventory.terms(products).locations):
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
        terms = self.inventory.given_terms().select(products)
        return example_what_if(terms, self.substitutes.analysis(products).factors, location)

    @stage(*_SCENARIO_INPUTS)
    def scenario_of(self, name: str, products: Sequence[str], what_if: WhatIf) -> Scenario:
        """A what-if as a file holds it, with today's forecast, factors, terms and open orders."""
        return self._scenario(name, self._group_at(products, what_if.location), what_if)

    def planned_terms(self, products: Sequence[str], location: str) -> Terms:
        """The terms of a group's scenario, with its neighbours."""
        return self._group_at(products, location).terms

    def comparison_of(self, name: str, products: Sequence[str], what_if: WhatIf) -> Comparison:
        """Steps 4 and 5 on the order list's own problem. Another policy needs no new runs."""
        return self._runs_of(name, products, what_if.changed(policy="")).choosing(what_if.policy)

    def comparison(self, saved: Scenario) -> Comparison:
        return self._saved_runs(saved.model_copy(update={"policy": ""})).choosing(saved.policy)

    @stage(*_SCENARIO_INPUTS)
    def _runs_of(self, name: str, products: Sequence[str], what_if: WhatIf) -> Comparison:
        scenario = self.scenario_of(name, products, what_if)
        # The published example keeps the paper's weeks and clock, which only a file describes.
        if scenario.clock != "firm" or not self.inputs.dated:
            return Comparison(scenario)
        catalogue = self._group_at(products, what_if.location)
        return Comparison(scenario, build_experiment(catalogue, what_if))

    @stage()
    def _saved_runs(self, saved: Scenario) -> Comparison:
        return Comparison(saved)

    def _scenario(self, name: str, catalogue: Catalogue, what_if: WhatIf) -> Scenario:
        inputs = self.inputs
        return build_scenario(
            name,
            catalogue,
            what_if.changed(service_level=inputs.service_level),
            dated=inputs.dated,
            currency=inputs.settings.currency,
            sales=self._sales_span(),
            listed_policy=inputs.settings.policy,
        )

    @stage(*PLAN_INPUTS)
    def neighbours(self, products: Sequence[str]) -> list[str]:
        """The products outside a group whose buyers the order list lets move to it."""
        if self._is_apart(products):
            return []
        links = DemandLinks.between(
            self.inventory.given_terms().products, self.substitutes.catalogue_factors()
        )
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
        factors = (
            self.substitutes.factors(products)
            if self._is_apart(products)
            else self.substitutes.catalogue_factors()
        )
        neighbours = self.neighbours(products)
        if len(products) + len(neighbours) <= _MOST_DRAWN_IN:
            products = (*products, *neighbours)
        terms = self.inventory.terms(products)
        whole = Situation(
            terms,
            self.inputs.today,
            factors,
            self.forecasts.forecast(),
            inputs.orders,
            inputs.outages,
        )
        return whole.of_products(list(terms.products))

    @stage(*PLAN_INPUTS)
    def _group_at(self, products: Sequence[str], location: str) -> Catalogue:
        """Kept apart from the what-if, so that editing an outage builds none of this again."""
        location = locate(self.inventory.terms(products), location)
        return Catalogue.of(self._situation_of(products), location)

    def _troubled(self, products: Sequence[str]) -> str:
        """The location where a group's real trouble is worst; "" if there is no choice to make."""
        if len(self.inventory.terms(products).locations) == 1:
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
