"""The Workspace screen's parts: the open workspace, its settings, and the stored ones."""

import io
from functools import partial
from pathlib import PurePath

import streamlit as st

from eoq_core.errors import InputError
from eoq_core.output.exports.spreadsheets import file_name
from eoq_core.workspace import Workspace
from eoq_core.workspace.edits.names import LONGEST_NAME
from eoq_core.workspace.home import Listing
from pages.parts.shell import access, session
from pages.parts.shell.asking import ask_name, confirm
from pages.parts.shell.editing import attempt, on_edit, refusals, saved
from pages.parts.shell.text import plain
from pages.parts.workspace.history import when_and_who

_LISTED_WITHOUT_SEARCH = 8


def status(workspace: Workspace | None) -> str:
    if workspace is None:
        return "No workspace is open."
    if not workspace.temporary:
        return f"“{workspace.title}” is saved as you work, with every change in its history."
    keep = "Export it" if access.workshop_mode() else "Save it under a name"
    return f"“{workspace.title}” is private, and is deleted after a day unused. {keep} to keep it."


def actions(workspace: Workspace) -> None:
    with st.container(horizontal=True):
        if not access.workshop_mode() and st.button("Save as", icon=":material/save_as:"):
            suggested = workspace.title if workspace.temporary else f"{workspace.title} (copy)"
            ask_name("Save a copy as a new workspace", "Save", session.save_as, suggested)
        if not workspace.temporary and st.button("Rename", icon=":material/edit:"):
            note = "Bookmarks and nightly jobs that use the old name will need the new one."
            ask_name("Rename this workspace", "Rename", session.rename_open, workspace.title, note)
        st.download_button(
            "Export",
            partial(_exported, workspace),
            file_name=file_name(workspace.title, "zip"),
            mime="application/zip",
            icon=":material/download:",
            on_click="ignore",
            help="One zip with the data, every edit and the history.",
        )
        if access.workshop_mode():
            import_button()
        if workspace.temporary and workspace.example:
            if st.button("Reset", icon=":material/restart_alt:"):
                lost = "Everything that you changed or added in your copy is lost."
                confirm("Reset the example?", lost, "Reset", session.reset_example)
        elif workspace.temporary and st.button("Delete", icon=":material/delete:"):
            _ask_to_delete(workspace.name, workspace.title)


def settings(workspace: Workspace) -> None:
    st.subheader("Settings", anchor=False)
    chosen = workspace.settings
    with st.container(horizontal=True):
        saved(
            st.text_input,
            "Currency",
            chosen.currency,
            lambda currency: workspace.set_settings(currency=currency),
            where="settings",
            max_chars=8,
            placeholder="€, $, CHF",
            help="Shown beside money. Amounts are not converted.",
        )
        if not access.logged_in() and not access.workshop_mode():
            saved(
                st.text_input,
                "Your name",
                access.visitor(),
                access.name_visitor,
                max_chars=access.LONGEST_VISITOR_NAME,
                help="Shown in the history, beside the changes that you make in this browser.",
            )
    refusals("settings")


def stored_workspaces(opened: Workspace | None) -> None:
    st.subheader("Saved workspaces", anchor=False)
    listings = session.stored_home().listings()
    if not listings:
        st.caption("There are none yet.")
    if len(listings) > _LISTED_WITHOUT_SEARCH:
        wanted = st.text_input("Find a workspace", icon=":material/search:").casefold()
        listings = [listing for listing in listings if wanted in listing.name.casefold()]
    for listing in listings:
        _entry(listing, is_open=opened is not None and opened.name == listing.name)
    with st.container(horizontal=True):
        if st.button("New workspace", icon=":material/add:"):
            ask_name("Make an empty workspace", "Make it", session.create_stored)
        import_button()


def import_button() -> None:
    if st.button("Import", icon=":material/upload:", help="Open a zip that Export made."):
        _ask_for_zip()


def _entry(listing: Listing, *, is_open: bool) -> None:
    with st.container(border=True, gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            with st.container(gap=None):
                st.write(f"**{plain(listing.name)}**")
                if listing.problem is None:
                    last = listing.last_change
                    st.caption(plain(when_and_who(last)) if last else "Empty")
            if is_open:
                st.badge("In use", icon=":material/check:")
            else:
                opening = partial(session.open_stored, listing.name)
                st.button("Open", key=f"open-{listing.name}", on_click=on_edit(opening))
            if st.button("Delete", key=f"delete-{listing.name}", type="tertiary"):
                _ask_to_delete(listing.name, listing.name)
        if listing.problem:
            st.warning(plain(listing.problem), icon=":material/warning:")


def _ask_to_delete(name: str, title: str) -> None:
    lost = "Its data, edits and history go for everyone who uses it. This cannot be undone."
    confirm(f"Delete “{title}”?", lost, "Delete for good", partial(session.delete, name))


@st.dialog("Import a workspace")
def _ask_for_zip() -> None:
    with st.form("importing", border=False):
        archive = st.file_uploader("An exported zip", type="zip")
        name = ""
        if not access.workshop_mode():
            name = st.text_input("Name", max_chars=LONGEST_NAME, placeholder="The file's name")
        else:
            st.caption("It replaces your own data, or your copy of the example that it came from.")
        submitted = st.form_submit_button("Import", type="primary", key="imported")

    def bring_in() -> None:
        if archive is None:
            raise InputError("Choose a zip first.")
        with st.spinner("Checking and importing"):
            session.import_zip(name.strip() or PurePath(archive.name).stem, archive)

    if submitted and attempt(bring_in, "import"):
        st.rerun()
    refusals("import")


def _exported(workspace: Workspace) -> io.BytesIO:
    archive = io.BytesIO()
    workspace.export(archive)
    return archive
