"""Step 2: which pairs of the group depend on each other."""

import streamlit as st

from eoq_core.output.charts.matrices import dependency_map, map_key
from eoq_core.output.text.pairs import basket_working, pairs_answer, pairs_table, telling_pair
from pages.parts.baskets.pair_choice import PairChoice
from pages.parts.baskets.pair_verdict import pair_verdict
from pages.parts.groups.doubtful_members import removal_buttons
from pages.parts.groups.group_editor import unsaved_warning
from pages.parts.shell.frame import answer, screen
from pages.parts.shell.showing import folded, table
from pages.parts.shell.text import plain

MEASURES = """
- **Support** = baskets with both ÷ all baskets.
- **Confidence A → B** = baskets with both ÷ baskets with A.
- **Lift** = support ÷ the support that chance would give. Neither a high nor a low lift proves a
  substitute: people buy one milk, but several yoghurts.
- **Lift for basket size** allows for big baskets, which hold everything.
- **Customer overlap** = customers who bought both on different visits ÷ the number that chance
  would give. Substitutes score well above 1.

What counts most is whether one product sold more while the other was out.
"""

with screen("baskets") as view:
    group = view.choose_group()
    products = view.workspace.groups[group]
    with st.container():
        unsaved_warning(view.workspace)
    with st.spinner("Weighing baskets, customers and past stockouts", show_time=True):
        analysis = view.results.substitutes.analysis(products)
    pairs, labels, dated = (
        analysis.pairs,
        view.results.substitutes.labels(products),
        analysis.evidence.dated,
    )
    answer(pairs_answer(pairs, labels))
    removal_buttons(view.workspace, group, labels, analysis.doubtful)

    choice = PairChoice("dependencies", labels, telling_pair(pairs))
    picture, evidence = choice.places()
    with picture:
        matrix = dependency_map(pairs, labels, choice.pair, dated=dated)
        choice.heat_map(matrix, "Which pairs are substitutes")
        st.caption(
            "The darker a cell, the likelier the link. 1: substitutes. 1?: unverified. "
            f"0: no link. ✎: set by hand.{map_key(labels)}"
        )
    with evidence:
        choice.lists("Product", "and product")
        pair_verdict(view.workspace, pairs, choice.pair, dated=dated)

    with folded("Support, confidence and lift", "function", key="measures") as section:
        if section.open and (sales := view.results.inputs.sales) and sales.baskets:
            measures = pairs_table(view.results.substitutes.pairs(products), labels)
            table(
                measures, "The basket measures of each pair", words=["Product B", "The sales say"]
            )
            st.markdown(MEASURES)
            st.write(plain(basket_working(pairs, labels, choice.pair, sales.baskets.count)))
        elif section.open:
            st.write("These need sales that say which lines were in one basket.")
