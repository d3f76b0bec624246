"""From inputs to answers. Each stage is kept until what feeds it changes."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

import pandas as pd

from eoq_core.inventory.terms import Terms, product_terms
from eoq_core.planning.on_record import first_location, on_record
from eoq_core.planning.orders import OrderPlan, plan_orders
from eoq_core.planning.risk import rank_risks
from eoq_core.planning.what_if import WhatIf, build_scenario, default_what_if, sales_caveats
from eoq_core.progress import Progress, silent
from eoq_core.service.inputs import Inputs
from eoq_core.service.memo import Memo
from eoq_core.simulation.comparison import Comparison
from eoq_core.simulation.scenario import Scenario
from eoq_core.simulation.wording import told_apart
from eoq_core.steps.analysis import (
    Evidence,
    GroupAnalysis,
    analyse_group,
    factor_table,
    underlying_demand,
)
from eoq_core.steps.step2_baskets.baskets import basket_evidence
from eoq_core.steps.step3_factors.edits import apply_edits
from eoq_core.workspace.snapshot import Snapshot
from eoq_core.workspace.storage import cache


@dataclass(frozen=True)
class Memos:
    """What has been worked out from one version of the sales, stock and products files.

    Keys hold every other input, so visitors whose files are identical can share these safely.
    """

    analyses: Memo = field(default_factory=lambda: Memo(5_000))
    small: Memo = field(default_factory=lambda: Memo(400))
    large: Memo = field(default_factory=lambda: Memo(12))


class Results:
    """Everything that follows from the inputs. Tables are shared: change a copy."""

    def __init__(self, inputs: Inputs, memos: Memos | None = None) -> None:
        self.inputs = inputs
        self._memos = memos or Memos()

    @classmethod
    def of(cls, workspace: Snapshot) -> "Results":
        files = workspace.version("sales", "stock", "products")
        memos = cache.shared(workspace.store.folder, "results", files, Memos)
        return cls(Inputs.of(workspace), memos)

    @property
    def today(self) -> date:
        return self.inputs.settings.today or date.today()

    def labels(self, products: Sequence[str]) -> dict[str, str]:
        """What people call each product: its name, with the code where that is not enough."""
        known = self._memos.analyses.get("names", lambda: self.inputs.known_products)
        return told_apart({code: known.get(code) or code for code in products})

    # One group

    def analysis(self, products: Sequence[str]) -> GroupAnalysis:
        """Steps 2 and 3, before any edit of a factor."""
        inputs = self.inputs
        return self._memos.analyses.get(
            self._analysis_key(products),
            lambda: analyse_group(
                self._evidence,
                products,
                overrides=inputs.overrides,
                method=inputs.settings.method,
                overall_share=inputs.settings.overall_share,
                rules=False,
            ),
        )

    def pairs(self, products: Sequence[str]) -> pd.DataFrame:
        """Step 2's pairs, with mlxtend's support, confidence and lift."""
        rules = self._memos.small.get(
            ("rules", *products), lambda: basket_evidence(self.inputs.sales, products)
        )
        return self.analysis(products).pairs.assign(**{name: rules[name] for name in rules})

    def factors(self, products: Sequence[str]) -> pd.DataFrame:
        return apply_edits(self.analysis(products).factors, self._factor_edits)

    def terms(self, products: Sequence[str]) -> Terms:
        edits = self.inputs.term_edits
        return self._memos.small.get(
            ("edited terms", self._terms_key(products)),
            lambda: self._given_terms(products).with_edits(edits),
        )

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

    def suggested_what_if(self, products: Sequence[str], location: str | None = None) -> WhatIf:
        """It ignores edits, so that the outage stays put while someone tries other values."""
        terms, factors = self._given_terms(products), self.analysis(products).factors
        return self._memos.small.get(
            ("what if", self._analysis_key(products), location),
            lambda: default_what_if(products, terms, factors, location),
        )

    def scenario_of(self, name: str, products: Sequence[str], what_if: WhatIf) -> Scenario:
        """Steps 4 and 5's input, from today's factors, terms and open orders."""
        inputs, settings = self.inputs, self.inputs.settings
        today = self.today if inputs.dated else None
        edits = frozenset(self._factor_edits.items())
        key = (name, what_if, self._terms_key(products), edits, settings, today)
        return self._memos.small.get(
            ("scenario", key, _fingerprint(inputs.orders)),
            lambda: build_scenario(
                name,
                products,
                self.terms(products),
                self.factors(products),
                what_if.changed(service_level=settings.service_level),
                orders=inputs.orders,
                today=today,
                currency=settings.currency,
                caveats=sales_caveats(inputs.sales, self.today),
            ),
        )

    def comparison(self, scenario: Scenario) -> Comparison:
        return self._memos.small.get(scenario, lambda: Comparison(scenario))

    # The whole catalogue

    def analyses(self, progress: Progress = silent) -> dict[str, GroupAnalysis]:
        groups, analyses = self.inputs.groups, {}
        for done, (name, products) in enumerate(groups.items()):
            progress(done / len(groups), f"Estimating factors: group {done + 1} of {len(groups)}")
            analyses[name] = self.analysis(products)
        return analyses

    def catalogue_factors(self, progress: Progress = silent) -> pd.DataFrame:
        if self.inputs.factors is not None:
            return self.inputs.factors
        estimates = self._memos.large.get(
            ("factors", self._catalogue_key), lambda: factor_table(self.analyses(progress))
        )
        edits = self._factor_edits
        if self.inputs.factors_imported:
            estimates = _with_pairs(estimates, list(edits))
        return apply_edits(estimates, edits)

    def catalogue_terms(self, progress: Progress = silent) -> Terms:
        def make() -> Terms:
            demand = underlying_demand(self._evidence, self.analyses(progress))
            return self._terms_from(demand, self.inputs.stock)

        key = ("terms", self._catalogue_key, self.inputs.products_given_on)
        return self._memos.large.get(key, make).with_edits(self.inputs.term_edits)

    def plan(
        self, policy: str = "lookahead", progress: Progress = silent, location: str | None = None
    ) -> OrderPlan:
        return self._memos.large.get(
            ("plan", policy, location, self._planning_key, _fingerprint(self.inputs.outages)),
            lambda: plan_orders(
                self.catalogue_terms(progress),
                self.catalogue_factors(progress),
                orders=self.inputs.orders,
                outages=self.inputs.outages,
                today=self.today,
                policy=policy,
                location=location,
                service_level=self.inputs.settings.service_level,
                progress=progress,
            ),
        )

    def risks(self, location: str | None, days: int, progress: Progress = silent) -> pd.DataFrame:
        return self._memos.large.get(
            ("risks", location, days, self._planning_key),
            lambda: rank_risks(
                self.catalogue_terms(progress),
                self.catalogue_factors(progress),
                orders=self.inputs.orders,
                today=self.today,
                location=location,
                days=days,
                service_level=self.inputs.settings.service_level,
                progress=progress,
            ),
        )

    @cached_property
    def _evidence(self) -> Evidence:
        inputs = self.inputs
        indexed = self._memos.analyses.get("evidence", lambda: Evidence(inputs.sales, inputs.stock))
        return indexed.with_stockout_edits(inputs.stockout_edits)

    @cached_property
    def _factor_edits(self) -> dict[tuple[str, str], float]:
        """A person's 0 in step 2 silences the pair's edits, until it is taken back."""
        ruled_out = {pair for pair, choice in self.inputs.overrides.items() if not choice.dependent}
        edits = self.inputs.factor_edits
        return {pair: value for pair, value in edits.items() if frozenset(pair) not in ruled_out}

    def _given_terms(self, products: Sequence[str]) -> Terms:
        def make() -> Terms:
            stock = self.inputs.stock
            own_stock = None if stock is None else stock[stock["product"].isin(products)]
            return self._terms_from(self.analysis(products).demand, own_stock).select(products)

        key = ("terms", self._analysis_key(products), self.inputs.products_given_on)
        return self._memos.small.get(key, make)

    def _terms_from(self, demand: pd.DataFrame, stock: pd.DataFrame | None) -> Terms:
        inputs = self.inputs
        return product_terms(
            given=inputs.products,
            demand=demand,
            catalogue=None if inputs.sales is None else inputs.sales.catalogue,
            stock=stock,
            given_on=inputs.products_given_on,
        )

    def _terms_key(self, products: Sequence[str]) -> Hashable:
        edits = frozenset(self.inputs.term_edits.items())
        return self._analysis_key(products), self.inputs.products_given_on, edits

    def _analysis_key(self, products: Sequence[str]) -> Hashable:
        members, settings = set(products), self.inputs.settings
        return (
            tuple(products),
            frozenset(item for item in self.inputs.overrides.items() if item[0] <= members),
            tuple(mark for mark in self._stockout_marks if mark.product in members),
            settings.method,
            settings.overall_share,
        )

    @cached_property
    def _stockout_marks(self) -> tuple:
        edits = self.inputs.stockout_edits
        return () if edits is None else tuple(edits.itertuples(index=False))

    @cached_property
    def _catalogue_key(self) -> Hashable:
        return tuple(map(self._analysis_key, self.inputs.groups.values())), self._stockout_marks

    @cached_property
    def _planning_key(self) -> Hashable:
        inputs = self.inputs
        return (
            self._catalogue_key,
            frozenset(self._factor_edits.items()),
            inputs.factors_imported,
            frozenset(inputs.term_edits.items()),
            inputs.products_given_on,
            _fingerprint(inputs.orders),
            inputs.settings.service_level,
            self.today,
        )


def _with_pairs(estimates: pd.DataFrame, pairs: list[tuple[str, str]]) -> pd.DataFrame:
    """The table with a row of zeros for each pair that it lacks."""
    zeros = dict.fromkeys(["factor", "low", "high", "stockout_days"], 0.0)
    blank = pd.DataFrame(pairs, columns=["from", "to"]).assign(**zeros, basis="", kind="")
    return pd.concat([estimates, blank]).drop_duplicates(["from", "to"], ignore_index=True)


def _fingerprint(table: pd.DataFrame | None) -> bytes | None:
    if table is None:
        return None
    return pd.util.hash_pandas_object(table, index=False).to_numpy().tobytes()
