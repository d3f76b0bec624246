"""What a browser keeps across a refresh, which starts a new Streamlit session."""

from urllib.parse import quote, unquote

import streamlit as st

_CHANGED = "_cookies"
# Streamlit reads cookies but cannot set them. Without an expiry they go when the browser closes.
_SCRIPT = """<span id="eoq-cookies"></span>
<style>.stElementContainer:has(#eoq-cookies) {{ display: none }}</style>
<script>for (const cookie of {cookies}) document.cookie =
  cookie + "; Path=/; SameSite=Strict" + (location.protocol == "https:" ? "; Secure" : "")
</script>"""


def recall(name: str) -> str:
    changed = st.session_state.get(_CHANGED, {})
    sent = st.context.cookies.get(f"eoq_{name}")
    return changed.get(name, unquote(sent) if isinstance(sent, str) else "")


def remember(name: str, value: str) -> None:
    st.session_state.setdefault(_CHANGED, {})[name] = value


def send() -> None:
    """Hand the browser what `remember` was given."""
    if changed := st.session_state.get(_CHANGED):
        # Quoting leaves nothing that could end the string or the script.
        cookies = [f"eoq_{name}={quote(value, safe='')}" for name, value in changed.items()]
        st.html(_SCRIPT.format(cookies=cookies), unsafe_allow_javascript=True)
