"""Step 2: which pairs of the group depend on each other."""

from functools import partial

import streamlit as st

from eoq_core.output.charts.matrices import dependency_map, map_key
from eoq_core.output.text.substitutes import basket_working, pairs_answer, pairs_table, telling_pair
from eoq_core.steps.step1_groups.groups import misfits
from pages.parts.baskets.pair_choice import PairChoice
from pages.parts.baskets.pair_verdict import pair_verdict
from pages.parts.groups.group_editor import unsaved_warning
from pages.parts.shell.editing import on_edit
from pages.parts.shell.frame import answer, screen
from pages.parts.shell.showing import table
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
    with st.spinner("Weighing baskets, customers and past stockouts"):
        pairs, labels = view.results.pairs(products), view.results.labels(products)
    answer(pairs_answer(pairs, labels))
    with st.container(horizontal=True):
        for stray in misfits(pairs) if pairs["dependent"].any() else ():
            others = [code for code in products if code != stray]
            remove = partial(view.workspace.save_group, group, others)
            st.button(
                f"Remove {plain(labels[stray])} from the group",
                icon=":material/playlist_remove:",
                on_click=on_edit(remove, done=f"Removed {labels[stray]} from {group}"),
            )

    choice = PairChoice("dependencies", labels, telling_pair(pairs))
    picture, evidence = choice.places()
    with picture:
        choice.heat_map(dependency_map(pairs, labels, choice.pair), "Which pairs are substitutes")
        st.caption(f"1: substitutes. 1?: unverified. 0: no link. ✎: set by hand.{map_key(labels)}")
    with evidence:
        choice.lists("Product", "and product")
        pair_verdict(view.workspace, pairs, choice.pair)

    table(
        pairs_table(pairs, labels),
        "The evidence on each pair",
        words=["Product B", "The sales say"],
    )
    with st.expander("What the figures mean", icon=":material/function:"):
        st.markdown(MEASURES)
        if (sales := view.workspace.sales) and sales.baskets:
            st.write(plain(basket_working(pairs, labels, choice.pair, sales.baskets.count)))
