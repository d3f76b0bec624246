"""Between a what-if's events, in periods, and the real ones that the order list counts."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from eoq_core.intake.parsing.spelling import fold_loosely
from eoq_core.planning.catalogue import Catalogue, Situation
from eoq_core.planning.today import as_seen_today, picked_up_outages
from eoq_core.planning.what_if import WhatIf, suppliers_of
from eoq_core.schema.events import CLOSED, DELAY, DELIST, PROMOTION
from eoq_core.schema.tables import tidy
from eoq_core.simulation.limits import MAX_OUTAGES
from eoq_core.simulation.outages import GAP, OutageList
from eoq_core.simulation.scenario import Event
from eoq_core.simulation.spreading import spread

# The chart grows to show the recovery from a real event, but to no more than this many days.
_LONGEST_SHOWN = 112
# After an order placed at an event's end has come, so that its whole price is counted.
_SETTLING = 7


def troubled_location(catalogue: Catalogue) -> str | None:
    """Where outages cut off most demand. Those on record and overdue orders come before gaps."""
    problem = catalogue.problem
    outages = _worth_showing(as_seen_today(problem).outages)
    if (outages.kind != GAP).any():
        outages = outages.where(outages.kind != GAP)
    demand = pd.Series(problem.usual.demand[outages.series])
    by_place = demand.groupby(catalogue.values["location"].to_numpy()[outages.series]).sum()
    return None if by_place.empty else str(by_place.idxmax())


def real_events(catalogue: Catalogue) -> list[Event]:
    """Those of one location that can bear on the days shown, with the best seller's first."""
    problem, codes = catalogue.problem, catalogue.values["product"].to_numpy()
    picked = _worth_showing(picked_up_outages(problem))
    parts = [
        catalogue.outages.table.assign(origin="record"),
        pd.DataFrame({"row": picked.series, "kind": DELAY, "start": 0, "end": picked.end}).assign(
            origin=picked.kind
        ),
        catalogue.events.table.assign(origin="record"),
    ]
    rows = [row for part in parts for row in part.to_dict("records")]
    rows.sort(key=lambda row: (row["origin"] == GAP, -problem.usual.demand[row["row"]]))
    last = _LONGEST_SHOWN + problem.usual.protection.max()
    events = [_as_event(row, codes[row["row"]]) for row in rows if row["start"] <= last]
    return _with_whole_closures(list(dict.fromkeys(events)), len(codes))


def with_real_events(
    what_if: WhatIf, real: Sequence[Event], catalogue: Catalogue, supplier: str = ""
) -> WhatIf:
    """A person's own events, and the real ones that those do not stand for.

    An example is kept only if there is nothing else to show: of the `supplier`, if one is named.
    """
    suppliers = suppliers_of(catalogue.values)
    reaching = [each for each in what_if.invented if any(spread([each], suppliers).values())]
    own = [
        each.model_copy(update={"origin": "what-if"})
        for each in reaching
        if each.origin != "example" and (each.expected_end is not None or not is_among(each, real))
    ]
    real = [each for each in real if not any(mine.stands_for(each) for mine in own)]
    news = [each for each in real if _is_news(each, what_if.periods, catalogue, supplier)]
    examples = [] if news else [each for each in reaching if each.origin == "example"]
    periods = what_if.periods
    if ends := [each.end for each in news if each.kind != DELIST and not (own or examples)]:
        recovered = max(ends) + catalogue.problem.usual.protection.max() + 1 + _SETTLING
        periods = max(periods, math.ceil(min(recovered, _LONGEST_SHOWN)))
    return what_if.changed(outages=[*examples, *own, *real][:MAX_OUTAGES], periods=periods)


def is_among(event: Event, real: Sequence[Event]) -> bool:
    """Whether an invented event is on record already, as far as it was promised to last."""

    def terms(each: Event) -> tuple[Any, ...]:
        return each.kind, each.told_end, each.discount, each.lift

    return any(
        each.origin == "record" and event.stands_for(each) and terms(event) == terms(each)
        for each in real
    )


