"""Presentation mode: a guided story of an example or of one's own group, for a projector."""

import streamlit as st

from eoq_core.errors import InputError
from eoq_core.examples.copies import TITLES
from eoq_core.paths import DASHBOARD
from pages.parts.present import open_as_told, present_example, present_group
from pages.parts.shell.access import workshop_mode
from pages.parts.shell.frame import View, answer, screen
from pages.parts.shell.navigation import Lacks, choose, go_to
from pages.parts.stockout.case import GroupCase

OFFERS = {
    "published": "Two products over twelve weeks, with sums that a room can do in its head.",
    "demo": "Simulated sales: the factors are measured, and then checked against the truth.",
}
OWN = "own"
# A clone has run.py and no `eoq` command; an installed package has the reverse.
COMMAND = "python run.py" if (DASHBOARD / "run.py").exists() else "eoq app"


def offer(kind: str, title: str, description: str, button: str) -> None:
    with st.container(border=True, height="stretch", vertical_alignment="distribute"):
        st.markdown(f"**{title}**  \n{description}")
        st.button(
            button,
            icon=":material/co_present:",
            type="primary",
            width="stretch",
            on_click=choose,
            kwargs={"example": kind},
        )


def offers(view: View) -> None:
    answer("Tell the five steps in about five minutes, on a projector.")
    has_groups = view.opened is not None and bool(view.opened.groups)
    with st.container(horizontal=True):
        for kind, description in OFFERS.items():
            offer(kind, TITLES[kind], description, f"Present the {TITLES[kind].lower()}")
        if has_groups:
            view.choose_group()
            description = "The group chosen above, with its outage from step 4 and your edits."
            offer(OWN, "Your own group", description, "Present this group")
    hints = [
        "The arrow keys or a clicker turn the slides, and Esc leaves.",
        "The two examples are shown without your edits, so everyone sees the same figures.",
    ]
    if not workshop_mode():
        hints.append(f"To let the room follow along, start with `{COMMAND} --workshop`.")
    st.markdown("\n".join(f"- {hint}" for hint in hints))


def own_story(view: View) -> str | None:
    case = GroupCase(view.workspace, view.results, view.choose_group())
    try:
        return present_group(case)
    except InputError as error:
        raise Lacks(str(error), "stockout") from None


example = st.query_params.get("example", "")
with screen("present", bare=example in OFFERS) as view:
    pressed = None
    if example in OFFERS:
        # Someone's own workspace stays open: only an example gives way to another.
        explore = view.opened is None or bool(view.opened.example)
        pressed = present_example(example, explore=explore)
    elif example == OWN:
        pressed = own_story(view)
    else:
        offers(view)
    if pressed == "leave":
        go_to("present")
    elif pressed == "explore" and example == OWN:
        go_to("reorder", scenario=None)
    elif pressed == "explore":
        open_as_told(example)
