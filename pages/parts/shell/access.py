"""The gate in front of every page."""

import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import streamlit as st
from streamlit import config
from streamlit.errors import StreamlitSecretNotFoundError

from eoq_core.errors import InputError
from eoq_core.workspace import serving
from eoq_core.workspace.edits.editor import system_user
from pages.parts.shell import browser
from pages.parts.shell.guards import put_guards_in_place

LONGEST_VISITOR_NAME = 60

_SHARED = "This inventory dashboard is shared with a team."
_NOT_CHOSEN = (
    "This dashboard is listening beyond its own computer, but nobody chose to share it. "
    "Start it with `eoq app`, `eoq app --share` or `eoq app --workshop`."
)
_UNPROTECTED = (
    "Sharing needs a passphrase or a login, and neither is set up. "
    f"Set `{serving.PASSPHRASE_VARIABLE}` and start the dashboard again."
)


def workshop_mode() -> bool:
    return serving.chosen_mode() == "workshop"


def sharing() -> bool:
    return serving.chosen_mode() == "share"


def require_access() -> None:
    """Returns only if the visitor may go on. The URL is left alone, so a deep link survives."""
    browser.keep_in_step()
    try:
        put_guards_in_place(serving.chosen_mode())
    except InputError as error:
        _refuse(str(error))
    if serving.chosen_mode() == "local":
        if not serving.is_loopback(config.get_option("server.address")):
            _refuse(_NOT_CHOSEN)
    elif sharing():
        login = _login_settings()
        if not login and not serving.passphrase():
            _refuse(_UNPROTECTED)
        if st.session_state.pop("_logging_out", False):
            browser.reload_other_tabs()
        since = st.session_state.setdefault("_opened_at", time.time())
        if logged_in() and serving.logged_out_since(browser.identity(), since):
            st.logout()  # Streamlit's own login ends only in the tab that asks for that.
            st.stop()
        if login and not logged_in():
            _ask_to_log_in(login)
        if not serving.admits(browser.recall("ticket")):
            _obtain_ticket()


def logged_in() -> bool:
    return bool(st.user.get("is_logged_in"))


def log_out() -> None:
    serving.log_out(browser.recall("ticket"))
    browser.remember("ticket", "")
    st.session_state["_logging_out"] = True


def require_ticket() -> None:
    """For an edit, whose callback runs before the page gets as far as its gate."""
    if sharing() and not serving.admits(browser.recall("ticket")):
        raise InputError("Your last change was not saved, because you had been signed out.")


def visitor() -> str:
    """Who the history says made this session's changes."""
    if logged_in():
        return str(st.user.get("name") or st.user.get("email") or st.user.get("sub"))
    return _given_name() or (system_user() if serving.chosen_mode() == "local" else "A visitor")


def name_visitor(name: str) -> None:
    browser.remember("name", name)


def _obtain_ticket() -> None:
    """Downloads need a ticket too, so a login alone also gets one."""
    if serving.passphrase():
        browser.forget("ticket")
        _ask_for_passphrase()
    else:
        browser.remember("ticket", serving.new_ticket(browser.identity()))
        st.rerun()


def _given_name() -> str:
    name = "".join(mark if mark.isprintable() else " " for mark in browser.recall("name"))
    return " ".join(name.split())[:LONGEST_VISITOR_NAME]


def _login_settings() -> Mapping[str, Any]:
    try:
        return st.secrets.get("auth", {})
    except StreamlitSecretNotFoundError:
        return {}


@contextmanager
def _gate(title: str) -> Iterator[None]:
    """A screen that stands in for the page."""
    st.space("large")
    with st.container(horizontal_alignment="center"), st.container(width=420):
        st.title(title, anchor=False)
        yield
    st.stop()


def _refuse(reason: str) -> None:
    with _gate("Not open to visitors"):
        st.error(reason, icon=":material/lock:")


def _ask_to_log_in(login: Mapping[str, Any]) -> None:
    with _gate("Log in"):
        st.write(f"{_SHARED} Log in with your work account.")
        if "client_id" in login:
            st.button("Log in", type="primary", on_click=st.login)
        for provider, section in login.items():
            if isinstance(section, Mapping) and "client_id" in section:
                st.button(f"Log in with {provider.title()}", on_click=st.login, args=(provider,))


def _ask_for_passphrase() -> None:
    with _gate("Enter the passphrase"):
        st.write(f"{_SHARED} Whoever runs it can tell you the passphrase.")
        with st.form("gate", border=False):
            st.text_input(
                "Passphrase", type="password", autocomplete="current-password", key="_guess"
            )
            if not logged_in():
                st.text_input(
                    "Your name, shown beside your changes",
                    _given_name(),
                    max_chars=LONGEST_VISITOR_NAME,
                    autocomplete="name",
                    key="_given_name",
                )
            st.form_submit_button("Open the dashboard", type="primary", on_click=_check_guess)
        if st.session_state.pop("_guessed_wrong", False):
            st.error("That is not the passphrase. Try again.", icon=":material/lock:")


def _check_guess() -> None:
    guess, st.session_state["_guess"] = st.session_state["_guess"], ""
    if serving.is_passphrase(guess, st.context.ip_address):
        browser.remember("ticket", serving.new_ticket(browser.identity()))
        name_visitor(st.session_state.get("_given_name", ""))
    else:
        st.session_state["_guessed_wrong"] = True
