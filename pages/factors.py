"""Step 3: what share of a product's buyers move to each substitute."""

import streamlit as st

from eoq_core.output.charts.evidence import factor_evidence
from eoq_core.output.text.factors import (
    contradictions,
    factor_answer,
    factor_basis,
    lack_text,
    strongest_factor,
)
from pages.parts.baskets.pair_choice import PairChoice
from pages.parts.factors.factor_editor import assumed_share, factor_editor, method_choice
from pages.parts.factors.past_stockouts import past_stockouts
from pages.parts.shell.frame import answer, screen
from pages.parts.shell.showing import chart, folded
from pages.parts.shell.text import plain

with screen("factors") as view:
    workspace, results = view.workspace, view.results
    products = workspace.groups[view.choose_group()]
    with st.spinner("Measuring what sold during past stockouts", show_time=True):
        analysis, factors = (
            results.substitutes.analysis(products),
            results.substitutes.factors(products),
        )
    labels = results.substitutes.labels(products)
    choice = PairChoice("factor", labels, strongest_factor(factors))
    source, target = choice.pair
    answer(factor_answer(factors, labels, choice.pair))

    factor_editor(workspace, factors, choice)
    with st.container():
        for sentence in contradictions(factors, labels):
            st.warning(plain(sentence), icon=":material/warning:")
        if workspace.example == "published":
            st.write("The paper has no sales to show. It states its factors, in Table 2.")
        elif (lack := lack_text(analysis)) and (factors["kind"] == "assumed").any():
            st.info(plain(lack), icon=":material/info:")
        assumed_share(workspace, factors)

    choice.lists("Runs out", "Bought instead")
    history = analysis.history(source, target)
    if (sales := results.inputs.sales) and not history.empty:
        inferred = analysis.evidence.stock is None
        st.write(plain(factor_basis(factors, choice.pair, inferred=inferred)))
        figure = factor_evidence(history, labels[source], labels[target], sales.period)
        chart(figure, "The substitute's sales, with stockouts shaded", key="evidence")

    past_stockouts(workspace, analysis, labels)
    with folded("The method and its formula", "function", key="method") as section:
        if section.open:
            method_choice(workspace, analysis, labels, choice.pair)
