"""Steps 2 and 3 for a group, or for all groups: verdicts, factors and underlying demand."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from types import MappingProxyType
from typing import Literal

import numpy as np
import pandas as pd
from threadpoolctl import ThreadpoolController

from eoq_core.errors import InputError
from eoq_core.forecast import recent_rate as demand
from eoq_core.forecast.availability.evidence import Evidence
from eoq_core.forecast.availability.pools import Pools
from eoq_core.forecast.availability.slots import ratio
from eoq_core.forecast.availability.stockouts import (
    STOCKOUT_COLUMNS,
    Availability,
    read_availability,
    stockout_table,
)
from eoq_core.forecast.local_demand import demand_table
from eoq_core.steps.step2_baskets.baskets import basket_evidence
from eoq_core.steps.step2_baskets.verdicts import Override, Overrides, judge_pairs, square
from eoq_core.steps.step3_factors import prior, table
from eoq_core.steps.step3_factors.gap import Gaps, GapWorking, gap_estimates
from eoq_core.steps.step3_factors.history import sales_history
from eoq_core.steps.step3_factors.likelihood import Likelihood, judge_cells
from eoq_core.steps.step3_factors.panel import build_panel
from eoq_core.steps.step3_factors.prior import DEFAULT_OVERALL_SHARE
from eoq_core.steps.step3_factors.readings import Readings, read_factors
from eoq_core.steps.step3_factors.regression import GroupFit, fit_group
from eoq_core.steps.step3_factors.shrinkage import Estimates, shrink

__all__ = [
    "DEFAULT_OVERALL_SHARE",
    "Evidence",
    "GroupAnalysis",
    "Method",
    "Override",
    "analyse_group",
    "factor_table",
    "underlying_demand",
]

Method = Literal["regression", "gap"]
_NO_OVERRIDES: Overrides = MappingProxyType({})
_CELLS_AT_ONCE = 1_000_000
_ONE_THREAD = ThreadpoolController().wrap(limits=1, user_api="blas")
"""On matrices this small, threads mostly wait for each other: many times over on a busy machine."""


@dataclass(frozen=True, eq=False)
class GroupAnalysis:
    products: tuple[str, ...]
    pairs: pd.DataFrame
    """The basket evidence, with `verdict, dependent, reason, overridden, chance`."""
    factors: pd.DataFrame
    """`from, to, factor, low, high, basis, gap, stockout_days, kind` for every ordered pair."""
    demand: pd.DataFrame
    """`product, location, demand, demand_sd`, in units a calendar day."""
    evidence: Evidence = field(repr=False)

    @property
    def lacks(self) -> str | None:
        """What is missing before any factor can be measured, in a sentence."""
        if self.evidence.sales is None:
            return "No sales are loaded, so every factor is assumed."
        if not self.evidence.dated:
            return "These sales have no dates, so no stockout can be seen: every factor is assumed."
        if self.factors["stockout_days"].any():
            return None
        if self.evidence.stock is None:
            return (
                "There is no stock file, and no pause in these products' sales is long enough to "
                "be a stockout, so every factor is assumed."
            )
        return "None of these products was out while another was on sale: every factor is assumed."

    @cached_property
    def stockouts(self) -> pd.DataFrame:
        """`product, location, start, end, source, days`."""
        if self._availability is None:
            return pd.DataFrame(columns=STOCKOUT_COLUMNS)
        return stockout_table(self._availability, self.products, self._pools)

    def history(self, source: str, target: str, location: str | None = None) -> pd.DataFrame:
        """The sales behind one factor, at one location or summed over those that sell both.

        `date, actual, baseline` are the target's; `out` and `to_out` are the shares of the period
        that source and target were out; `from_sales` are the source's.
        """
        pair = self.products.index(source), self.products.index(target)
        fit = self._fit
        if fit is not None and location is not None:
            pools = _pools(self.evidence, self.products, location)
            if not np.array_equal(pools.of_location, self._pools.of_location):
                availability = read_availability(self.evidence, self.products, pools)
                fit = _fit(self.evidence, self.products, availability, pools)
        return sales_history(fit, *pair, location)

    def gap_working(self, source: str, target: str) -> GapWorking | None:
        """The numbers in the paper's formula, or None if the source never ran out."""
        pair = self.products.index(source), self.products.index(target)
        return Gaps(self._availability).working(*pair) if self._availability else None

    # The arrays are as large as the sales, so they are made again for the few groups looked at.
    @cached_property
    def _pools(self) -> Pools:
        return _pools(self.evidence, self.products)

    @cached_property
    def _availability(self) -> Availability | None:
        if not self.evidence.dated:
            return None
        return read_availability(self.evidence, self.products, self._pools)

    @cached_property
    def _fit(self) -> GroupFit | None:
        return (
            _fit(self.evidence, self.products, self._availability, self._pools)
            if self._availability
            else None
        )


