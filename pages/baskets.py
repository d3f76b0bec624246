"""Step 2: which pairs of the group depend on each other."""

import streamlit as st

from eoq_core.output.charts.matrices import dependency_map, map_key
from eoq_core.output.text.pairs import (
    MEASURES,
    basket_working,
    known_measures,
    pairs_answer,
    telling_pair,
)
from pages.parts.baskets.family_split import split_offer
from pages.parts.baskets.pair_choice import PairChoice
from pages.parts.baskets.pair_verdict import pair_verdict
from pages.parts.baskets.rules import association_rules
from pages.parts.groups.doubtful_members import removal_buttons
from pages.parts.groups.group_editor import unsaved_warning
from pages.parts.shell.frame import answer, screen
from pages.parts.shell.showing import folded
from pages.parts.shell.text import plain

RESULT = "0 or 1"
LEGEND = (
    "The stronger the colour, the closer the pair, compared with the others in this group. "
    "1: substitutes. 1?: unverified or doubtful. 0: no link. ✎: set by hand."
)

with screen("baskets") as view:
    group = view.choose_group()
    products, substitutes = view.workspace.groups[group], view.results.substitutes
    with st.container():
        unsaved_warning(view.workspace)
    with st.spinner("Weighing baskets, customers and past stockouts", show_time=True):
        analysis = substitutes.analysis(products)
    pairs, dated, families = analysis.pairs, analysis.evidence.dated, analysis.arrangement.families
    answer(pairs_answer(pairs, substitutes.labels(products)))
    removal_buttons(view.workspace, group, substitutes.labels(products), analysis.doubtful)
    split_offer(view, group, families)

    labels = substitutes.labels(analysis.arrangement.order)
    choice = PairChoice("dependencies", labels, telling_pair(pairs))
    picture, evidence = choice.places()
    with evidence:
        pair_verdict(view.workspace, pairs, choice, dated=dated)
    with picture:
        shown, options = RESULT, [RESULT, *known_measures(pairs)]
        if len(options) > 1:
            shown = st.segmented_control(
                "Cells show", options, default=RESULT, required=True, label_visibility="collapsed"
            )
        measure = MEASURES.get(shown)
        st.caption(measure.meaning if measure else LEGEND + map_key(labels))
        matrix = dependency_map(
            substitutes.pairs(products) if measure else pairs,
            labels,
            choice.pair,
            dated=dated,
            measure=measure,
            families=families,
        )
        choice.heat_map(matrix, "Which pairs are substitutes")
    with picture if choice.is_wide else evidence:
        choice.lists("Product", "and product", stacked=not choice.is_wide)

    with folded("Association rules: what each is bought with", "function", key="rules") as section:
        if section.open and (sales := view.results.inputs.sales) and sales.baskets:
            association_rules(view.results, products, choice.pair)
            measured = substitutes.pairs(products)
            st.write(plain(basket_working(measured, labels, choice.pair, sales.baskets.count)))
        elif section.open:
            st.write("These need sales that say which lines were in one basket.")
