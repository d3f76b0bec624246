"""The demand of the whole catalogue, without its stockouts or the buyers that it borrowed."""

from collections.abc import Mapping

import pandas as pd

from eoq_core.forecast import recent_rate as demand
from eoq_core.forecast.availability.borrowed import Borrowed
from eoq_core.forecast.availability.evidence import Evidence
from eoq_core.forecast.availability.stockouts import read_availability
from eoq_core.forecast.local_demand import demand_table
from eoq_core.steps.analysis import GroupAnalysis

_CELLS_AT_ONCE = 1_000_000


def underlying_demand(evidence: Evidence, analyses: Mapping[str, GroupAnalysis]) -> pd.DataFrame:
    """`product, location, demand, demand_sd` for the whole catalogue, in units a calendar day."""
    if evidence.sales is None or not evidence.dated:
        return demand.no_demand()
    grouped = {product for analysis in analyses.values() for product in analysis.products}
    tables = [_own_demand(evidence, each.borrowed) for each in analyses.values() if each.borrowed]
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


def _own_demand(evidence: Evidence, borrowed: Borrowed) -> pd.DataFrame:
    availability = read_availability(evidence, borrowed.products, borrowed.pools)
    rates = demand.measure_demand(availability, evidence.sale_sizes, borrowed.share)
    return demand_table(borrowed.pools, borrowed.products, rates)
