"""The one way in for files: every page and command reads through these two functions."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from eoq_core.errors import InputError
from eoq_core.intake.account import Account
from eoq_core.intake.batch import Batch
from eoq_core.intake.options import File, Question, ReadOptions, flags_for
from eoq_core.intake.parsing.spelling import PRODUCT_COLUMNS, respell
from eoq_core.intake.reduction import reduce_lines
from eoq_core.intake.scratch import open_scratch
from eoq_core.progress import Progress, silent
from eoq_core.schema.sales import Sales
from eoq_core.schema.tables import TABLES, tidy

REPEATED = "repeats another row"
REPLACED = "replaced by a later row"
_MERGED = "added to another lot"
_READING_SHARE = 0.5
_DETAILS = ("price", "name", "category", "promotion")


@dataclass(frozen=True, eq=False)
class SalesReading:
    sales: Sales
    account: Account


@dataclass(frozen=True, eq=False)
class TableReading:
    frame: pd.DataFrame
    account: Account


def read_sales(
    files: File | Sequence[File],
    options: ReadOptions | None = None,
    *,
    baskets: bool = True,
    details: bool = True,
    keep_lines: Path | None = None,
    progress: Progress = silent,
) -> SalesReading:
    """Read sales in any container, spelling and shape, and reduce them.

    `baskets=False` skips the pair counts, and `details=False` prices, names, promotions and the
    list of rows set aside.
    `keep_lines` names a Parquet file to keep the typed lines in.
    """
    with open_scratch() as scratch:
        batch = Batch("sales", options or ReadOptions(), scratch)
        batch.read(files, lambda share, doing: progress(share * _READING_SHARE, doing))
        unwanted: set[str] = set()
        if len(batch.files) == 1 and not keep_lines:
            unwanted = {"source"} if details else {"source", *_DETAILS}
        reduction = reduce_lines(
            scratch.connection,
            batch.relation(unwanted),
            baskets=baskets,
            keep_lines=keep_lines,
            progress=lambda share, doing: progress(
                _READING_SHARE + share * (1 - _READING_SHARE), doing
            ),
        )
        account = batch.account(reduction.set_aside, reduction.notes, listed=details)
        return SalesReading(reduction.sales, account)


def read_table(
    table: str,
    files: File | Sequence[File],
    options: ReadOptions | None = None,
    *,
    known: Iterable[str] = (),
    progress: Progress = silent,
) -> TableReading:
    """Read any table but sales, with every canonical column.

    Products are spelt as in `known`, which may also map codes to names, so that a file can give
    either. A bad row of stock is set aside. In the other tables, where one row changes an order,
    it is refused.
    """
    if table not in TABLES or table == "sales":
        raise InputError(f'"{table}" is not one of {", ".join(list(TABLES)[1:])}.')
    try:
        with open_scratch() as scratch:
            batch = Batch(table, options or ReadOptions(), scratch)
            batch.read(files, progress)
            reading = _rows_of(batch, known)
    except Question as asked:
        raise Question(asked.question, asked.option, asked.choices, table) from None
    except InputError as error:
        raise type(error)(flags_for(table, str(error))) from None
    notes = [flags_for(table, note) for note in reading.account.notes]
    return TableReading(reading.frame, replace(reading.account, notes=notes))


def _rows_of(batch: Batch, known: Iterable[str]) -> TableReading:
    found = batch.scratch.frame(f"SELECT * FROM {batch.relation()} ORDER BY line")
    if batch.table == "stock":
        found = _by_time_of_day(found)
    frame, notes = tidy(batch.table, found), []
    for what, columns, spelt in (
        ("Products", PRODUCT_COLUMNS, known),
        ("Locations", ["location"], ()),
        ("Groups", ["group"], ()),
    ):
        respelling = respell(frame, columns, spelt)
        frame = respelling.frame
        notes += respelling.notes(what)
    if "lot" in found:
        frame["on_hand"] = _all_lots(frame, found)
        notes.append("The lots or bins of one product and day were added up.")
    reasons = _repeats(batch.table, frame, found, batch)
    aside = pd.DataFrame({"line": found["line"], "reason": reasons})[reasons != _MERGED].dropna()
    return TableReading(frame[reasons.isna()].reset_index(drop=True), batch.account(aside, notes))


def _by_time_of_day(counts: pd.DataFrame) -> pd.DataFrame:
    """Counts dated by their day, and in an order that puts a day's last one last."""
    days = counts["date"].dt.normalize()
    if (days == counts["date"]).all():
        return counts
    ordered = counts.sort_values(["source", "date"], kind="stable")
    return ordered.assign(date=days).reset_index(drop=True)


def _all_lots(frame: pd.DataFrame, found: pd.DataFrame) -> pd.Series:
    """For each row that names a lot, the stock in all lots of its product, day and file."""
    count = frame.groupby([*TABLES["stock"].key, found["source"]])["on_hand"]
    return count.transform("sum", min_count=1).where(found["lot"].notna(), frame["on_hand"])


def _repeats(table: str, frame: pd.DataFrame, found: pd.DataFrame, batch: Batch) -> pd.Series:
    """The reason to leave out each row that another one stands for; NaN for the rest."""
    reasons = pd.Series(None, frame.index, dtype="str")
    key = list(TABLES[table].key)
    if not key:
        # Two like orders in one file are two orders; in two files, they are one exported twice.
        turns = frame.groupby([found["source"], *map(frame.get, frame)], dropna=False).cumcount()
        return reasons.mask(frame.assign(turn=turns).duplicated(), REPEATED)
    if not frame.duplicated(key).any():
        return reasons
    if table == "groups":
        return reasons.mask(frame.duplicated(), REPEATED)
    repeated = frame.duplicated(keep="last")
    clashing = frame.assign(source=found["source"])[~repeated].duplicated([*key, "source"])
    if table != "stock" and clashing.any():
        second = clashing.idxmax()
        what = ", ".join(f'"{name}"' for name in frame.loc[second, key] if name)
        raise InputError(
            f"{batch.place(found['line'][second])}: {what} is there twice, with different values. "
            "Keep one row for it."
        )
    reasons = reasons.mask(frame.duplicated(key, keep="last"), REPLACED).mask(repeated, REPEATED)
    if "lot" in found:
        merged = frame.assign(source=found["source"]).duplicated([*key, "source"], keep="last")
        return reasons.mask(merged & found["lot"].notna(), _MERGED)
    return reasons