@_ONE_THREAD
def analyse_group(
    evidence: Evidence,
    products: Sequence[str],
    *,
    overrides: Overrides = _NO_OVERRIDES,
    method: Method = "regression",
    overall_share: float = DEFAULT_OVERALL_SHARE,
    rules: bool = True,
) -> GroupAnalysis:
    """Judges each pair and estimates its two factors.

    `overall_share` is the share of a missing product's demand expected to stay in the group.
    `rules=False` leaves out support, confidence and lift, which take mlxtend's slow import.
    """
    _check_settings(method, overall_share)
    products, size = tuple(products), len(products)
    readings = gaps = Readings.none(size)
    units, fit = evidence.units(products), None
    if evidence.dated:
        pools = _pools(evidence, products)
        availability = read_availability(evidence, products, pools)
        fit = _fit(evidence, products, availability, pools)
        readings, gaps, units = (
            read_factors(fit),
            Gaps(availability).readings(),
            _usual_sales(availability),
        )

    baskets = basket_evidence(evidence.sales, products, rules=rules)
    affinity = square(baskets["affinity"].to_numpy(), size)
    likelihood = Likelihood(readings)
    cells = judge_cells(likelihood, prior.softened(prior.split(units, affinity)), overall_share)
    verdicts = judge_pairs(baskets, cells.evidence, readings.days, overrides, _blindness(evidence))
    dependent = verdicts.dependent

    shares = prior.split(units, affinity * dependent)
    by_gap = gap_estimates(gaps, dependent)
    by_regression = shrink(likelihood, prior.softened(shares), verdicts.links, overall_share)
    days = (gaps if method == "gap" else readings).days
    chosen = by_gap if method == "gap" else by_regression
    estimates = _with_assumptions(chosen, days > 0, shares * overall_share, by_regression)
    # A 0 is a decision, not a certainty, so its interval reaches as far as the sales allow.
    estimates.low[~dependent], estimates.high[~dependent] = 0, cells.at_most[~dependent]
    gap = np.where(gaps.days > 0, by_gap.factor, np.nan)
    factors = table.pair_table(products, estimates, dependent, days, gap)
    if fit is None:
        own_demand = demand.no_demand()
    else:
        own_demand = demand_table(pools, products, _own_demand(evidence, fit, by_regression.factor))
    return GroupAnalysis(products, verdicts.pairs, factors, own_demand, evidence)


def factor_table(analyses: Mapping[str, GroupAnalysis]) -> pd.DataFrame:
    """All groups' factors, each pair once and each row at most 1."""
    return table.joined([analysis.factors for analysis in analyses.values()])


def underlying_demand(evidence: Evidence, analyses: Mapping[str, GroupAnalysis]) -> pd.DataFrame:
    """`product, location, demand, demand_sd` for the whole catalogue, in units a calendar day."""
    if evidence.sales is None or not evidence.dated:
        return demand.no_demand()
    grouped = {product for analysis in analyses.values() for product in analysis.products}
    tables = [analysis.demand for analysis in analyses.values()]
    if sum(len(analysis.products) for analysis in analyses.values()) > len(grouped):
        tables = [pd.concat(tables).drop_duplicates(["product", "location"])]
    pooled_alike: dict[tuple[int, ...], list[str]] = {}
    for product in evidence.sales.catalogue.index:
        if product not in grouped:
            apart = evidence.edited_locations([product])
            partition = evidence.chain.partition([product], apart, by_range=False)
            pooled_alike.setdefault(partition, []).append(product)
    for partition, others in pooled_alike.items():
        pools = evidence.chain.pools(partition).recent(demand.history_needed(evidence.slots.period))
        step = max(_CELLS_AT_ONCE // len(pools.slots), 1)
        for start in range(0, len(others), step):
            products = others[start : start + step]
            found = demand.measure_demand(
                read_availability(evidence, products, pools), evidence.sale_sizes
            )
            tables.append(demand_table(pools, products, found))
    return pd.concat(tables, ignore_index=True)


def _pools(evidence: Evidence, products: Sequence[str], *apart: str) -> Pools:
    chain = evidence.chain
    return chain.pools(chain.partition(products, {*evidence.edited_locations(products), *apart}))


def _check_settings(method: str, overall_share: float) -> None:
    if method not in ("regression", "gap"):
        raise InputError(f'There is no method "{method}". Choose "regression" or "gap".')
    if not 0 <= overall_share <= 1:
        raise InputError(f"The overall share must be from 0 to 1, not {overall_share:g}.")


def _blindness(evidence: Evidence) -> str | None:
    if evidence.sales is None:
        return "there are no sales to check it against"
    return None if evidence.dated else "the sales have no dates, so no stockout can be seen"


def _usual_sales(availability: Availability) -> np.ndarray:
    """Over all locations, a period in stock. A delisted product keeps only a token weight."""
    slots = availability.slots
    rate = slots.mean(
        availability.sold,
        availability.listed & ((availability.available > 0) | (availability.sold > 0)),
    )
    return (rate * np.where(availability.listed[:, slots.ends - 1], 1, 0.01)).sum(axis=1)


@_ONE_THREAD
def _fit(
    evidence: Evidence, products: Sequence[str], availability: Availability, pools: Pools
) -> GroupFit:
    shares = prior.softened(prior.split(availability.sold.sum(axis=1), 1 - np.eye(len(products))))
    return fit_group(
        build_panel(evidence, products, availability, pools), shares * DEFAULT_OVERALL_SHARE
    )


def _with_assumptions(
    found: Estimates, measured: np.ndarray, assumed: np.ndarray, ranges: Estimates
) -> Estimates:
    """Unmeasured cells take the assumed values, as far as their row has room."""
    factor, assumed = found.factor * measured, assumed * ~measured
    room = (1 - factor.sum(axis=1, keepdims=True)).clip(0)
    factor += assumed * ratio(room, assumed.sum(axis=1, keepdims=True)).clip(max=1)
    low, high = np.where(measured, (found.low, found.high), (ranges.low, ranges.high))
    return Estimates(factor, low, high)


def _own_demand(evidence: Evidence, fit: GroupFit, factors: np.ndarray) -> demand.Rates:
    inflow = factors.T @ fit.unmet
    taken_over = ratio(inflow, inflow + fit.baseline) * (fit.baseline > 0)
    return demand.measure_demand(fit.availability, evidence.sale_sizes, taken_over)
