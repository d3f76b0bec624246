"""Rows of one table that say the same thing twice, or are parts of one count."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

import pandas as pd

from eoq_core.errors import InputError
from eoq_core.schema.stock import COUNT_KEY
from eoq_core.schema.tables import TABLES

REPEATED = "repeats another row"
REPLACED = "replaced by a later row"
_KIND_OF_LOT = ["expiry_date", "status"]


@dataclass(frozen=True, eq=False)
class Sifted:
    frame: pd.DataFrame
    reasons: pd.Series
    """Why each row that was left out was, by its index in the frame that came in."""

    notes: list[str] = field(default_factory=list)


def sift(
    table: str, frame: pd.DataFrame, found: pd.DataFrame, place: Callable[[int], str]
) -> Sifted:
    """`found` has each row's `source` and `line`, and `place` says where a line stands."""
    if table == "stock":
        return _sift_counts(frame, found)
    reasons = pd.Series(None, frame.index, dtype="str")
    key = list(TABLES[table].key)
    if not key:
        reasons = reasons.mask(exported_twice(frame, found["source"]), REPEATED)
    elif table == "groups":
        reasons = reasons.mask(frame.duplicated(), REPEATED)
    elif frame.duplicated(key).any():
        repeated = frame.duplicated(keep="last")
        clashing = frame.assign(source=found["source"])[~repeated].duplicated([*key, "source"])
        if clashing.any():
            second = clashing.idxmax()
            what = ", ".join(f'"{name}"' for name in frame.loc[second, key] if name)
            raise InputError(
                f"{place(found['line'][second])}: {what} is there twice, with different values. "
                "Keep one row for it."
            )
        reasons = reasons.mask(frame.duplicated(key, keep="last"), REPLACED)
        reasons = reasons.mask(repeated, REPEATED)
    return Sifted(frame[reasons.isna()], reasons.dropna())


def exported_twice(frame: pd.DataFrame, source: pd.Series) -> pd.Series:
    """Two like orders in one file are two orders. In two files, they are one exported twice."""
    turns = frame.groupby([source, *(frame[name] for name in frame)], dropna=False).cumcount()
    return frame.assign(turn=turns).duplicated()


def _sift_counts(frame: pd.DataFrame, found: pd.DataFrame) -> Sifted:
    """A later count of a day replaces an earlier one, but the lots of one count add up."""
    reasons = pd.Series(None, frame.index, dtype="str")
    if not frame.duplicated(COUNT_KEY).any():
        return Sifted(frame, reasons.dropna())
    count = frame.groupby(COUNT_KEY, dropna=False, sort=False).ngroup()
    outdated = found["source"] < found["source"].groupby(count).transform("max")
    is_lot = frame["expiry_date"].notna()
    if "lot" in found:
        is_lot |= found["lot"].notna()
    in_lots = is_lot.groupby(count).transform("any")
    outdated |= ~in_lots & frame.duplicated([*COUNT_KEY, "status"], keep="last")
    reasons = reasons.mask(outdated, REPLACED)
    reasons = reasons.mask(outdated & frame.duplicated(keep="last"), REPEATED)
    kept = frame[~outdated]
    alike = [*COUNT_KEY, *_KIND_OF_LOT]
    if not kept.duplicated(alike).any():
        return Sifted(kept, reasons.dropna())
    lots = kept.groupby(alike, dropna=False, sort=False)
    sums = {name: lots[name].transform("sum", min_count=1) for name in ("on_hand", "reserved")}
    note = "The lots or bins of one product and day were added up."
    return Sifted(kept.assign(**sums).drop_duplicates(alike, keep="last"), reasons.dropna(), [note])
