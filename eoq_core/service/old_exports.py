"""An old export is planned as of its own end, since by the calendar everything has run out."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date

import pandas as pd

from eoq_core import clock
from eoq_core.schema.periods import OLD_SALES_DAYS
from eoq_core.schema.sales import PERIOD_LENGTH
from eoq_core.workspace.errors import Damaged
from eoq_core.workspace.snapshot import Snapshot
from eoq_core.workspace.workspace import Workspace


def day_after_export(workspace: Snapshot) -> date | None:
    """The morning after the last sale, or that of a later stock record. None unless it is old."""
    try:
        sales, stock = workspace.sales, workspace.stock
    except Damaged:  # Adding a file again has to work when its stored copy is damaged.
        return None
    if sales is None or sales.totals.empty:
        return None
    ends = [sales.totals["date"].iloc[-1] + PERIOD_LENGTH[sales.period]]
    if stock is not None:
        ends.append(stock["date"].max())
    day = pd.Series(ends).max().date()
    return day if (clock.today() - day).days > OLD_SALES_DAYS else None


def is_planned_as_of_export(workspace: Snapshot) -> bool:
    today = workspace.settings.today
    return today is not None and not workspace.example and today == day_after_export(workspace)


@contextmanager
def following_old_exports(workspace: Workspace) -> Iterator[None]:
    """Around an upload. Old first sales set the day planned for, and newer files move it on.

    A day that someone chose is left alone, and so is the calendar's once anything is dated by it.
    """
    is_first = not workspace.state.added() and workspace.settings.today is None
    follows = is_first or is_planned_as_of_export(workspace)
    yield
    if follows and (day := day_after_export(workspace)) != workspace.settings.today:
        workspace.set_settings(today=day)
