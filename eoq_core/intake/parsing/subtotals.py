"""Groups that a stock report lists like products, each above the rows that it adds up."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd

from eoq_core.intake.parsing.judging import SUM, Fault, Judge, quoted
from eoq_core.schema.notation import count_text

# More rows than this in one group, and the search for groups would take too long.
_LARGEST_GROUP = 2000
_MOST_ROWS = 50_000
_CENT = 0.011


def set_aside_groups(judge: Judge, count: str, is_total: str) -> None:
    """Groups are believed only where they explain the report's total, or hold all its rows."""
    values = judge.values
    if values.has("date") or values.layout.shape != "lines":
        return
    amount = values.number("worth") if values.has("worth") else count
    columns = f"line, c.product AS label, {amount} AS amount, coalesce({is_total}, false) AS total"
    rows = values.scratch.frame(values.select(columns, f"{amount} <> 0") + " ORDER BY line")
    totals, rows = rows[rows["total"]], rows[~rows["total"] & rows["label"].notna()]
    if len(totals) > 1 or not 2 < len(rows) <= _MOST_ROWS:
        return
    total = None if totals.empty else float(totals["amount"].iloc[0])
    # A few counts add up by chance, as values in money do not.
    if _equal(rows["amount"].sum(), total) or (total is None and not values.has("worth")):
        return
    for fewest in (1, 2):
        is_group, outermost = _find_groups(rows["amount"].to_numpy(float), fewest)
        groups = rows[is_group]
        if total is None:
            explained = len(groups) > 1 and bool(is_group[outermost].all())
        else:
            explained = _equal(rows["amount"][~is_group].sum(), total)
        if explained:
            _set_aside(judge, groups)
            return
    if total is not None and rows["amount"].sum() > total:
        values.notes.append(
            f"{values.layout.grid.name}: the rows add up to more than the file's own total. If "
            "some are groups, export it without them."
        )


def _find_groups(amounts: np.ndarray, fewest: int) -> tuple[np.ndarray, list[int]]:
    """Which rows are the sum of the next few, working upwards, and the rows that no group holds."""
    is_group = np.zeros(len(amounts), bool)
    loose: list[int] = []
    for row in reversed(range(len(amounts))):
        sums = amounts[loose[: -_LARGEST_GROUP - 1 : -1]].cumsum()[fewest - 1 :]
        fitting = np.flatnonzero(np.abs(sums - amounts[row]) < _CENT)
        if len(fitting):
            is_group[row] = True
            del loose[-(fitting[0] + fewest) :]
        loose.append(row)
    return is_group, loose


def _equal(amount: float, total: float | None) -> bool:
    return total is not None and math.isclose(amount, total, rel_tol=1e-6, abs_tol=_CENT)


def _set_aside(judge: Judge, groups: pd.DataFrame) -> None:
    values = judge.values
    judge.faults.insert(0, Fault(SUM, f"line IN ({', '.join(map(str, groups['line']))})"))
    values.notes.append(
        f"{values.layout.grid.name}: {count_text(len(groups), 'row')} only added up the rows "
        f"below, as groups do: {quoted(list(groups['label'].astype('str')))}."
    )
