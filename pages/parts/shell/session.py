"""Which workspace a browser tab has open. The URL names it, so a refresh brings it back.

A private copy belongs to a browser. On a shared server its address says only "my copy of the
demo", so whoever is sent that address gets a copy of their own.
"""

import itertools
from typing import IO

import streamlit as st

from eoq_core.errors import InputError
from eoq_core.examples.copies import TITLES, private_copy
from eoq_core.workspace import Home, Workspace
from eoq_core.workspace.errors import Missing
from eoq_core.workspace.home import is_temporary, temporary_name
from eoq_core.workspace.serving import chosen_mode
from pages.parts.shell import browser
from pages.parts.shell.access import visitor, workshop_mode
from pages.parts.shell.navigation import choose
from pages.parts.shell.warming import warm_up_from_page

_HELD = "_workspace"
_PRIVATE = {"~own": None} | {f"~{kind}": kind for kind in TITLES}
"""The address of each private copy, and the example that it holds."""
_NOT_YOURS = (
    "That address leads to a private copy, which only the browser that made it can open, and "
    "which is deleted after a day unused. Open an example, or your own data, from Start."
)


def current_workspace() -> Workspace | None:
    """The open workspace, brought up to date."""
    warm_up_from_page()
    held = st.session_state.get(_HELD)
    address = st.query_params.get("workspace") or (held and _address_of(held))
    if not address:
        return None
    try:
        if held is not None and address in (held.name, _address_of(held)) and _refreshed(held):
            return _hold(held)
        held = _open(address)
    except Missing:
        close()
        raise
    except InputError:
        st.session_state.pop(_HELD, None)
        raise
    if held is None:  # No fault: a presenter who has their own data open has shared a slide.
        close()
        st.toast(_NOT_YOURS, icon=":material/lock:", duration="long")
        return None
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
    return _switch_to(_own_copy(kind))


def reset_example() -> Workspace:
    old = held_workspace()
    if not old.temporary or old.example is None:
        raise InputError("Only a private copy of an example can be reset.")
    Home().delete(old.name)
    return _switch_to(_made_ours(private_copy(Home(), old.example)))


def start_own() -> Workspace:
    """An empty workspace for the visitor's own data."""
    if workshop_mode():
        return _switch_to(_earlier_copy(None) or _made_ours(Home().create(None)))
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
        return _switch_to(_made_ours(Home().import_zip(None, archive)))
    return _switch_to(stored_home().import_zip(name, archive))


def delete(name: str) -> None:
    _home_of(name).delete(name)
    if _HELD in st.session_state and held_workspace().name == name:
        close()


def close() -> None:
    st.session_state.pop(_HELD, None)
    choose(workspace=None, group=None, scenario=None)


def _home_of(name: str) -> Home:
    return Home() if is_temporary(name) else stored_home()


def _refreshed(held: Workspace) -> bool:
    """False if an example's copy has expired, since a fresh one can take its place."""
    try:
        held.refresh()
    except Missing:
        if _PRIVATE.get(_address_of(held)) is None:
            raise
        return False
    return True


def _open(address: str) -> Workspace | None:
    if address in _PRIVATE:
        kind = _PRIVATE[address]
        return _own_copy(kind) if kind else _earlier_copy(None)
    is_ours = address in map(_name_of_copy, _PRIVATE.values())
    if is_temporary(address) and not is_ours and chosen_mode() != "local":
        raise Missing(_NOT_YOURS)
    return _home_of(address).open(address)


def _address_of(workspace: Workspace) -> str:
    if workspace.temporary and chosen_mode() != "local":
        return f"~{workspace.example or 'own'}"
    return workspace.name


def _name_of_copy(example: str | None) -> str:
    return temporary_name(f"{browser.identity()} {example}")


def _earlier_copy(example: str | None) -> Workspace | None:
    name = _name_of_copy(example)
    return Home().open(name) if Home().exists(name) else None


def _own_copy(example: str) -> Workspace:
    return _earlier_copy(example) or _made_ours(private_copy(Home(), example))


def _made_ours(new: Workspace) -> Workspace:
    return Home().put_in_place(new, _name_of_copy(new.example))


def _switch_to(workspace: Workspace) -> Workspace:
    choose(group=None, scenario=None)
    return _hold(workspace)


def _hold(workspace: Workspace) -> Workspace:
    workspace.who = visitor()
    st.session_state[_HELD] = workspace
    choose(workspace=_address_of(workspace))
    return workspace
