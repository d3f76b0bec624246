"""Step 4: inject events, and see where the demand goes."""

import streamlit as st

from eoq_core.output.charts.flows import demand_sankey
from eoq_core.output.text.stockout import (
    demand_note,
    demand_table,
    demand_working,
    printed_flows,
    stockout_answer,
)
from pages.parts.baskets.rules import companions_at_risk
from pages.parts.product.links import product_addresses
from pages.parts.product.terms import case_terms, checked_scenario
from pages.parts.reorder.scenario_settings import scenario_notes
from pages.parts.shell.frame import answer, screen
from pages.parts.shell.showing import chart, folded, lines, table
from pages.parts.shell.text import plain
from pages.parts.stockout.case import open_case
from pages.parts.stockout.outages import location_choice, outage_editor, record_status

with screen("stockout") as view:
    case = open_case(view)
    with view.corner:
        location_choice(case)
    checked_scenario(case)
    comparison = case.comparison
    answer(stockout_answer(comparison))
    outage_editor(case)
    record_status(case)

    with st.container():
        if printed_flows(comparison.flows)["units"].any():
            sankey = demand_sankey(case.scenario, comparison.flows)
            chart(sankey, "Where the buyers go while the shelf is empty", key="flows")
    table(demand_table(comparison), "Usual and new demand", links=product_addresses(case.scenario))
    if note := f"{demand_note(comparison)} {case.neighbours_note}".strip():
        st.caption(plain(note))
    out = comparison.demand.loc[comparison.stockout.out, "product"].tolist()
    companions_at_risk(view.results, case.scenario.codes, out)
    scenario_notes(case)

    case_terms(case)
    if not case.scenario.only_moves_demand:
        with folded("The formula", "function", key="formula") as fold:
            if fold.open:
                st.write("New demand = demand + factor × demand of each product that is out.")
                lines(demand_working(comparison))
