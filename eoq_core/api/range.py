"""What stockouts have cost, and what delistings would."""

from collections.abc import Sequence
from datetime import date

import pandas as pd

from eoq_core.api.answers import answer_with, inputs_having
from eoq_core.api.loading import Data
from eoq_core.api.plans import with_neighbours
from eoq_core.api.sales import Answer
from eoq_core.output.text import range as text
from eoq_core.planning import delisting, losses
from eoq_core.schema.names import listing
from eoq_core.service.results import Results


def stockout_losses(
    data: Data, *, start: date | None = None, location: str | None = None
) -> Answer:
    """What each product's stockouts cost from `start`, or in the last 13 weeks of the sales."""
    results = Results(with_neighbours(inputs_having(data, "sales")))
    found, currency = (
        results.range.losses(start, location=location),
        results.inputs.settings.currency,
    )
    notes = [text.losses_headline(found, currency, results.substitutes.product_labels())]
    notes += text.losses_notes(found, currency)
    return answer_with(data, _rounded(found.products[losses.COLUMNS]), notes)


def review_range(data: Data, *, drop: Sequence[str] = (), today: date | None = None) -> Answer:
    """A year without each product in turn, or without all of those to `drop` at once."""
    inputs = data._inputs if data._inputs.sales else inputs_having(data, "products")
    results = Results(with_neighbours(inputs.with_settings(today=today)))
    review, labels = results.range.review(), results.substitutes.product_labels()
    table, currency = review.without(), inputs.settings.currency
    if not drop:
        notes = text.one_at_a_time_notes(table, labels)
        return answer_with(data, _rounded(table[delisting.COLUMNS]), notes)
    codes = [drop] if isinstance(drop, str) else list(drop)
    rows, notes = review.without(codes).query("dropped"), []
    if len(rows):
        notes = [text.dropped_headline(rows, currency, labels)]
        notes += text.dropped_notes(rows, table, currency, labels)
    if gone := [labels[code] for code in codes if code not in set(rows["product"])]:
        notes.append(f"Left out, since no longer bought: {listing(gone)}.")
    return answer_with(data, _rounded(rows[delisting.COLUMNS]), notes)


def _rounded(table: pd.DataFrame) -> pd.DataFrame:
    return table.assign(**table.select_dtypes("float").round(4))
