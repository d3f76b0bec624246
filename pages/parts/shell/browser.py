"""What carries a visitor from one Streamlit session to the next: after a refresh, or a restart."""

import re
import secrets
from urllib.parse import quote, unquote

import streamlit as st

_CHANGED = "_cookies"
_HIDDEN = (
    '<style>[data-testid="stLayoutWrapper"]:has(> .st-key-backstage) { display: none }</style>'
)
# Streamlit reads cookies but cannot set them. Without an expiry they go when the browser closes.
_SCRIPT = """<script>for (const cookie of {cookies}) document.cookie =
  cookie + "; Path=/; SameSite=Strict" + (location.protocol == "https:" ? "; Secure" : "")
</script>"""
# Two tabs that open at once each make up an identity. The later one starts again with the other's.
# The mark stops that from going on for ever where a proxy withholds cookies.
_IDENTIFYING = """<script>{{
const held = document.cookie.match(/\\b{name}=([0-9a-f]{{32}})(;|$)/)?.[1] ?? "{identity}";
document.cookie = `{name}=${{held}}; Path=/; SameSite=Lax; Max-Age={seconds}`
  + (location.protocol == "https:" ? "; Secure" : "");
if (held !== "{identity}" && sessionStorage.restartedFor !== held) {{
  sessionStorage.restartedFor = held;
  location.reload();
}}
window.otherTabs ??= new BroadcastChannel("eoq");
otherTabs.onmessage = () => location.reload();
}}</script>"""
_SECONDS_AN_IDENTITY_LASTS = 7 * 24 * 3600


def identity() -> str:
    """A secret that all of this browser's tabs share, and that no address carries."""
    if "_browser" not in st.session_state:
        sent = recall("browser")
        is_ours = re.fullmatch("[0-9a-f]{32}", sent)
        st.session_state["_browser"] = sent if is_ours else secrets.token_hex(16)
    return st.session_state["_browser"]


def reload_other_tabs() -> None:
    st.html("<script>otherTabs.postMessage('')</script>", unsafe_allow_javascript=True)


def cookie_name(name: str) -> str:
    return f"eoq_{name}"


def recall(name: str) -> str:
    changed = st.session_state.get(_CHANGED, {})
    sent = st.context.cookies.get(cookie_name(name))
    return changed.get(name, unquote(sent) if isinstance(sent, str) else "")


def remember(name: str, value: str) -> None:
    st.session_state.setdefault(_CHANGED, {})[name] = value


def forget(name: str) -> None:
    """Stop handing the browser this tab's value, since another tab may set a newer one."""
    st.session_state.get(_CHANGED, {}).pop(name, None)


def keep_in_step() -> None:
    """Hand the browser what `remember` was given, and have it redraw when it reconnects."""
    st.html(_HIDDEN)
    with st.container(key="backstage"):
        _redraw_on_reconnecting()
        identifying = _IDENTIFYING.format(
            name=cookie_name("browser"), identity=identity(), seconds=_SECONDS_AN_IDENTITY_LASTS
        )
        st.html(identifying, unsafe_allow_javascript=True)
        if changed := st.session_state.get(_CHANGED):
            # Quoting leaves nothing that could end the string or the script.
            cookies = [
                f"{cookie_name(name)}={quote(value, safe='')}" for name, value in changed.items()
            ]
            st.html(_SCRIPT.format(cookies=cookies), unsafe_allow_javascript=True)


@st.fragment(run_every=24 * 3600)
def _redraw_on_reconnecting() -> None:
    """A browser that reconnects runs the page again only if the page has a timed fragment.

    Otherwise the first edit after a restart, or a laptop's sleep, would reach a new session that
    has no callback for it yet, and be lost without a word.
    """
