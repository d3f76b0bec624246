"""The offer to order each product at the service level that costs least."""

from functools import partial

import streamlit as st

from eoq_core.output.text.replay import least_cost_doubts, least_cost_sentence
from eoq_core.planning.replay.outcome import Replay
from eoq_core.workspace import Workspace
from pages.parts.shell.editing import on_edit, refusals
from pages.parts.shell.navigation import link
from pages.parts.shell.text import plain

_HERE = "adopting"


def least_cost_offer(workspace: Workspace, replay: Replay) -> None:
    with st.container(border=True):
        st.markdown(plain(least_cost_sentence(replay, workspace.settings.currency)))
        for doubt in least_cost_doubts(replay):
            st.caption(plain(doubt))
        if workspace.settings.service_level == "best":
            link("orders", "See the orders, or change the rule")
        else:
            adopt = partial(workspace.set_settings, service_level="best")
            st.button(
                "Order at least cost",
                type="primary"
                if replay.at_least_cost["cost"] < replay.as_set()["cost"]
                else "secondary",
                on_click=on_edit(adopt, _HERE, "The order list now uses these service levels."),
                help="A product with a service level of its own keeps it.",
            )
        refusals(_HERE)
