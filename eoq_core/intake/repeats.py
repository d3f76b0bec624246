"""Rows of one table that say the same thing twice, or are parts of one count."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date

import pandas as pd

from eoq_core.errors import InputError
from eoq_core.intake.parsing.days import EARLIEST
from eoq_core.schema.notation import day_text
from eoq_core.schema.stock import COUNT_KEY
from eoq_core.schema.tables import TABLES

REPEATED = "repeats another row"
REPLACED = "replaced by a later row"
SECOND_ROW = "another row for the same product"
NOT_VALID = "terms of another time"
_PRODUCT_KEY = list(TABLES["products"].key)
_KIND_OF_LOT = ["expiry_date", "status"]


@dataclass(frozen=True, eq=False)
class Sifted:
    frame: pd.DataFrame
    reasons: pd.Series
    """Why each row that was left out was, by its index in the frame that came in."""

    notes: list[str] = field(default_factory=list)


def sift(
    table: str, frame: pd.DataFrame, found: pd.DataFrame, place: Callable[[int], str], today: date
) -> Sifted:
    """`found` has each row's `source`, `line`, and whether its headers were `exact`.

    `place` says where a line stands.
    """
    if table == "stock":
        return _sift_counts(frame, found)
    if table != "products":
        return _sift_rows(table, frame, found, place)
    valid = _valid_on(today, frame)
    frame, found = valid.frame, found.loc[valid.frame.index]
    if frame.duplicated(_PRODUCT_KEY).any():
        rest = _sift_products(frame, found, place)
        return Sifted(
            rest.frame, pd.concat([valid.reasons, rest.reasons]), valid.notes + rest.notes
        )
    return valid


def _valid_on(today: date, frame: pd.DataFrame) -> Sifted:
    """Each product's rows that hold today, or else its nearest. A later start ends an earlier."""
    day, starts, ends = pd.Timestamp(today), frame["valid_from"], frame["valid_to"]
    if starts.isna().all() and ends.isna().all():
        return Sifted(frame, pd.Series(dtype="str"))
    product = [frame[name] for name in _PRODUCT_KEY]
    days_off = pd.concat([(starts - day).dt.days, (day - ends).dt.days], axis=1).max(axis=1)
    days_off = days_off.fillna(0).clip(lower=0)
    kept = days_off == days_off.groupby(product).transform("min")
    begun = starts.fillna(pd.Timestamp(EARLIEST))
    kept &= begun == begun.where(kept).groupby([*product, frame["supplier"]]).transform("max")
    notes = []
    if len(lapsed := frame["product"][kept & (days_off > 0)]):
        notes.append(
            f"Products with no terms valid on {day_text(today)}: {lapsed.nunique():,}, such as "
            f'"{lapsed.iloc[0]}". The nearest were taken.'
        )
    if len(coming := starts[~kept & (starts > day)]):
        notes.append(
            f"Other terms begin on {day_text(coming.min())}. Add the file again then, to use them."
        )
    return Sifted(frame[kept], pd.Series(NOT_VALID, frame.index[~kept], dtype="str"), notes)


def _sift_rows(
    table: str, frame: pd.DataFrame, found: pd.DataFrame, place: Callable[[int], str]
) -> Sifted:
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


def _sift_products(frame: pd.DataFrame, found: pd.DataFrame, place: Callable[[int], str]) -> Sifted:
    """Of a product's rows, such as one for each supplier, the preferred or first one holds."""
    product = frame.groupby([found["source"], *(frame[name] for name in _PRODUCT_KEY)]).ngroup()
    lot = found["lot"] if "lot" in found else pd.Series(None, frame.index, dtype="str")
    notes = []
    is_part = lot.notna() & ~pd.DataFrame({"product": product, "lot": lot}).duplicated()
    if (in_lots := is_part.groupby(product).transform("sum") > 1).any():
        stock = frame["on_hand"].where(is_part).groupby(product).transform("sum", min_count=1)
        frame = frame.assign(on_hand=stock.where(in_lots, frame["on_hand"]))
        notes.append("The lots or bins of one product were added up.")
    several_suppliers = frame["supplier"].groupby(product).transform("nunique") > 1
    preferred = (
        found["preferred"].eq(True) if "preferred" in found else pd.Series(False, frame.index)
    )
    in_turn = preferred.sort_values(ascending=False, kind="stable").index
    second = product[in_turn].duplicated()[frame.index] & (several_suppliers | ~found["exact"])
    second &= ~frame.assign(source=found["source"]).loc[in_turn].duplicated()[frame.index]
    # A row that only repeats one of those goes with it.
    first = frame.groupby([product, *(frame[name] for name in frame)], dropna=False).ngroup()
    second = second.groupby(first).transform("any")
    if second.any():
        example = frame[(product == product[second].iloc[0]) & ~second].iloc[0]
        taken = f' from "{example["supplier"]}"' if example["supplier"] else ""
        notes.append(
            f"Products with several rows, as for several suppliers: {product[second].nunique():,}. "
            f"The {'preferred' if preferred.any() else 'first'} row was taken, such as "
            f'"{example["product"]}"{taken}. To use another, remove the rest or edit its terms.'
        )
    rest = _sift_rows("products", frame[~second], found[~second], place)
    reasons = pd.concat([rest.reasons, pd.Series(SECOND_ROW, frame.index[second], dtype="str")])
    return Sifted(rest.frame, reasons, notes)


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
    # A report without dates is no history, so its different counts of one product are parts.
    is_lot |= frame["date"].isna() & ~found["exact"] & ~frame.duplicated(keep=False)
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
    note = "Rows for one product and day, such as lots or bins, were added up."
    return Sifted(kept.assign(**sums).drop_duplicates(alike, keep="last"), reasons.dropna(), [note])
