"""The gate in front of every page."""

from collections.abc import Mapping
from typing import Any, NoReturn

import streamlit as st
from streamlit.errors import StreamlitSecretNotFoundError

from eoq_core.workspace import serving
from eoq_core.workspace.editor import system_user

LONGEST_VISITOR_NAME = 60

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


def require_access() -> None:
    """Returns only if the visitor may go on. The URL is left alone, so a deep link survives."""
    mode = serving.chosen_mode()
    if mode == "local" and not serving.is_loopback(st.get_option("server.address")):
        _refuse(_NOT_CHOSEN)
    if mode != "share":
        return
    login = _login_settings()
    if not login and not serving.passphrase():
        _refuse(_UNPROTECTED)
    if login and not logged_in():
        _ask_to_log_in(login)
    if serving.passphrase() and not st.session_state.get("_admitted"):
        _ask_for_passphrase()


def logged_in() -> bool:
    return bool(st.user.get("is_logged_in"))


def visitor() -> str:
    """Who the history says made this session's changes."""
    if logged_in():
        return str(st.user.get("name") or st.user.get("email") or st.user.get("sub"))
    unnamed = system_user() if serving.chosen_mode() == "local" else "A visitor"
    return st.session_state.get("_visitor") or unnamed


def name_visitor(name: str) -> None:
    st.session_state["_visitor"] = " ".join(name.split())[:LONGEST_VISITOR_NAME]


def _login_settings() -> Mapping[str, Any]:
    try:
        return st.secrets.get("auth", {})
    except StreamlitSecretNotFoundError:
        return {}


def _refuse(reason: str) -> NoReturn:
    st.title("Not open to visitors", anchor=False)
    st.error(reason, icon=":material/lock:")
    st.stop()


def _ask_to_log_in(login: Mapping[str, Any]) -> NoReturn:
    st.title("Log in", anchor=False)
    st.write("This dashboard is shared with a team. Log in to go on.")
    named = [name for name, section in login.items() if isinstance(section, Mapping)]
    if "client_id" in login:
        st.button("Log in", type="primary", on_click=st.login)
    for provider in (name for name in named if "client_id" in login[name]):
        st.button(f"Log in with {provider.title()}", on_click=st.login, args=(provider,))
    st.stop()


def _ask_for_passphrase() -> NoReturn:
    with st.container(horizontal_alignment="center"), st.container(width=440):
        st.title("Enter the passphrase", anchor=False)
        st.write(
            "This dashboard is shared with a team. Whoever runs it can tell you the passphrase."
        )
        with st.form("gate"):
            st.text_input(
                "Passphrase", type="password", autocomplete="current-password", key="_guess"
            )
            if not logged_in():
                st.text_input(
                    "Your name, shown beside your changes",
                    max_chars=LONGEST_VISITOR_NAME,
                    autocomplete="name",
                    key="_given_name",
                )
            st.form_submit_button("Open the dashboard", type="primary", on_click=_check_guess)
        if st.session_state.get("_admitted") is False:
            st.error("That is not the passphrase. Try again.", icon=":material/lock:")
    st.stop()


def _check_guess() -> None:
    guess, st.session_state["_guess"] = st.session_state["_guess"], ""
    st.session_state["_admitted"] = serving.is_passphrase(guess, st.context.ip_address)
    name_visitor(st.session_state.get("_given_name", ""))
