"""Presentation mode: a guided story of either example, for a projector."""

import streamlit as st

from eoq_core.examples.copies import TITLES
from eoq_core.paths import DASHBOARD
from pages.parts.present import open_as_told, present
from pages.parts.shell.access import workshop_mode
from pages.parts.shell.frame import answer, screen
from pages.parts.shell.navigation import choose, go_to

OFFERS = {
    "published": "Two products over twelve weeks, with sums that a room can do in its head.",
    "demo": "Simulated sales: the factors are measured, and then checked against the truth.",
}
# A clone has run.py and no `eoq` command; an installed package has the reverse.
COMMAND = "python run.py" if (DASHBOARD / "run.py").exists() else "eoq app"

example = st.query_params.get("example", "")
with screen("present", bare=example in OFFERS) as view:
    if example in OFFERS:
        # Someone's own workspace stays open: only an example gives way to another.
        pressed = present(example, explore=view.opened is None or bool(view.opened.example))
        if pressed == "explore":
            open_as_told(example)
        elif pressed == "leave":
            go_to("present")
    else:
        answer("Tell the five steps in about five minutes, on a projector.")
        for place, (kind, offer) in zip(st.columns(2), OFFERS.items(), strict=True):
            with place.container(border=True, height="stretch", vertical_alignment="distribute"):
                st.markdown(f"**{TITLES[kind]}**  \n{offer}")
                st.button(
                    f"Present the {TITLES[kind].lower()}",
                    icon=":material/co_present:",
                    type="primary",
                    width="stretch",
                    on_click=choose,
                    kwargs={"example": kind},
                )
        invitation = f"- To let the room follow along, start with `{COMMAND} --workshop`."
        st.markdown(
            "- The arrow keys or a clicker turn the slides, and Esc leaves.\n"
            "- The slides show the examples without your edits, so everyone sees the same figures. "
            "What you have open stays open.\n" + invitation * (not workshop_mode())
        )
