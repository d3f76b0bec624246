"""The events on record, in words. All text is plain."""

from collections.abc import Sequence

import pandas as pd

from eoq_core.planning.events import Misfit
from eoq_core.schema.events import EVENT_NOUNS, misfit_text
from eoq_core.schema.notation import day_text

_MOST_MISFITS = 10


def misfit_notes(events: pd.DataFrame, misfits: Sequence[Misfit]) -> list[str]:
    """Each names its event by its row in the file, or else by its kind and day."""
    notes = []
    for misfit in misfits[:_MOST_MISFITS]:
        event = events.iloc[misfit.row]
        which = f"The {EVENT_NOUNS[event['kind']].lower()} from {day_text(event['start'])}"
        if pd.notna(event.get("place")):
            which += f" ({event['place']})"
        notes.append(f"{which} is not counted. {misfit_text(misfit.column, misfit.value)}")
    if more := misfits[_MOST_MISFITS:]:
        notes.append(f"{len(more):,} more events fit no product, and are not counted.")
    return notes
