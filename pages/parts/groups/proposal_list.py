"""The groups that the sales suggest: all in a table, and one to accept, change or reject."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from eoq_core.errors import InputError
from eoq_core.output.text import groups as wording
from eoq_core.schema.notation import count_text, share_text
from eoq_core.steps.step1_groups.groups import name_among, unused_name
from eoq_core.steps.step1_groups.proposals import SURE, Proposal, open_proposals
from eoq_core.steps.step1_groups.suggestions import suggestion_signs
from eoq_core.workspace.edits.names import LONGEST_NAME
from pages.parts.groups.group_editor import open_group
from pages.parts.groups.group_list import share_column
from pages.parts.groups.product_range import ProductRange, opening_table
from pages.parts.groups.spreadsheet import download
from pages.parts.shell.editing import on_edit, refusals
from pages.parts.shell.showing import progress_bar
from pages.parts.shell.text import plain

_HERE = "proposals"
_PLACE = "_proposal_place"
_TICKS_WITHOUT_SCROLLING = 9


def proposals(products: ProductRange) -> None:
    workspace, sales = products.workspace, products.results.inputs.sales
    assert sales is not None
    with progress_bar() as progress:
        everything = products.results.substitutes.proposals(progress)
    left = open_proposals(
        everything, sales.catalogue, products.groups, workspace.rejected_suggestions
    )
    refusals(_HERE)
    if left:
        table, review = st.columns([6, 5], gap="medium")
        with table:
            _all_proposals(products, left)
        with review, st.container(border=True, gap="xsmall"):
            # The place is kept, so the next proposal moves into it as each is settled.
            _review(products, left[min(st.session_state.get(_PLACE, 0), len(left) - 1)], left)
    elif products.groups:
        st.write("No proposal is left. You can still make a group of any products yourself.")
    else:
        st.write("The sales show no likely group. Make one yourself, or just try the steps out.")
        st.button(
            "Try the steps on the best sellers",
            on_click=on_edit(partial(_try_out, products), _HERE),
        )
    st.caption(plain(wording.suggestion_basis(suggestion_signs(sales))))


def _all_proposals(products: ProductRange, left: list[Proposal]) -> None:
    sure = {each.name: each.products for each in left if each.is_sure}
    with st.container(horizontal=True, vertical_alignment="center"):
        if sure:
            st.button(
                f"Accept the {count_text(len(sure), 'sure proposal')}",
                type="primary",
                help=f"Their confidence is {share_text(SURE)} or more. They hold "
                f"{wording.covered_text(sure, products.sold)}. Undo takes them back.",
                on_click=on_edit(
                    partial(products.workspace.save_groups, sure),
                    _HERE,
                    f"Saved {count_text(len(sure), 'group')}.",
                ),
                key="accept_sure",
            )
        rows = partial(wording.proposal_rows, left, products.names)
        download(products.workspace, f"Download all {len(left):,}", "proposed groups", rows)
    names = [each.name for each in left]
    headings = {
        "group": "Proposal",
        "products": st.column_config.NumberColumn("Products"),
        "share": share_column(products),
        "confidence": st.column_config.NumberColumn("Confidence", format="%.0f%%"),
    }
    opening_table(
        wording.proposals_overview(left, products.sold),
        names,
        lambda name: st.session_state.update({_PLACE: names.index(name)}),
        headings,
        key="proposals",
        alt="Proposed groups, the largest first",
    )


def _review(products: ProductRange, proposal: Proposal, left: list[Proposal]) -> None:
    """A form, so that ticking needs no trip to the server."""
    key = f"{proposal.products[0]}-{len(proposal.products)}"
    others = {each.name: each.products for each in left if each is not proposal}
    reject = partial(products.workspace.reject_suggestion, proposal.products)
    place = left.index(proposal)

    def accept() -> None:
        chosen = st.session_state
        kept = [code for code in proposal.products if chosen[f"keep-{key}-{code}"]]
        name, partner = chosen[f"name-{key}"].strip() or proposal.name, chosen[f"merge-{key}"]
        if partner in products.groups and name == proposal.name:
            name = partner  # A group keeps its name, unless another was typed.
        _accept(products, name, kept, partner, others)

    with st.form(f"proposal-{key}", border=False):
        with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
            st.text_input("Name", proposal.name, max_chars=LONGEST_NAME, key=f"name-{key}")
            st.form_submit_button("Accept", type="primary", on_click=on_edit(accept, _HERE))
            rejected = f"{proposal.name} will not be proposed again."
            st.form_submit_button("Reject", on_click=on_edit(reject, _HERE, rejected))
            skip = partial(st.session_state.update, {_PLACE: (place + 1) % len(left)})
            st.form_submit_button("Skip", on_click=skip, disabled=not others)
        st.caption(
            f"{wording.similarity_text(proposal.signs)} Untick what does not belong. "
            "Two or more unticked products come back as a proposal of their own."
        )
        is_long = len(proposal.products) > _TICKS_WITHOUT_SCROLLING
        with st.container(height=290 if is_long else "content", border=is_long, gap="xsmall"):
            for code in proposal.products:
                label = (
                    f"{plain(products.label(code))} :gray[:small[{plain(products.facts(code))}]]"
                )
                st.checkbox(label, value=True, key=f"keep-{key}-{code}")
        st.selectbox(
            "Merge with",
            [*others, *products.groups],
            index=None,
            placeholder="Another proposal, or one of your groups",
            key=f"merge-{key}",
        )


def _accept(
    products: ProductRange,
    name: str,
    kept: Sequence[str],
    partner: str | None,
    proposed: dict[str, tuple[str, ...]],
) -> None:
    """Save the kept products, together with those of the `partner` if one is chosen."""
    groups, renamed = products.groups, {}
    if taken := name_among(name, groups.keys() - {partner}):
        raise InputError(
            f"There is a group named '{taken}' already. Merge with it, or rename this."
        )
    if partner is not None and partner in groups:
        kept, renamed = [*groups[partner], *kept], {name: partner} if name != partner else {}
    elif partner is not None:
        kept = [*kept, *proposed[partner]]
    products.workspace.save_groups({name: kept}, renamed=renamed)
    st.toast(
        plain(f"Saved {name}, with {count_text(len(kept), 'product')}."), icon=":material/check:"
    )


def _try_out(products: ProductRange) -> None:
    name = unused_name("Best sellers", products.groups)
    products.workspace.save_group(name, list(products.sold.nlargest(3).index))
    open_group(products.workspace, name)
