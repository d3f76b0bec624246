"""Importing groups from a file, and saying what that did."""

from collections.abc import Callable

import streamlit as st

from eoq_core.intake.options import Question, Unrecognised, Upload, without_flags
from eoq_core.schema.names import listing
from eoq_core.workspace import Workspace
from eoq_core.workspace.edits.names import counted
from eoq_core.workspace.imports.adding import REPLACES
from pages.parts.data.upload import Arrival, desk
from pages.parts.shell.editing import explain
from pages.parts.shell.navigation import go_to
from pages.parts.shell.text import plain

_OUTCOME = "_import_outcome"


@st.dialog("Import groups")
def ask_for_groups(workspace: Workspace, show: Callable[[str], None]) -> None:
    st.write(
        "A CSV or Excel file with a `group` and a `product` column, one row for each product of "
        "a group. A group of the same name is replaced; the others stay."
    )
    file = st.file_uploader("Groups file", key="groups_file")
    if file is None:
        return
    upload = Upload(file.name, file.getvalue())
    try:
        _import(workspace, upload, show)
    except Exception as error:
        st.error(plain(without_flags(explain(error))), icon=":material/block:")
        answerable = isinstance(error, Question | Unrecognised)
        if answerable and st.button("Say how to read it, on the Data screen", type="primary"):
            desk().arrivals.append(Arrival("groups", [upload]))
            go_to("data")
    else:
        st.rerun()


def import_outcome() -> None:
    with st.container():
        if outcome := st.session_state.pop(_OUTCOME, None):
            st.info(plain(outcome), icon=":material/upload:")


def _import(workspace: Workspace, upload: Upload, show: Callable[[str], None]) -> None:
    before = workspace.groups
    account = workspace.add("groups", upload)
    changed = [name for name, products in workspace.groups.items() if products != before.get(name)]
    sentences = [f"Imported {upload.name}."] if changed else []
    if new := [f"'{name}'" for name in changed if name not in before]:
        sentences.append(f"It adds {counted(new, 'group')}: {listing(new)}.")
    # What was lost matters more than how the file was read.
    sentences += sorted(account.notes, key=lambda note: not note.startswith(REPLACES))
    if account.set_aside:
        sentences.append(account.summary())
    st.session_state[_OUTCOME] = " ".join(sentences) or "You have all of its groups already."
    if changed:
        show(changed[0])
