"""What keeps an editable table in place, with its scroll and sort, from one edit to the next.

Streamlit knows an edit by its row's position, and draws a new grid, scrolled to the top and
unsorted, whenever the rows or the columns' types change. So a grid's key here follows its rows,
and `steady_rows` keeps the rows as they are while someone works down them.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from time import monotonic
from typing import Any

import pandas as pd
import streamlit as st

Cells = dict[tuple[int, str], Any]
"""What was typed, by its row's position and its column."""

_SECONDS_TO_FORGET = 10
"""A browser takes under a second. After this, it has not recognised its edit and never will."""


@dataclass
class GridMemory:
    """What a session remembers of one table."""

    key: str = "not drawn yet"
    generation: int = 0
    typed: Cells = field(default_factory=dict)
    """The edits that the browser still holds. They have all been saved or refused."""
    echoed_at: float | None = None
    refused: list[str] = field(default_factory=list)
    about: Hashable = None
    held: pd.Index | None = None
    """The rows at the time of the last edit."""
    joined: int = 0


def steady_rows(
    listed: pd.DataFrame, among: pd.DataFrame, *, key: str, by: Sequence[str], about: Hashable
) -> pd.DataFrame:
    """The rows for the `cell_editor` of that key, labelled by the columns that identify them.

    They are `listed` until a cell is edited. From then on they are the same rows in the same
    order, with their present values from `among`, until `about` changes or the screen is left.
    """
    grid, listed = grid_of(key), _labelled(listed, by)
    if grid.about != about or grid.key not in st.session_state:
        grid.about, grid.held = about, None
    if grid.held is None:
        grid.joined = 0
        return listed
    among = _labelled(among, by)
    grid.joined = len(listed.index.difference(grid.held))
    return among.loc[grid.held[grid.held.isin(among.index)]]


def grid_of(key: str) -> GridMemory:
    return st.session_state.setdefault("_grids", {}).setdefault(key, GridMemory())


def _labelled(rows: pd.DataFrame, by: Sequence[str]) -> pd.DataFrame:
    return rows.set_axis(["\t".join(map(str, each)) for each in rows[list(by)].to_numpy()])


def column_types(table: pd.DataFrame) -> list[tuple[Hashable, str]]:
    return [
        (name, pd.api.types.infer_dtype(values) if values.dtype == object else str(values.dtype))
        for name, values in table.items()
    ]


def echoing(table: pd.DataFrame, grid: GridMemory) -> pd.DataFrame | None:
    """The table with what was typed in place of what is stored. None if it cannot hold that.

    The browser paints an edit over its cell until the data has the same value. An edit that was
    refused, cleared or respelt (70% for 0.7) is therefore sent back once. The browser then drops
    it and asks again, and gets the stored value.
    """
    differing = {
        (position, column): value
        for (position, column), value in grid.typed.items()
        if not is_same(table[column].iloc[position], value)
    }
    if not differing:
        return table
    grid.echoed_at = grid.echoed_at or monotonic()
    if monotonic() - grid.echoed_at > _SECONDS_TO_FORGET:
        return None
    echo = table.copy()
    for (position, column), value in differing.items():
        values = table[column].tolist()
        values[position] = value
        try:
            echo[column] = pd.Series(values, table.index, table[column].dtype)
        except (TypeError, ValueError):
            return None
    return echo if column_types(echo) == column_types(table) else None


def is_same(stored: Any, typed: Any) -> bool:
    if pd.isna(stored) or typed is None:
        return pd.isna(stored) and typed is None
    return bool(stored == (pd.Timestamp(typed) if isinstance(stored, pd.Timestamp) else typed))
