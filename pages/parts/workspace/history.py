"""Who changed what and when, with undo."""

from functools import partial

import streamlit as st

from eoq_core.workspace import Workspace
from eoq_core.workspace.describing import HistoryEntry
from eoq_core.workspace.edits.editor import undone_revisions
from eoq_core.workspace.storage.store import SavedChange
from pages.parts.shell.editing import on_edit, refusals
from pages.parts.shell.row_buttons import row, row_button, style_rows
from pages.parts.shell.text import plain

_AT_A_TIME = 6
_HERE = "history"


def when_and_who(change: SavedChange) -> str:
    moment = change.when.astimezone()
    return f"{moment.day} {moment:%b %Y, %H:%M} · {change.who}"


def history(workspace: Workspace) -> None:
    st.subheader("History", anchor=False)
    changes = workspace.named_history()
    if not changes:
        st.caption("Nothing has been changed yet.")
        return
    style_rows()
    undone = undone_revisions(each.change for each in changes)
    if len(changes) > _AT_A_TIME:
        changes = _matching(changes)
    refusals(_HERE)
    shown = st.session_state.get("_history_length", _AT_A_TIME)
    for entry in changes[:shown]:
        _entry(workspace, entry, entry.change.revision in undone)
    if len(changes) > shown:
        st.button(
            f"Show older changes ({len(changes) - shown:,})",
            type="tertiary",
            icon=":material/expand_more:",
            on_click=lambda: st.session_state.update(_history_length=shown + 4 * _AT_A_TIME),
        )


def _matching(changes: list[HistoryEntry]) -> list[HistoryEntry]:
    wanted = st.text_input(
        "Search the history",
        placeholder="Search by product, group or person",
        label_visibility="collapsed",
        icon=":material/search:",
        live=True,
    )
    if not (words := wanted.casefold().split()):
        return changes
    texts = (f"{each.searched} {when_and_who(each.change)}".casefold() for each in changes)
    found = [
        each
        for each, text in zip(changes, texts, strict=True)
        if all(word in text for word in words)
    ]
    if not found:
        st.caption("No change matches that.")
    return found


def _entry(workspace: Workspace, entry: HistoryEntry, undone: bool) -> None:
    change, sentence = entry.change, entry.sentence
    with row(f"change_{change.revision}"):
        with st.container(gap=None):
            st.write(plain(sentence))
            st.caption(plain(when_and_who(change) + (" · undone" if undone else "")))
        if not undone:
            redoes = entry.undoings % 2 == 1
            row_button(
                "Redo" if redoes else "Undo",
                sentence,
                key=f"undo-{change.revision}",
                icon=":material/redo:" if redoes else ":material/undo:",
                on_click=on_edit(partial(workspace.undo, change), _HERE),
            )
