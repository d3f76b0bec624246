"""The groups that hold a product which step 2 finds no link for."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from eoq_core.service.results import Results
from eoq_core.steps.step1_groups.groups import describe_misfits, misfits
from eoq_core.workspace import Workspace
from pages.parts.shell.navigation import choose
from pages.parts.shell.row_buttons import row, row_button
from pages.parts.shell.showing import progress_bar
from pages.parts.shell.text import plain

_CHECKED_UNASKED = 30  # About a second, once.
_WITHOUT_SCROLLING = 3
_MOST_LISTED = 30
_ASKED = "_groups_checked"


def misfits_of(results: Results, products: Sequence[str]) -> list[str]:
    if results.inputs.sales is None:
        return []
    with st.spinner("Checking the group against your sales"):
        return misfits(results.analysis(products).pairs)


def groups_to_look_at(workspace: Workspace, results: Results, opened: str) -> None:
    groups = results.inputs.groups
    if results.inputs.sales is None:
        return
    # After an edit only that group is worked out again, but after these all of them are.
    settings = workspace.settings
    basis = (workspace.name, workspace.version("sales", "stock", "products"), settings)
    unasked = len(groups) <= _CHECKED_UNASKED
    if not unasked and st.session_state.get(_ASKED) != basis:
        st.button(
            f"Check all {len(groups):,} groups for products that do not belong",
            icon=":material/rule:",
            on_click=partial(st.session_state.update, {_ASKED: basis}),
        )
        return
    if unasked:
        analyses = results.analyses()
    else:
        with progress_bar() as progress:
            analyses = results.analyses(progress)
    found = {name: odd for name, each in analyses.items() if (odd := misfits(each.pairs))}
    if not found:
        if not unasked:
            st.caption("The sales rule out no product of any group.")
        return
    title = "1 group needs" if len(found) == 1 else f"{len(found):,} groups need"
    st.markdown(f"#### {title} a look", anchors=False)
    height = 220 if len(found) > _WITHOUT_SCROLLING else None
    with st.container(border=True, gap="xsmall", height=height or "content"):
        for number, name in enumerate(list(found)[:_MOST_LISTED]):
            finding = describe_misfits(found[name], results.labels(groups[name]))
            with row(f"look_{number}"):
                st.markdown(f"**{plain(name)}**  \n:small[{plain(finding)}]", width="stretch")
                if name != opened:
                    show = partial(choose, group=name, scenario=None)
                    row_button("Open", name, key=f"look-{name}", type="secondary", on_click=show)
        if len(found) > _MOST_LISTED:
            st.caption(f"These are the first {_MOST_LISTED}. Others follow as you mend them.")
