"""Scripts that correct what Streamlit does in the browser."""

from pathlib import Path

import streamlit as st

# Streamlit adds to the browser's history whenever the query is set, so Back would seem to stick.
_ONE_ENTRY_A_SCREEN = """<script>
history.pushState = (state, title, url) => {
  const stays = new URL(url, location.href).pathname === location.pathname;
  History.prototype[stays ? "replaceState" : "pushState"].call(history, state, title, url);
};
</script>"""
_CLICKS = f"""<style>.click-waits * {{ cursor: progress !important }}</style>
<script>{Path(__file__).with_name("clicks.js").read_text(encoding="utf-8")}</script>"""

# A table selects no other cell once it has seen the mouse leave, so a column of numbers typed
# with Enter would be lost. While it has the keyboard, it is shown a mouse on its first cell.
_KEEP_TABLES_AWAKE = """<script>
if (window.tableWaker === undefined) {
  window.tableWaker = 0;
  const wake = () => {
    const table = document.activeElement?.closest('[data-testid="stDataFrame"]');
    const canvas = table?.querySelector("canvas");
    if (!canvas || table.matches(":hover")) return;
    const {left, top} = canvas.getBoundingClientRect();
    const place = {clientX: left + 20, clientY: top + 50, pointerType: "mouse", bubbles: true};
    canvas.dispatchEvent(new PointerEvent("pointermove", place));
  };
  for (const kind of ["pointermove", "focusin"]) addEventListener(kind, event => {
    if (!event.isTrusted || event.buttons) return;
    clearTimeout(window.tableWaker);
    window.tableWaker = setTimeout(wake, 30);
  }, true);
}
</script>"""


def mend_browser() -> None:
    scripts = _ONE_ENTRY_A_SCREEN + _CLICKS + _KEEP_TABLES_AWAKE
    st.html(scripts, unsafe_allow_javascript=True)
