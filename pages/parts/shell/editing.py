"""Widgets whose edits are saved as they are made, or refused with a message beside them.

Edits run in callbacks, before the frame refreshes the workspace. So each is checked against the
state that the user was looking at, and a colleague's change in between shows as a conflict.
"""

import logging
from collections.abc import Callable, Hashable
from functools import partial
from time import monotonic
from typing import Any

import pandas as pd
import streamlit as st

from eoq_core.errors import InputError
from pages.parts.shell.text import plain

TOP = "top"
UNEXPECTED = (
    "Something went wrong in the dashboard itself. Your saved work is unchanged. "
    "The details are in the terminal that started it."
)
# The time makes it a new script, which runs again for the same refusal.
_INTO_VIEW = """<script>/* {when} */ setTimeout(() => document
  .querySelector('[class*="st-key-refusals-"] [role="alert"]')
  ?.scrollIntoView({{block: "nearest", behavior: "smooth"}}), 100)</script>"""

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
    with st.container(key=f"refusals-{where}"):
        messages = st.session_state.get("_refusals", {}).pop(where, [])
        for message in messages:
            st.error(plain(message), icon=":material/block:")
        if messages:
            st.html(_INTO_VIEW.format(when=monotonic()), unsafe_allow_javascript=True)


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
    if _differs(table, st.session_state.get(f"{key}-{generation.get(key, 0)}")):
        generation[key] = generation.get(key, 0) + 1
    grid = f"{key}-{generation.get(key, 0)}"

    def save_cells() -> None:
        for position, cells in st.session_state[grid]["edited_rows"].items():
            row: Hashable = table.index[int(position)]
            for column, value in cells.items():
                if _same(table.loc[row, column], value):
                    continue
                attempt(partial(save, row, column, value), key)
                if fresh:
                    generation[key] = generation.get(key, 0) + 1

    st.data_editor(table, key=grid, on_change=save_cells, **options)
    refusals(key)


def _differs(table: pd.DataFrame, state: Any) -> bool:
    """Whether the grid holds an edit that was refused, cleared or respelt, as 70% is to 0.7."""
    return any(
        int(position) >= len(table) or not _same(table.iloc[int(position)].get(column), value)
        for position, cells in (state["edited_rows"] if state else {}).items()
        for column, value in cells.items()
    )


def _same(stored: Any, typed: Any) -> bool:
    return typed is None if pd.isna(stored) else bool(stored == typed)
