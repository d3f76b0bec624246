"""Making, changing and deleting groups."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from eoq_core.errors import InputError
from eoq_core.output.text.groups import doubt_warning
from eoq_core.steps.step1_groups.groups import group_fault, unused_name
from eoq_core.steps.step1_groups.naming import group_name
from eoq_core.workspace import Workspace
from eoq_core.workspace.edits.names import LONGEST_NAME
from pages.parts.groups.dialogs import check_free, submit
from pages.parts.groups.doubtful_members import removal_buttons
from pages.parts.groups.group_members import MemberList
from pages.parts.groups.product_range import YOURS, ProductRange, show
from pages.parts.shell.asking import ask_name
from pages.parts.shell.editing import key_about, on_edit, refusals
from pages.parts.shell.navigation import choose
from pages.parts.shell.text import plain

_FEWEST_TO_SPLIT = 4


def stored_group(products: ProductRange, name: str) -> None:
    """A group whose every change is saved at once."""
    workspace, members = products.workspace, products.groups[name]

    def rename(new_name: str) -> None:
        workspace.rename_group(name, new_name)
        choose(group=new_name.strip())

    def delete() -> None:
        workspace.delete_group(name)
        choose(group=None, scenario=None)

    with st.container(border=True):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"**{plain(name)}**", width="stretch")
            if st.button("Rename", type="tertiary"):
                ask_name("Rename the group", "Rename", rename, name)
            if len(members) >= _FEWEST_TO_SPLIT and st.button("Split", type="tertiary"):
                _ask_how_to_split(products, name)
            if len(products.groups) > 1 and st.button("Merge", type="tertiary"):
                _ask_what_to_merge(products, name)
            deleted = f"Deleted {name}. Undo brings it back."
            st.button(
                "Delete",
                type="tertiary",
                on_click=on_edit(delete, done=deleted),
                key=key_about("delete", name),
            )
        if fault := group_fault(name, members, products.names or None):
            st.warning(plain(fault), icon=":material/warning:")
        doubts = st.container()
        MemberList(products, name, members, partial(workspace.save_group, name)).draw()
        # Checked last, so that an edit shows at once even in a large group.
        if not fault and products.results.inputs.sales is not None:
            with st.spinner("Checking the group against your sales", show_time=True):
                doubtful = products.results.substitutes.analysis(members).doubtful
            if doubtful:
                labels = products.results.substitutes.labels(members)
                with doubts:
                    st.warning(plain(doubt_warning(labels, doubtful)), icon=":material/warning:")
                    removal_buttons(workspace, name, labels, doubtful)


@st.dialog("Split the group")
def _ask_how_to_split(products: ProductRange, name: str) -> None:
    workspace, members = products.workspace, _members_now(products.workspace, name)
    moved = st.multiselect(
        "Products to move to a new group", members, format_func=products.label, key="to_move"
    )
    proposed = _free_name(products, moved)
    new_name = st.text_input("Its name", placeholder=proposed, max_chars=LONGEST_NAME).strip()

    def split() -> None:
        kept = [code for code in members if code not in moved]
        if min(len(kept), len(moved)) < 2:
            raise InputError("Choose at least two products to move, and leave at least two.")
        check_free(workspace, new_name or proposed)
        workspace.save_groups({name: kept, new_name or proposed: moved})

    submit(workspace, "Split", split)


@st.dialog("Merge groups")
def _ask_what_to_merge(products: ProductRange, name: str) -> None:
    workspace, groups = products.workspace, products.workspace.groups
    members = _members_now(workspace, name)
    others = st.multiselect(
        plain(f"Groups to merge into {name}"),
        [each for each in groups if each != name],
        key="to_merge",
    )

    def merge() -> None:
        if not others:
            raise InputError(f"Choose a group to merge into {name}.")
        merged = dict.fromkeys([*members, *(code for each in others for code in groups[each])])
        workspace.save_groups({name: list(merged)}, replacing=others)

    submit(workspace, "Merge", merge)


def _members_now(workspace: Workspace, name: str) -> tuple[str, ...]:
    """A dialog outlives the run that opened it, and a colleague may have deleted its group."""
    if name not in workspace.groups:
        st.rerun()
    return workspace.groups[name]


def new_group(products: ProductRange) -> None:
    """A group that is kept in this tab until it is saved, since it starts with too few products."""
    workspace = products.workspace
    members = [each for each in _drafts().get(workspace.name, ()) if each in products.names]
    if _draft_name(workspace):
        _draft(workspace, members)  # A first group is begun without pressing New group.
    proposed = _free_name(products, members)

    def save() -> None:
        name = _draft_name(workspace) or proposed
        check_free(workspace, name)
        workspace.save_group(name, members)
        _drop_draft(workspace)
        open_group(workspace, name)
        st.toast(plain(f"Saved the group {name}."), icon=":material/check:")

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
        MemberList(products, None, members, partial(_draft, workspace)).draw()


def begin_group(workspace: Workspace, members: Sequence[str]) -> None:
    """Show the new group, with these products added to any that it has."""
    _draft(workspace, list(dict.fromkeys([*_drafts().get(workspace.name, ()), *members])))
    show(workspace, YOURS)


def open_group(workspace: Workspace, name: str) -> None:
    """Show a group, unless that would throw away work on a new one."""
    if not _has_begun(workspace):
        _drafts().pop(workspace.name, None)
    choose(group=name, scenario=None)
    show(workspace, YOURS)


def is_drafting(workspace: Workspace) -> bool:
    return workspace.name in _drafts()


def unsaved_warning(workspace: Workspace) -> None:
    """Says so while this tab holds a new group that the other steps cannot see."""
    if _has_begun(workspace):
        name = _draft_name(workspace)
        subject = f"The new group “{name}”" if name else "The new group"
        message = f"{subject} is not saved. It counts once you press Save group in step 1."
        st.warning(plain(message), icon=":material/edit_note:")


def _free_name(products: ProductRange, members: Sequence[str]) -> str:
    wanted = group_name(products.catalogue.loc[list(members)]) if members else "New group"
    return unused_name(wanted, products.groups)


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
