"""The outages that would hurt most. Each opens as a scenario in step 5."""

from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from eoq_core.output.text.order_list import label
from eoq_core.output.text.risks import gain_text, risk_chart, risk_headline, risk_note, risk_rows
from eoq_core.planning.risk import DELAY_DAYS, worst_first
from eoq_core.workspace.edits.names import LONGEST_NAME
from pages.parts.orders.filters import MOST_SHOWN, code_column
from pages.parts.product.links import product_column
from pages.parts.shell.editing import attempt
from pages.parts.shell.frame import View, answer
from pages.parts.shell.navigation import go_to
from pages.parts.shell.showing import chart, progress_bar

_DELAYS = (14, DELAY_DAYS, 56)
_ORDERINGS = {"knock_on_loss": "Knock-on loss", "saving": "Gain from adjusting"}


def risk_ranking(view: View) -> None:
    headline = st.container()
    with headline, progress_bar() as progress:
        locations = view.results.inventory.catalogue_terms(progress).locations
    with st.container(horizontal=True):
        days = st.pills(
            "Deliveries stop tomorrow for",
            _DELAYS,
            default=DELAY_DAYS,
            required=True,
            format_func="{} days".format,
        )
        first = st.pills(
            "Rank by",
            _ORDERINGS,
            default="knock_on_loss",
            required=True,
            format_func=_ORDERINGS.__getitem__,
        )
        location = None
        if len(locations) > 1:
            location = st.selectbox(
                "Location", locations, None, placeholder="Where each sells most", width=230
            )
    currency = view.workspace.settings.currency
    with headline:
        with progress_bar() as progress:
            ranking = view.results.plans.risks(location, days, progress)
        names = view.results.substitutes.labels(list(ranking["hit"].unique()))
        answer(risk_headline(ranking, currency, names))
    note = risk_note(ranking)
    ranking = worst_first(ranking, first).head(MOST_SHOWN)
    if ranking["knock_on_loss"].any() or ranking["saving"].any():
        chart(risk_chart(ranking, currency), "The outages that rank highest", key="risks")
    with st.container(key="risk_ranking"):
        _table(view, ranking.assign(hit=ranking["hit"].map(names)), currency)
    st.caption(note)


def _table(view: View, ranking: pd.DataFrame, currency: str) -> None:
    decimals = 0 if ranking["knock_on_loss"].max() >= 100 else 2
    unit = f" ({currency})" if currency else ""

    def money(heading: str, meaning: str) -> Any:
        return st.column_config.NumberColumn(heading + unit, help=meaning, format=f"%,.{decimals}f")

    def open_clicked() -> None:
        _open(view, ranking.iloc[st.session_state["open_risk"]["row"]])

    columns = {
        "open": st.column_config.ButtonColumn(
            "Scenario", key="open_risk", on_click=open_clicked, width=75
        ),
        "code": code_column(ranking),
        "name": product_column(ranking, key="open_late", label="If this is late", width=220),
        "location": "Location",
        "knock_on_loss": money("Knock-on loss", "Sales that its substitutes then run short of."),
        "saving": st.column_config.NumberColumn(
            f"Gain{unit}", help="Profit added by adjusting the reorder points.", width=100
        ),
        "lost_revenue": money(
            "Net lost sales",
            "What its whole group loses. Below 0 if buyers move to dearer products.",
        ),
        "stock": st.column_config.TextColumn("Stock", width=70),
        "hit": "Worst-hit substitute",
    }
    shown = risk_rows(ranking).assign(open="Open")
    st.dataframe(
        # A style puts words in the column and leaves it sortable by number.
        shown.filter(columns).style.format(partial(gain_text, decimals=decimals), "saving", ""),
        hide_index=True,
        column_config=columns,
        placeholder="",
        alt="Outages, worst first",
    )


def _open(view: View, risk: pd.Series) -> None:
    ending = f", {risk['days']} days late"
    name = " ".join(label(risk).split())[: LONGEST_NAME - len(ending)] + ending

    def save() -> None:
        view.workspace.save_scenario(name, view.results.what_ifs.risk_scenario(name, risk))

    if attempt(save):
        go_to("reorder", scenario=name)
