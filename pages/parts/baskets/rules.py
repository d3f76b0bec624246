"""What a group's products are bought with: the rules in step 2, and the risk in step 4."""

from collections.abc import Sequence

import streamlit as st

from eoq_core.output.text.companions import at_risk_text, rules_table, shared_text
from eoq_core.output.text.pairs import Pair
from eoq_core.service.results import Results
from pages.parts.product.links import product_column
from pages.parts.shell.text import plain

_MEASURES = (
    "Support is the share of all baskets that hold the product and its companions. Confidence is "
    "that share among the product's own baskets, and lift is how many times the usual share that "
    "is. Only companions that beat chance in baskets of equal size are listed."
)


def association_rules(results: Results, products: Sequence[str], pair: Pair) -> None:
    with st.spinner("Searching the baskets", show_time=True):
        rules = results.substitutes.association_rules(products)
    labels = results.substitutes.product_labels() | results.substitutes.labels(products)
    st.write(plain(shared_text(rules, labels, pair)))
    if rules.empty:
        return
    table, number = rules_table(rules, labels, pair), st.column_config.NumberColumn
    headings = {
        "product": product_column(rules.loc[table.index], key="open_rule", width=260),
        "companions": st.column_config.TextColumn("Is bought with", width=330),
        "baskets": number("Baskets", format="%,d"),
        "support": number("Support", format="%.3f%%"),
        "confidence": number("Confidence", format="%.0f%%"),
        "lift": number("Lift", format="%.1f"),
        "sharing": number("Shared by", help="The other products of the group with this companion."),
    }
    st.dataframe(table, hide_index=True, column_config=headings, alt="Association rules")
    st.caption(_MEASURES + " ≈: from a sample of the baskets." * bool(rules["sampled"].any()))


def companions_at_risk(results: Results, products: Sequence[str], out: Sequence[str]) -> None:
    """Step 4's line on what else the buyers of the products that are `out` may not buy."""
    rules = results.substitutes.companions(products)
    if text := at_risk_text(rules, results.substitutes.product_labels(), out):
        st.caption(plain(text))
