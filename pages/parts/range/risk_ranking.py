"""The outages that would hurt most. Each opens as a scenario in step 5."""

from typing import Any

import pandas as pd
import streamlit as st

from eoq_core.output.charts.losses import loss_chart
from eoq_core.output.text.range_tables import for_download, risk_rows
from eoq_core.output.text.risks import risk_headline, risk_notes, subject_of
from eoq_core.planning.what_if import RANKED_DELAY
from eoq_core.workspace.edits.names import LONGEST_NAME
from pages.parts.orders.filters import MOST_SHOWN, height_of, terms_of
from pages.parts.product.links import product_column
from pages.parts.range import listing
from pages.parts.shell.editing import button_column
from pages.parts.shell.frame import View
from pages.parts.shell.navigation import go_to
from pages.parts.shell.showing import chart, progress_bar

_DELAYS = (14, RANKED_DELAY, 56)
_OPENED = "_opened_risk"


def risk_ranking(view: View) -> None:
    if name := st.session_state.pop(_OPENED, None):
        go_to("reorder", scenario=name)
    headline, currency = st.container(gap="xsmall"), view.workspace.settings.currency
    with headline:
        terms = terms_of(view)
    choices = st.container(horizontal=True, vertical_alignment="center")
    with choices:
        days = listing.span_choice("Deliveries stop tomorrow for", _DELAYS, RANKED_DELAY, "days")
        location = listing.location_choice(terms.locations, "Where each sells most", 210)
        by = listing.by_product_or_supplier(terms.values["supplier"], "risks_by")
    with headline:
        with progress_bar() as progress:
            ranking = view.results.plans.risks(location, days, by, progress)
        labels = view.results.substitutes.product_labels()
        listing.opening(
            risk_headline(ranking, currency, labels), risk_notes(ranking, currency, labels)
        )
    with choices:
        listing.download("Outages", for_download(ranking), f"outages-{view.results.today}")

    rows = ranking.head(MOST_SHOWN).set_index(by, drop=False)
    shown, costly = risk_rows(rows, labels), rows["net_cost"] > 0
    if costly.any():
        figure = loss_chart(rows[costly], shown["name"][costly], currency)
        chart(figure, "The outages that would cost most", key="risks")
    columns: dict[str, Any] = {
        "open": button_column(
            "Scenario", rows, lambda risk: _open(view, risk), key="open_risk", width=75
        ),
        "name": product_column(rows, key="open_late", label="If this is late", width=220)
        if by == "product"
        else "If this is late",
        "location": "Location",
        **listing.missed_columns(shown, currency),
        "knock_on": listing.amount_column(
            "Knock-on",
            shown["net_cost"],
            currency,
            "The part of the net cost that falls on the substitutes' own buyers.",
        ),
        "hit": "Worst-hit substitute",
        "stock": st.column_config.TextColumn("Stock", width=70),
    }
    with st.container(key="risk_ranking"):
        st.dataframe(
            shown.assign(open="Open").filter(columns),
            hide_index=True,
            column_config=columns,
            placeholder="",
            height=height_of(rows),
            alt="Outages, worst first",
        )
    st.caption(
        "Deliveries stop tomorrow, for one row at a time, and you keep the usual reorder points. "
        "Open a row to see what ordering differently would save."
    )


def _open(view: View, risk: pd.Series) -> None:
    ending = f", {risk['days']} days late"
    subject = subject_of(risk, view.results.substitutes.product_labels())
    name = " ".join(subject.split())[: LONGEST_NAME - len(ending)] + ending
    view.workspace.save_scenario(name, view.results.what_ifs.risk_scenario(name, risk))
    st.session_state[_OPENED] = name
