"""Between a what-if's outages, in periods, and the real ones that the order list counts."""

import math
from collections.abc import Sequence
from datetime import date, timedelta

import numpy as np
import pandas as pd

from eoq_core.planning.catalogue import Catalogue
from eoq_core.planning.today import as_seen_today
from eoq_core.planning.what_if import WhatIf
from eoq_core.schema.events import DELAY, RECALL
from eoq_core.simulation.limits import MAX_OUTAGES
from eoq_core.simulation.outages import GAP, OVERDUE, OutageList
from eoq_core.simulation.scenario import Outage, Scenario

# The chart grows to show the recovery from a real outage, but to no more than this many days.
_LONGEST_SHOWN = 112


def troubled_location(catalogue: Catalogue) -> str | None:
    """Where outages cut off most demand. Those on record and overdue orders come before gaps."""
    problem = catalogue.problem
    outages = _worth_showing(as_seen_today(problem).outages)
    if (outages.kind != GAP).any():
        outages = outages.where(outages.kind != GAP)
    demand = pd.Series(problem.usual.demand[outages.series])
    by_place = demand.groupby(catalogue.values["location"].to_numpy()[outages.series]).sum()
    return None if by_place.empty else str(by_place.idxmax())


def with_real_outages(what_if: WhatIf, catalogue: Catalogue) -> WhatIf:
    """A person's own outages, and the real ones of the other products at that location.

    An example is kept only if there is nothing else to show.
    """
    problem, codes = catalogue.problem, catalogue.values["product"].to_numpy()
    entered = problem.outages
    recorded = set(
        zip(codes[entered.series], entered.kind, entered.start, entered.end, strict=True)
    )
    own = [
        each.changed(origin="what-if")
        for each in what_if.outages
        if each.origin in ("", "what-if")
        and each.product in codes
        and (each.product, each.kind, each.start, each.end) not in recorded
    ]
    real = _worth_showing(as_seen_today(problem).outages)
    real = real.where(~np.isin(codes[real.series], [each.product for each in own]))
    if not len(real.series):
        examples = [each for each in what_if.outages if each.origin == "example"]
        return what_if.changed(outages=[*examples, *own])
    recovered = min(real.end.max() + problem.usual.protection.max() + 1, _LONGEST_SHOWN)
    periods = max(what_if.periods, math.ceil(recovered))
    # The first outage is the one that the charts follow.
    real = real.where(np.lexsort((-problem.usual.demand[real.series], real.kind == GAP)))
    outages = [*own, *_as_outages(real, codes)][:MAX_OUTAGES]
    return what_if.changed(outages=outages, periods=periods)


def as_records(scenario: Scenario, outages: Sequence[Outage], today: date) -> pd.DataFrame:
    """Outages of a scenario in days as an outages table, with the end that the planner is told."""
    rows = [
        {
            "product": outage.product,
            "start": today + timedelta(days=outage.start),
            "end": today + timedelta(days=outage.told_end),
            "kind": outage.kind,
            "location": scenario.location,
        }
        for outage in outages
    ]
    return pd.DataFrame(rows)


def _worth_showing(outages: OutageList) -> OutageList:
    """A shelf that is filled tomorrow is no outage to plan around."""
    ends_at_once = (outages.kind == GAP) & (outages.end == 0)
    return outages.where(~ends_at_once & (outages.start <= _LONGEST_SHOWN))


def _as_outages(real: OutageList, codes: np.ndarray) -> list[Outage]:
    return [
        Outage.checked(
            {
                "product": code,
                "kind": RECALL if kind == RECALL else DELAY,
                "start": int(start),
                "end": int(min(end, Outage.NO_END)),
                "origin": kind if kind in (OVERDUE, GAP) else "record",
            }
        )
        for code, kind, start, end in zip(
            codes[real.series], real.kind.tolist(), real.start, real.end, strict=True
        )
    ]
