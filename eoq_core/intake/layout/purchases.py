"""The dates of a list of purchase orders: when each was placed, is due, and came."""

from __future__ import annotations

from itertools import pairwise

from eoq_core.intake.knowledge.vocabulary import (
    EITHER_DAY,
    REQUESTED,
    phrases,
    phrases_in,
    squashed,
    words_of,
)
from eoq_core.intake.layout.headers import DATE_IN_TEXT, Field, rank
from eoq_core.intake.layout.mapping import Mapper, numbered


def settle_dates(mapper: Mapper) -> None:
    _find_arrival(mapper)
    if (due := mapper.found.get("due")) and "due" not in mapper.settled:
        _find_second_due(mapper, due)


def _find_arrival(mapper: Mapper) -> None:
    """Beside the day on which an order was expected, a "Delivery date" is the day it came.

    It may be a second forecast, so a received quantity is trusted instead, or a status that says
    which lines have come.
    """
    found = mapper.found
    due = found.get("due")
    if not due or not mapper.is_open("arrived") or "received" in found or _tells_arrivals(mapper):
        return
    if squashed(due.header) in EITHER_DAY or REQUESTED.intersection(words_of(due.header)):
        return
    for each in mapper.free:
        if each.dated and squashed(each.header) in EITHER_DAY and each.cells != due.cells:
            found["arrived"] = each
            return


def _tells_arrivals(mapper: Mapper) -> bool:
    """A status may only say how punctual a delivery was."""
    statuses = [mapper.found[role] for role in numbered("status") if role in mapper.found]
    said = {phrase for each in statuses for word in each.distinct for phrase in phrases_in(word)}
    return bool(statuses) and said.isdisjoint(phrases("punctual"))


def _find_second_due(mapper: Mapper, due: Field) -> None:
    """Until the supplier has confirmed a day, the one that was asked for holds."""
    asked = [
        each
        for each in mapper.free
        if each.dated
        and REQUESTED.intersection(words_of(each.header))
        and rank("orders", "due", each.header) is not None
    ]
    if asked and not all(due.cells):
        mapper.found["due 2"] = asked[0]


def title_dates(titles: list[list[str]]) -> list[str]:
    """The day of delivery that an order form gives above its lines."""
    dates = []
    for row in titles[:-1]:
        cells = [part.strip() for cell in row for part in cell.split(":") if part.strip()]
        for label, value in pairwise(cells):
            is_due = rank("orders", "due", label) is not None and not is_plain_date(label)
            if is_due and not DATE_IN_TEXT.search(label):
                dates += DATE_IN_TEXT.findall(value)
    return dates


def is_plain_date(header: str) -> bool:
    return squashed(header) in ("date", "datum", "fecha")