def as_records(events: Sequence[Event], location: str, today: date) -> pd.DataFrame:
    """Events in days as an events table, each with the end that the planner is told.

    A supplier who cannot deliver cannot deliver anywhere, so that gets no location.
    """
    rows = [
        {
            "kind": event.kind,
            "product": event.product,
            "supplier": event.supplier,
            "location": "" if event.supplier and event.is_outage else location,
            "start": today + timedelta(days=event.start),
            "end": None if event.told_end == Event.NO_END else today + timedelta(event.told_end),
            "discount": event.discount,
            "lift": event.lift,
        }
        for event in events
    ]
    return pd.DataFrame(rows)


def keeping_past_starts(
    records: pd.DataFrame, recorded: pd.DataFrame | None, today: date
) -> pd.DataFrame:
    """A record that prolongs one which has begun keeps its days past: they explain past sales."""
    if recorded is None:
        return records
    now, keys = pd.Timestamp(today), ["kind", "product", "supplier"]
    begun = recorded[(recorded["start"] < now) & ~(recorded["end"] < now)]
    begun = begun[begun["location"].isin(["", *records["location"]])]
    firsts = begun.groupby(keys)["start"].min()
    starts = [
        firsts[key].date() if start == today and key in firsts else start
        for key, start in zip(map(tuple, records[keys].to_numpy()), records["start"], strict=True)
    ]
    return records.assign(start=starts)


def adding(situation: Situation, events: Sequence[Event], location: str) -> Situation:
    """As if these events, which are by product, were on record too."""
    added = tidy("events", as_records(events, location, situation.today))
    return replace(situation, events=pd.concat([situation.events, added], ignore_index=True))


def without(situation: Situation, events: Sequence[Event]) -> Situation:
    """As if these real events were not on record."""
    table, now = situation.events, pd.Timestamp(situation.today)
    assert table is not None
    gone = {(each.kind, each.product, each.start) for each in events}
    starts = (table["start"] - now).dt.days.clip(lower=0)
    listed = [key in gone for key in zip(table["kind"], table["product"], starts, strict=True)]
    whole_shop = {(each.kind, each.start) for each in events}
    shared = [key in whole_shop for key in zip(table["kind"], starts, strict=True)]
    is_gone = np.where(table["product"] == "", shared, listed) & ~(table["end"] < now)
    return replace(situation, events=table[~is_gone])


def _is_news(event: Event, periods: int, catalogue: Catalogue, supplier: str) -> bool:
    """A closure or an old delisting is no reason to take a group's example away."""
    if supplier and fold_loosely(event.supplier) != fold_loosely(supplier):
        return False
    if event.kind == DELIST and event.start == 0:
        return bool(catalogue.problem.on_hand[catalogue.values["product"] == event.product].any())
    if event.is_outage:
        return event.start <= _LONGEST_SHOWN
    return event.kind in (PROMOTION, DELIST) and event.start <= periods


def _worth_showing(outages: OutageList) -> OutageList:
    """A shelf that is filled tomorrow is no outage to plan around."""
    ends_at_once = (outages.kind == GAP) & (outages.end == 0)
    return outages.where(~ends_at_once & (outages.start <= _LONGEST_SHOWN))


def _as_event(row: dict[Any, Any], code: str) -> Event:
    fields = {name: row[name] for name in ("kind", "origin", "supplier", "known") if name in row}
    fields |= {name: int(min(max(row[name], 0), Event.NO_END)) for name in ("start", "end")}
    if row["kind"] == PROMOTION:
        fields |= {name: row[name] for name in ("discount", "lift") if pd.notna(row[name])}
    return Event.model_construct(product=code, **fields)


def _with_whole_closures(events: list[Event], products: int) -> list[Event]:
    """One entry for a closure that every product has."""
    closures = Counter((each.start, each.end) for each in events if each.kind == CLOSED)
    whole = {"product": "", "supplier": ""}
    merged = (
        each.model_copy(update=whole)
        if each.kind == CLOSED and closures[each.start, each.end] >= products
        else each
        for each in events
    )
    return list(dict.fromkeys(merged))
