"""Between a what-if's outages, in periods, and those on record for the order list, in dates."""

import math
from collections.abc import Sequence
from datetime import date, timedelta

import pandas as pd

from eoq_core.inventory.terms import Terms
from eoq_core.planning.supply import Scope, place_outages
from eoq_core.planning.what_if import WhatIf
from eoq_core.schema.periods import DAYS_IN
from eoq_core.schema.sales import NO_LOCATION
from eoq_core.simulation.limits import MAX_OUTAGES, MAX_PERIODS
from eoq_core.simulation.scenario import Outage, Scenario

# An outage without an end is shown this far, which is past the reach of most orders.
_OPEN_END_DAYS = 56


def on_record(
    outages: pd.DataFrame | None, terms: Terms, what_if: WhatIf, today: date
) -> WhatIf | None:
    """The what-if with the recorded outages of these products at its location, if there are any."""
    if outages is None or not (ours := outages["product"].isin(terms.products)).any():
        return None
    scope, days = Scope.of(terms, today, what_if.location or None), DAYS_IN[what_if.period]
    found = place_outages(outages[ours], scope).table.join(scope.terms.stated["product"], on="row")
    found["end"] = found["end"].mask(found["end"] == math.inf, found["start"] + _OPEN_END_DAYS)
    recorded = [
        Outage(product=code, kind=kind, start=math.ceil(start / days), end=math.ceil(end / days))
        for code, kind, start, end in found[["product", "kind", "start", "end"]].to_numpy()
        if start <= what_if.periods * days
    ][:MAX_OUTAGES]
    if not recorded:
        return None
    lead_time = math.ceil(scope.terms.values["lead_time"].max() / days)
    recovered = min(max(outage.end for outage in recorded) + lead_time + 1, 2 * what_if.periods)
    periods = min(max(what_if.periods, recovered), MAX_PERIODS)
    return what_if.changed(outages=recorded, periods=periods)


def first_location(outages: pd.DataFrame | None, terms: Terms, today: date) -> str | None:
    """Where one of these products has a current outage on record, if that names a location."""
    if outages is None:
        return None
    current = outages[outages["product"].isin(terms.products) & ~(outages["end"] < str(today))]
    named = (place for place in current["location"] if place != NO_LOCATION)
    return next((place for place in named if place in terms.locations), None)


def as_records(scenario: Scenario, today: date) -> pd.DataFrame:
    """The scenario's outages as an outages table, each with the end that the planner is told."""
    days = DAYS_IN[scenario.period]
    rows = [
        {
            "product": outage.product,
            "start": today + timedelta(days=max((outage.start - 1) * days + 1, 0)),
            "end": today + timedelta(days=outage.told_end * days),
            "kind": outage.kind,
            "location": scenario.location,
        }
        for outage in scenario.outages
    ]
    return pd.DataFrame(rows)


def same_outages(some: Sequence[Outage], others: Sequence[Outage]) -> bool:
    """As far as a planner can know."""
    first, second = (
        {(each.product, each.kind, each.start, each.told_end) for each in outages}
        for outages in (some, others)
    )
    return first == second
