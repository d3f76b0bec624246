"""Making, changing and deleting groups."""

from collections.abc import Sequence
from functools import partial

import pandas as pd
import streamlit as st

from eoq_core.errors import InputError
from eoq_core.output.exports.spreadsheets import exact_bytes, exact_extension
from eoq_core.service.results import Results
from eoq_core.steps.step1_groups.groups import group_fault, groups_table, name_among, unused_name
from eoq_core.steps.step1_groups.suggestions import group_name
from eoq_core.workspace import Workspace
from eoq_core.workspace.edits.names import LONGEST_NAME
from pages.parts.groups.group_checks import misfits_of
from pages.parts.groups.group_import import ask_for_groups, import_outcome
from pages.parts.groups.group_members import MemberList
from pages.parts.shell.asking import ask_name, confirm
from pages.parts.shell.editing import on_edit, refusals
from pages.parts.shell.navigation import choose
from pages.parts.shell.row_buttons import row
from pages.parts.shell.text import plain


def toolbar(workspace: Workspace) -> None:
    groups = workspace.groups
    with st.container(horizontal=True):
        if groups and not is_drafting(workspace):
            st.button("New group", icon=":material/add:", on_click=_draft, args=(workspace, ()))
        if st.button("Import groups", icon=":material/upload:"):
            ask_for_groups(workspace, lambda name: _show(workspace, name))
        if groups:
            table = groups_table(groups)
            extension = exact_extension(table["group"], table["product"])
            st.download_button(
                "Download",
                lambda: exact_bytes(table, extension),
                f"groups.{extension}",
                icon=":material/download:",
                on_click="ignore",  # A rerun would revoke the file while it is being fetched.
            )
    import_outcome()


def stored_group(
    workspace: Workspace, results: Results, name: str, catalogue: pd.DataFrame
) -> None:
    """A group whose every change is saved at once."""
    products = workspace.groups[name]

    def rename(new_name: str) -> None:
        workspace.rename_group(name, new_name)
        choose(group=new_name.strip())

    with st.container(border=True):
        with row("group"):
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
        with st.container():
            misfits = [] if fault else misfits_of(results, products)
        save = partial(workspace.save_group, name)
        MemberList(workspace, catalogue, name, products, save, misfits).draw()


def new_group(workspace: Workspace, catalogue: pd.DataFrame) -> None:
    """A group that is kept in this tab until it is saved, since it starts with too few products."""
    products = [each for each in _drafts().get(workspace.name, ()) if each in catalogue.index]
    if _draft_name(workspace):
        _draft(workspace, products)  # A first group is begun without pressing New group.
    proposed = group_name(catalogue.loc[products]) if products else "New group"
    proposed = unused_name(proposed, workspace.groups)

    def save() -> None:
        name = _draft_name(workspace) or proposed
        if taken := name_among(name, workspace.groups):
            raise InputError(f"There is a group named '{taken}' already. Choose another name.")
        workspace.save_group(name, products)
        _drop_draft(workspace)
        _announce(workspace, name)

    with st.container(border=True):
        with st.container(horizontal=True, vertical_alignment="bottom"):
            st.text_input(
                "Name of the new group",
                placeholder=proposed,
                max_chars=LONGEST_NAME,
                key=_name_key(workspace),
                persist_state="session",
                live=True,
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
    _announce(workspace, name)


def is_drafting(workspace: Workspace) -> bool:
    return workspace.name in _drafts()


def unsaved_warning(workspace: Workspace) -> None:
    """Says so while this tab holds a new group that the other steps cannot see."""
    if _has_begun(workspace):
        name = _draft_name(workspace)
        subject = f"The new group “{name}”" if name else "The new group"
        message = f"{subject} is not saved. It counts once you press Save group in step 1."
        st.warning(plain(message), icon=":material/edit_note:")


def _announce(workspace: Workspace, name: str) -> None:
    _show(workspace, name)
    st.toast(plain(f"Saved the group {name}."), icon=":material/check:")


def _show(workspace: Workspace, name: str) -> None:
    """Open a group, unless that would throw away work on a new one."""
    if not _has_begun(workspace):
        _drafts().pop(workspace.name, None)
    choose(group=name, scenario=None)


def _has_begun(workspace: Workspace) -> bool:
    return is_drafting(workspace) and bool(_drafts()[workspace.name] or _draft_name(workspace))


def _name_key(workspace: Workspace) -> str:
    return f"draft_name-{workspace.name}"


def _draft_name(workspace: Workspace) -> str:
    return st.session_state.get(_name_key(workspace), "").strip()


def _draft(workspace: Workspace, products: Sequence[str]) -> None:
    _drafts()[workspace.name] = products


def _drop_draft(workspace: Workspace) -> None:
    _drafts().pop(workspace.name, None)
    st.session_state[_name_key(workspace)] = ""


def _drafts() -> dict[str, Sequence[str]]:
    return st.session_state.setdefault("_group_drafts", {})
