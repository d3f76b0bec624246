"""Widgets whose edits are saved as they are made, or refused with a message beside them.

Edits run in callbacks, before the frame refreshes the workspace. So each is checked against the
state that the user was looking at, and a colleague's change in between shows as a conflict.
"""

import logging
from collections.abc import Callable, Hashable
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from eoq_core.errors import InputError
from pages.parts.text import plain

TOP = "top"
UNEXPECTED = (
    "Something went wrong in the dashboard itself. Your saved work is unchanged. "
    "The details are in the terminal that started it."
)

_log = logging.getLogger(__name__)


def attempt(action: Callable[[], object], where: str = TOP, done: str | None = None) -> bool:
    """Make an edit, from a callback. If it is refused, `refusals(where)` says why."""
    try:
        action()
    except Exception as error:
        st.session_state.setdefault("_refusals", {}).setdefault(where, []).append(explain(error))
        return False
    if done:
        st.toast(plain(done), icon=":material/check:")
    return True


def on_edit(
    action: Callable[[], object], where: str = TOP, done: str | None = None
) -> Callable[[], None]:
    """A button's callback that attempts an edit."""

    def callback() -> None:
        attempt(action, where, done)

    return callback


def explain(error: Exception) -> str:
    """What to tell the user. A fault of ours goes to the log instead of the page."""
    if isinstance(error, InputError):
        return str(error)
    _log.error("Unexpected failure", exc_info=error)
    return UNEXPECTED


def refusals(where: str = TOP) -> None:
    # The container is always drawn, so that a message does not move and remount what follows.
    with st.container():
        for message in st.session_state.get("_refusals", {}).pop(where, []):
            st.error(plain(message), icon=":material/block:")


def saved(
    widget: Callable[..., Any],
    label: str,
    value: Any,
    save: Callable[[Any], object],
    **options: Any,
) -> None:
    """Draw a widget that always shows the stored `value`, and hands a change to `save`.

    Takes the widget's own options, and `where` for the place of a refusal.
    """
    key = options.pop("key", label)
    where = options.pop("where", TOP)
    st.session_state[key] = value
    widget(
        label,
        key=key,
        on_change=on_edit(lambda: save(st.session_state[key]), where),
        **options,
    )


def cell_editor(
    table: pd.DataFrame,
    save: Callable[[Any, str, Any], object],
    *,
    key: str,
    fresh: bool = False,
    **options: Any,
) -> None:
    """An editable table that calls `save(row label, column, value)` for each changed cell.

    A refused cell goes back to its stored value, with the reason under the table; the other
    edits stay. A cleared cell is saved as None. `fresh` is for tables whose rows or other
    cells may come back changed by an edit.
    """
    # The grid forgets an edit once the data holds the same value. Any other needs a fresh grid.
    generation = st.session_state.setdefault("_grids", {})
    grid = f"{key}-{generation.get(key, 0)}"

    def save_cells() -> None:
        for position, cells in st.session_state[grid]["edited_rows"].items():
            row: Hashable = table.index[int(position)]
            for column, value in cells.items():
                if _same(table.loc[row, column], value):
                    continue
                accepted = attempt(partial(save, row, column, value), key)
                if fresh or not accepted or value in (None, ""):
                    generation[key] = generation.get(key, 0) + 1

    st.data_editor(table, key=grid, on_change=save_cells, **options)
    refusals(key)


def _same(stored: Any, typed: Any) -> bool:
    return typed is None if pd.isna(stored) else bool(stored == typed)
