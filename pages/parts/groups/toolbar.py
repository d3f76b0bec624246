"""What can be done from any list of step 1: a new group, a spreadsheet in or out, and undo."""

from collections.abc import Callable
from functools import partial

import pandas as pd
import streamlit as st

from eoq_core.intake.known import Known
from eoq_core.intake.options import Question, Unrecognised, Upload, without_flags
from eoq_core.intake.read import read_table
from eoq_core.output.exports.spreadsheets import file_name, workbook_bytes
from eoq_core.output.text.groups import import_summary, named_rows, skipped_table
from eoq_core.steps.step1_groups.importing import match_groups
from eoq_core.workspace import Workspace
from pages.parts.data.upload import Arrival, desk
from pages.parts.groups.group_editor import begin_group, open_group
from pages.parts.groups.product_range import ProductRange
from pages.parts.shell.editing import explain, on_edit
from pages.parts.shell.navigation import go_to
from pages.parts.shell.showing import table
from pages.parts.shell.text import plain

_OUTCOME = "_import_outcome"


def actions(products: ProductRange) -> None:
    workspace = products.workspace
    st.button("New group", icon=":material/add:", on_click=begin_group, args=(workspace, ()))
    if st.button("Import groups", icon=":material/upload:"):
        _ask_for_groups(products)
    if products.groups:
        download("Download", "groups", partial(named_rows, products.groups, products.names))
    _undo(workspace)


def download(label: str, title: str, rows: Callable[[], pd.DataFrame]) -> None:
    """As a workbook, since Excel would drop the leading zeros of a code in a CSV file."""
    st.download_button(
        label,
        lambda: workbook_bytes({"Groups": rows()}),
        file_name(title, "xlsx"),
        icon=":material/download:",
        on_click="ignore",  # A rerun would revoke the file while it is being fetched.
    )


def outcome() -> None:
    """What the last import did. A list of rows to mend stays until it is dismissed."""
    with st.container():
        if _OUTCOME not in st.session_state:
            return
        summary, skipped = st.session_state[_OUTCOME]
        st.info(plain(summary), icon=":material/upload:")
        if skipped.empty:
            del st.session_state[_OUTCOME]
            return
        table(skipped, "The rows that were left out", words=list(skipped.columns))
        st.button("Dismiss", on_click=st.session_state.pop, args=(_OUTCOME,))


def _undo(workspace: Workspace) -> None:
    opened_at = st.session_state.setdefault("_groups_opened_at", {})
    change = workspace.last_group_change(opened_at.setdefault(workspace.name, workspace.revision))
    if change is None:
        st.button("Undo", icon=":material/undo:", disabled=True)
    else:
        undo = on_edit(partial(workspace.undo, change), done="Undone.")
        st.button("Undo", icon=":material/undo:", on_click=undo)


@st.dialog("Import groups")
def _ask_for_groups(products: ProductRange) -> None:
    st.write(
        "An Excel or CSV file with a `group` and a `product` column, such as the one that Download "
        "gives. A product can be given by its code or its name. A group of the same name is "
        "replaced, and your other groups stay."
    )
    file = st.file_uploader("Groups file", key="groups_file")
    if file is None:
        return
    upload = Upload(file.name, file.getvalue())
    try:
        _import(products, upload)
    except Exception as error:
        st.error(plain(without_flags(explain(error))), icon=":material/block:")
        answerable = isinstance(error, Question | Unrecognised)
        if answerable and st.button("Say how to read it, on the Data screen", type="primary"):
            desk().arrivals.append(Arrival("groups", [upload]))
            go_to("data")
    else:
        st.rerun()


def _import(products: ProductRange, upload: Upload) -> None:
    reading = read_table("groups", upload, known=Known(products.names))
    found = match_groups(reading.frame, products.names, products.groups)
    for new_name, name in found.renamed.items():
        products.workspace.rename_group(name, new_name)
    products.workspace.save_groups(found.groups)
    skipped = skipped_table(found, reading.account.rows, products.names)
    st.session_state[_OUTCOME] = import_summary(found, products.groups, len(skipped)), skipped
    if found.groups:
        open_group(products.workspace, next(iter(found.groups)))
