"""Making, changing, importing and deleting groups."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from eoq_core.intake.options import Upload
from eoq_core.output.spreadsheets import exact_bytes, exact_extension
from eoq_core.steps.groups import group_fault, groups_table, unused_name
from eoq_core.steps.suggestions import group_name
from eoq_core.workspace import Workspace
from eoq_core.workspace.names import LONGEST_NAME
from pages.parts.asking import ask_name, confirm
from pages.parts.editing import attempt, on_edit, refusals
from pages.parts.group_members import MemberList
from pages.parts.navigation import choose
from pages.parts.text import plain


def toolbar(workspace: Workspace) -> None:
    groups = workspace.groups
    with st.container(horizontal=True):
        if groups:
            st.button("New group", icon=":material/add:", on_click=_draft, args=(workspace, ()))
        if st.button("Import groups", icon=":material/upload:"):
            _ask_for_file(workspace)
        if groups:
            table = groups_table(groups)
            extension = exact_extension(table["group"], table["product"])
            st.download_button(
                "Download",
                lambda: exact_bytes(table, extension),
                f"groups.{extension}",
                icon=":material/download:",
            )


def stored_group(workspace: Workspace, name: str, catalogue: pd.DataFrame) -> None:
    """A group whose every change is saved at once."""
    products = workspace.groups[name]

    def rename(new_name: str) -> None:
        workspace.rename_group(name, new_name)
        choose(group=new_name.strip())

    with st.container(border=True):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.markdown(f"#### {plain(name)}", width="stretch", anchors=False)
            if st.button("Rename", icon=":material/edit:", type="tertiary"):
                ask_name("Rename the group", "Rename", rename, name)
            if st.button("Delete", icon=":material/delete:", type="tertiary"):
                confirm(
                    f"Delete {name}?",
                    "Its products stay, and so do your edits to their factors. "
                    "You can undo this on the Workspace screen.",
                    "Delete the group",
                    lambda: workspace.delete_group(name),
                )
        if fault := group_fault(name, products, workspace.known_products):
            st.warning(plain(fault), icon=":material/warning:")
        MemberList(
            workspace, catalogue, name, products, lambda kept: workspace.save_group(name, kept)
        ).draw()


def new_group(workspace: Workspace, catalogue: pd.DataFrame) -> None:
    """A group that is kept in this tab until it is saved, since it starts with too few products."""
    products = [each for each in _drafts().get(workspace.name, ()) if each in catalogue.index]
    proposed = group_name(catalogue.loc[products]) if products else "New group"
    proposed = unused_name(proposed, workspace.groups)

    def save() -> None:
        name = st.session_state["draft_name"].strip() or proposed
        add_group(workspace, name, products)
        st.session_state["draft_name"] = ""

    with st.container(border=True):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            st.text_input(
                "Name of the new group",
                placeholder=proposed,
                max_chars=LONGEST_NAME,
                key="draft_name",
            )
            st.button("Save group", type="primary", on_click=on_edit(save, "draft"))
            if workspace.groups:
                st.button("Cancel", on_click=_drop_draft, args=(workspace,))
        refusals("draft")
        MemberList(
            workspace, catalogue, None, products, lambda kept: _draft(workspace, kept)
        ).draw()


def add_group(workspace: Workspace, name: str, products: Sequence[str]) -> None:
    """Save a new group, never over another of that name, and show it."""
    name = unused_name(name, workspace.groups)
    workspace.save_group(name, products)
    _drop_draft(workspace)
    choose(group=name, scenario=None)
    st.toast(plain(f"Saved the group {name}."), icon=":material/check:")


def is_drafting(workspace: Workspace) -> bool:
    return workspace.name in _drafts()


def _draft(workspace: Workspace, products: Sequence[str]) -> None:
    _drafts()[workspace.name] = products


def _drop_draft(workspace: Workspace) -> None:
    _drafts().pop(workspace.name, None)


def _drafts() -> dict[str, Sequence[str]]:
    return st.session_state.setdefault("_group_drafts", {})


@st.dialog("Import groups")
def _ask_for_file(workspace: Workspace) -> None:
    st.write(
        "A CSV or Excel file with a `group` and a `product` column, one row for each product of "
        "a group. A group of the same name is replaced; the others stay."
    )
    file = st.file_uploader("Groups file", key="groups_file")
    if file is None:
        return
    upload = Upload(file.name, file.getvalue())
    if attempt(lambda: _import(workspace, upload), "import"):
        st.rerun()
    refusals("import")


def _import(workspace: Workspace, upload: Upload) -> None:
    account = workspace.add("groups", upload)
    _drop_draft(workspace)
    st.toast(plain(" ".join([account.summary(), *account.notes])), duration="long")
