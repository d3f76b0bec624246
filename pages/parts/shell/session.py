"""Which workspace a browser tab has open. The URL names it, so a refresh brings it back."""

import itertools
from typing import IO

import streamlit as st

from eoq_core.errors import InputError
from eoq_core.examples.copies import private_copy
from eoq_core.workspace import Home, Workspace
from eoq_core.workspace.errors import Missing
from eoq_core.workspace.home import is_temporary
from pages.parts.shell import browser
from pages.parts.shell.access import visitor, workshop_mode
from pages.parts.shell.navigation import choose
from pages.parts.shell.warming import warm_up_from_page

_HELD = "_workspace"


def current_workspace() -> Workspace | None:
    """The open workspace, brought up to date."""
    warm_up_from_page()
    held = st.session_state.get(_HELD)
    name = st.query_params.get("workspace") or (held and held.name)
    if not name:
        return None
    try:
        if held is not None and held.name == name:
            held.refresh()
        else:
            held = _home_of(name).open(name)
    except Missing:
        close()
        raise
    except InputError:
        st.session_state.pop(_HELD, None)
        raise
    return _hold(held)


def held_workspace() -> Workspace:
    """The workspace as it was last shown. A callback edits this, so that conflicts are seen."""
    if _HELD not in st.session_state:
        raise InputError("Nothing is open. Open an example, or your own data, from Start.")
    return st.session_state[_HELD]


def stored_home() -> Home:
    """The only way from a page to the stored workspaces."""
    if workshop_mode():
        raise Missing("Saved workspaces are not available in this workshop. Open an example.")
    return Home(who=visitor())


def open_stored(name: str) -> Workspace:
    return _switch_to(stored_home().open(name))


def create_stored(name: str) -> Workspace:
    return _switch_to(stored_home().create(name))


def open_example(kind: str) -> Workspace:
    """This visitor's copy of the "published" or "demo" example, with any edits made so far."""
    return _switch_to(_earlier_copy(kind) or private_copy(Home(), kind))


def reset_example() -> Workspace:
    old = held_workspace()
    if not old.temporary or old.example is None:
        raise InputError("Only a private copy of an example can be reset.")
    fresh = _switch_to(private_copy(Home(), old.example))
    Home().delete(old.name)
    return fresh


def start_own() -> Workspace:
    """An empty workspace for the visitor's own data."""
    if workshop_mode():
        return _switch_to(_earlier_copy(None) or Home().create(None))
    home = stored_home()
    numbered = (f"My data {number}" for number in itertools.count(2))
    unused = {listing.name for listing in home.listings() if listing.is_empty}
    names = itertools.chain(["My data"], numbered)
    name = next(name for name in names if name in unused or not home.exists(name))
    return _switch_to(home.open(name) if name in unused else home.create(name))


def save_as(name: str) -> Workspace:
    return _hold(stored_home().copy(held_workspace(), name))


def rename_open(name: str) -> Workspace:
    return _hold(stored_home().rename(held_workspace().name, name))


def import_zip(name: str, archive: IO[bytes]) -> Workspace:
    if workshop_mode():
        return _switch_to(Home().import_zip(None, archive))
    return _switch_to(stored_home().import_zip(name, archive))


def delete(name: str) -> None:
    _home_of(name).delete(name)
    if st.query_params.get("workspace") == name:
        close()


def close() -> None:
    st.session_state.pop(_HELD, None)
    choose(workspace=None, group=None, scenario=None)


def _home_of(name: str) -> Home:
    return Home() if is_temporary(name) else stored_home()


def _earlier_copy(example: str | None) -> Workspace | None:
    name = browser.recall(f"copy_{example}")
    # A visitor can write any cookie, so it must not name a stored workspace.
    return Home().open(name) if is_temporary(name) and Home().exists(name) else None


def _switch_to(workspace: Workspace) -> Workspace:
    choose(group=None, scenario=None)
    return _hold(workspace)


def _hold(workspace: Workspace) -> Workspace:
    workspace.who = visitor()
    st.session_state[_HELD] = workspace
    if workspace.temporary:
        browser.remember(f"copy_{workspace.example}", workspace.name)
    choose(workspace=workspace.name)
    return workspace
