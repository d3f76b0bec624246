"""How the records of a change in an earlier format are read today."""

import json
from collections.abc import Mapping
from datetime import datetime

from eoq_core.workspace.storage.daily_records import StockCount
from eoq_core.workspace.storage.records import Address, EventLine, TermEdit

Texts = Mapping[Address, str | None]
"""Records as they are stored: JSON, or None for a deletion."""


def from_format_1(texts: Texts, when: datetime) -> Texts:
    """Stock on hand was a term that never aged. It becomes a count of the day it was typed."""
    upgraded: dict[Address, str | None] = {}
    for address, text in texts.items():
        if address.kind != TermEdit.KIND or address.key[2:] != ("on_hand",):
            upgraded[address] = text
            continue
        place = StockCount.at(*address.key[:2], "")
        if text is None:
            upgraded[place] = None
            continue
        term = json.loads(text)
        count = StockCount(
            product=term["product"], location=term["location"], on_hand=term["value"], entered=when
        )
        upgraded[place] = count.model_dump_json()
    return upgraded


def from_format_2(texts: Texts, when: datetime) -> Texts:
    """An outage becomes an event with the same id and cells."""
    return {
        Address(EventLine.KIND, address.key) if address.kind == "outage" else address: text
        for address, text in texts.items()
    }
