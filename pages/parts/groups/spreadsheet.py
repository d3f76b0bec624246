"""Groups out to Excel, and back in after a look at what that would change."""

import re
from collections.abc import Callable

import pandas as pd
import streamlit as st

from eoq_core.intake.known import Known
from eoq_core.intake.layout.survey import file_headers
from eoq_core.intake.options import Question, Unrecognised, Upload, without_flags
from eoq_core.intake.read import TableReading, read_table
from eoq_core.output.exports.spreadsheets import file_name, workbook_bytes
from eoq_core.output.text.group_imports import changes_table, doubts_table, import_answer
from eoq_core.schema.names import listing
from eoq_core.schema.notation import count_text
from eoq_core.steps.step1_groups.groups import Groups
from eoq_core.steps.step1_groups.importing import GroupImport, match_groups
from eoq_core.workspace import Workspace
from pages.parts.data.upload import Arrival, desk
from pages.parts.groups.dialogs import submit
from pages.parts.groups.group_editor import open_group
from pages.parts.groups.product_range import ProductRange
from pages.parts.shell.editing import explain
from pages.parts.shell.navigation import go_to
from pages.parts.shell.showing import table
from pages.parts.shell.text import plain

# The heading of an empty column, since that outlasts sorting, deleting rows and saving as CSV.
_STAMP = "downloaded at change {revision} of {identity:.6}"


def download(
    workspace: Workspace, label: str, title: str, rows: Callable[[], pd.DataFrame]
) -> None:
    """As a workbook, since Excel would drop the leading zeros of a code in a CSV file."""
    stamp = _STAMP.format(revision=workspace.revision, identity=workspace.state.identity)
    st.download_button(
        label,
        lambda: workbook_bytes({"Groups": rows().assign(**{stamp: ""})}),
        file_name(title, "xlsx"),
        icon=":material/download:",
        on_click="ignore",  # A rerun would revoke the file while it is being fetched.
    )


@st.dialog("Import groups", width="large")
def ask_for_groups(products: ProductRange) -> None:
    file = st.file_uploader(
        "An Excel or CSV file with a `group` and a `product` column, such as the one that Download "
        "gives. A product can be given by its code or its name.",
        key="groups_file",
    )
    if file is None:
        return
    upload = Upload(file.name, file.getvalue())
    try:
        reading = read_table("groups", upload, known=Known(products.names))
        base = _groups_at_download(products.workspace, file_headers(upload))
    except Exception as error:
        st.error(plain(without_flags(explain(error))), icon=":material/block:")
        answerable = isinstance(error, Question | Unrecognised)
        if answerable and st.button("Say how to read it, on the Data screen", type="primary"):
            desk().arrivals.append(Arrival("groups", [upload]))
            go_to("data")
    else:
        _preview(products, reading, base)


def _groups_at_download(workspace: Workspace, headers: list[str]) -> Groups | None:
    """None for a sheet that did not come from this workspace."""
    for header in headers:
        revision = re.search(r"\d{1,9}", header)
        stamp = revision and _STAMP.format(revision=revision[0], identity=workspace.state.identity)
        if revision and header == stamp:
            return workspace.groups_at(int(revision[0]))
    return None


def _preview(products: ProductRange, reading: TableReading, base: Groups | None) -> None:
    workspace = products.workspace
    rows = reading.frame.assign(name=reading.names or "")
    place, groups = st.container(), workspace.groups
    found = match_groups(rows, products.names, groups, base)
    if since := found.changed_since:
        label = f"Keep what was done to {listing(since)} after this sheet was downloaded"
        if not st.checkbox(plain(label), value=True):
            base, found = None, match_groups(rows, products.names, groups)
    if found.groups or found.dissolved:
        submit(workspace, "Import", lambda: _save(workspace, found))
    if workspace.groups != groups:  # A refusal has brought in a colleague's change.
        found = match_groups(rows, products.names, workspace.groups, base)
    with place:
        st.markdown(f"**{plain(import_answer(found))}**")
        if len(changes := changes_table(found, workspace.groups, products.labels)):
            table(changes, "What the import changes", words=["Change"])
        if len(doubts := doubts_table(found, reading.account.rows, products.names)):
            st.warning(f"Check {count_text(len(doubts), 'row')}.", icon=":material/warning:")
            table(doubts, "The rows to check", words=list(doubts.columns))


def _save(workspace: Workspace, found: GroupImport) -> None:
    workspace.save_groups(found.groups, found.dissolved, found.renamed)
    changed = count_text(len(found.groups) + len(found.dissolved), "group")
    st.toast(f"Changed {changed}. Undo takes the import back.", icon=":material/check:")
    if found.groups:
        open_group(workspace, next(iter(found.groups)))
