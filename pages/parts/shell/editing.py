"""Widgets whose edits are saved as they are made, or refused with a message beside them.

Edits run in callbacks, before the frame refreshes the workspace. So each is checked against the
state that the user was looking at, and a colleague's change in between shows as a conflict.

An action belongs to the thing that was on screen when it was begun, and happens once. Streamlit
gives a click to the callback that was drawn last under the widget's key, so a widget that serves
one thing after another names that thing in its key (`key_about`). `clicks.js` stops the second
half of a double click, and `callbacks.py` keeps one click from cutting another short.
"""

import logging
from collections.abc import Callable, Hashable, Iterable
from functools import partial
from hashlib import blake2s
from time import monotonic
from typing import Any

import pandas as pd
import streamlit as st

from eoq_core.errors import InputError
from pages.parts.shell.access import require_ticket
from pages.parts.shell.grids import column_types, echoing, grid_of, is_same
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
        require_ticket()
        action()
    except Exception as error:
        refuse([explain(error)], where)
        return False
    if done:
        st.toast(plain(done), icon=":material/check:")
    return True


def on_edit(
    action: Callable[[], object], where: str = TOP, done: str | None = None
) -> Callable[[], None]:
    """A button's callback that attempts an edit. Once made, it is not made again."""
    made = False

    def callback() -> None:
        nonlocal made
        made = made or attempt(action, where, done)

    return callback


def key_about(key: str, about: object) -> str:
    """A key for a widget that acts on `about`, which is anything with a lasting `repr`."""
    return f"{key}-{blake2s(repr(about).encode(), digest_size=6).hexdigest()}"


def refuse(messages: Iterable[str], where: str = TOP) -> list[str]:
    """Have `refusals(where)` show these. Gives all that it will show."""
    waiting = st.session_state.setdefault("_refusals", {}).setdefault(where, [])
    waiting += [message for message in messages if message not in waiting]
    return list(waiting)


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

    Takes the widget's own options, `where` for the place of a refusal, and `about` for the thing
    that the value belongs to, if the same widget can come to show another's.
    """
    key = options.pop("key", label)
    if "about" in options:
        key = key_about(key, options.pop("about"))
    where = options.pop("where", TOP)

    def changed() -> None:
        nonlocal value
        # A widget that has left the screen can report its last value once more.
        if (typed := st.session_state[key]) != value and attempt(lambda: save(typed), where):
            value = typed

    st.session_state[key] = value
    widget(label, key=key, on_change=changed, **options)


def cell_editor(
    table: pd.DataFrame,
    save: Callable[[Any, str, Any], object],
    *,
    key: str,
    about: Hashable = None,
    **options: Any,
) -> None:
    """An editable table that calls `save(row label, column, value)` for each changed cell.

    A refused cell goes back to its stored value, with the reason under the table; the other
    edits stay. A cleared cell is saved as None. The grid keeps its scroll, sort and selection as
    long as the index, the columns' types and `about` stay the same. The index is not shown.
    """
    grid = grid_of(key)
    shape = (about, tuple(table.index), column_types(table), options.get("disabled"))
    if grid.key != key_about(key, (grid.generation, shape)) or grid.key not in st.session_state:
        grid.typed = {}
    shown = echoing(table, grid)
    if shown is None:
        shown, grid.typed, grid.echoed_at = table, {}, None
        grid.generation += 1
    grid.key = own_key = key_about(key, (grid.generation, shape))
    taken = grid.typed

    def save_cells() -> None:
        rows = st.session_state[own_key]["edited_rows"]
        typed = {(int(at), name): value for at in rows for name, value in rows[at].items()}
        new = {cell: value for cell, value in typed.items() if (cell, value) not in taken.items()}
        taken.clear()
        taken.update(typed)
        grid.echoed_at = None
        if not new:  # The browser has only dropped its edits, which is no reason to drop a message.
            refuse(grid.refused, key)
            return
        grid.held = table.index
        for (position, column), value in new.items():
            if not is_same(table[column].iloc[position], value):
                attempt(partial(save, table.index[position], column, value), key)
        grid.refused = refuse([], key)

    options["hide_index"] = True
    st.data_editor(shown.reset_index(drop=True), key=own_key, on_change=save_cells, **options)
    refusals(key)
    if grid.joined:
        st.button(
            f"Bring the list up to date ({grid.joined:,} more)",
            key=f"release-{key}",
            type="tertiary",
            icon=":material/refresh:",
            help="The rows stay in place while you type. Your edits have added others to the list.",
            on_click=partial(setattr, grid, "held", None),
        )


def button_column(
    label: str,
    rows: pd.DataFrame,
    act: Callable[[pd.Series], object],
    *,
    key: str,
    where: str = TOP,
    done: str | None = None,
    **look: Any,
) -> Any:
    """A column of buttons that attempt `act(row)`. `rows` are in the table's order.

    Their index should tell them apart. A click on a table that has since changed then still finds
    the row that it was aimed at.
    """
    own_key = key_about(key, tuple(rows.index))
    acted: set[int] = set()

    def clicked() -> None:
        position = st.session_state[own_key]["row"]
        if position not in acted and attempt(partial(act, rows.iloc[position]), where, done):
            acted.add(position)

    return st.column_config.ButtonColumn(label, key=own_key, on_click=clicked, **look)
