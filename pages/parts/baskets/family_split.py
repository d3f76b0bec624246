"""Splitting a group along the families that step 2 finds in it."""

from collections.abc import Sequence

import streamlit as st

from eoq_core.errors import InputError
from eoq_core.output.text.pairs import families_text
from eoq_core.schema.names import listing
from eoq_core.steps.step1_groups.groups import name_key
from eoq_core.steps.step1_groups.naming import family_names
from eoq_core.workspace.edits.names import LONGEST_NAME
from pages.parts.groups.dialogs import check_free, submit
from pages.parts.groups.product_range import ProductRange, product_range
from pages.parts.shell.frame import View
from pages.parts.shell.navigation import choose
from pages.parts.shell.text import plain

Families = Sequence[Sequence[str]]


def split_offer(view: View, group: str, families: Families) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        if families:
            st.markdown(families_text(families), width="content")
            if st.button("Split along them", icon=":material/call_split:"):
                _ask_for_names(product_range(view.workspace, view.results), group, families)


@st.dialog("Split into families", width="medium")
def _ask_for_names(products: ProductRange, group: str, families: Families) -> None:
    workspace = products.workspace
    st.write(
        "The plan moves no buyers from one group to another. Split only if a buyer who misses "
        "one family would not take another."
    )
    names = []
    proposed = family_names(products.catalogue, group, families, products.groups)
    for name, family in zip(proposed, families, strict=True):
        label = plain(listing([products.label(code) for code in family]))
        typed = st.text_input(label, name, max_chars=LONGEST_NAME, key=f"family-{family[0]}")
        names.append(typed.strip() or name)

    def split() -> None:
        if set(workspace.groups.get(group, ())) != {code for each in families for code in each}:
            raise InputError(f"{group} has changed since. Close this, and look at it again.")
        if len(set(map(name_key, names))) < len(names):
            raise InputError("Give each family a name of its own.")
        for name in set(names) - {group}:
            check_free(workspace, name)
        renamed = {} if group in names else {names[0]: group}
        workspace.save_groups(dict(zip(names, families, strict=True)), renamed=renamed)
        choose(group=names[0], scenario=None)
        st.toast(plain(f"Split {group} in {len(names)}. Undo in step 1 joins them again."))

    submit(workspace, "Split", split)
