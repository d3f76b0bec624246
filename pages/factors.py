"""Step 3: what share of a product's buyers move to each substitute."""

import streamlit as st

from eoq_core.output.charts.evidence import factor_evidence
from eoq_core.output.charts.matrices import factor_map, map_key
from eoq_core.output.text.substitutes import (
    contradictions,
    estimates_table,
    factor_answer,
    strongest_factor,
)
from pages.parts.baskets.pair_choice import PairChoice
from pages.parts.factors.factor_editor import assumed_share, factor_editor, method_choice
from pages.parts.factors.past_stockouts import past_stockouts
from pages.parts.shell.frame import answer, screen
from pages.parts.shell.showing import chart, folded, table
from pages.parts.shell.text import plain

with screen("factors") as view:
    workspace, results = view.workspace, view.results
    products = workspace.groups[view.choose_group()]
    with st.spinner("Measuring what sold during past stockouts"):
        analysis, factors = results.analysis(products), results.factors(products)
    labels = results.labels(products)
    choice = PairChoice("factor_map", labels, strongest_factor(factors))
    source, target = choice.pair
    answer(factor_answer(factors, labels, choice.pair))

    picture, evidence = choice.places()
    with picture:
        choice.heat_map(factor_map(factors, labels, choice.pair), "Where each product's buyers go")
        st.caption(
            f"Percent of buyers. Click for evidence. ≈: assumed. ✎: edited.{map_key(labels)}"
        )
    with evidence:
        choice.lists("Runs out", "Bought instead")
        history = analysis.history(source, target)
        if workspace.sales and not history.empty:
            figure = factor_evidence(
                history, labels[source], labels[target], workspace.sales.period
            )
            chart(figure, "The substitute's sales, with stockouts shaded", key="evidence")
        if workspace.example == "published":
            st.write("The paper has no sales to show. It states its factors, in Table 2.")
        elif analysis.lacks and (factors["kind"] == "assumed").any():
            st.info(plain(analysis.lacks), icon=":material/info:")

    factor_editor(workspace, factors, choice)
    with st.container():
        for sentence in contradictions(factors, labels):
            st.warning(plain(sentence), icon=":material/warning:")
        assumed_share(workspace, factors)
    if workspace.sales is not None:
        estimates = estimates_table(factors, labels)
        table(estimates, "Each factor's basis", words=["Bought instead", "Basis"])
        st.caption("The paper's formula is there to compare. Seasons and promotions mislead it.")

    past_stockouts(workspace, analysis, labels)
    with folded("The method and its formula", "function", key="method") as section:
        if section.open:
            method_choice(workspace, analysis, labels, choice.pair)
