"""The statuses, packs and dates that a file leaves open, each with the control that settles it."""

from functools import partial

import streamlit as st

from eoq_core.intake.account import Doubt
from eoq_core.intake.matching import unmatched_tables
from eoq_core.workspace import Workspace
from eoq_core.workspace.errors import Damaged
from eoq_core.workspace.snapshot import AddedData
from pages.parts.data import upload
from pages.parts.shell.frame import section
from pages.parts.shell.text import plain

_MOST_SHOWN = 8


def warn_of_strangers(workspace: Workspace) -> None:
    """A table that shares no product with the sales decides nothing."""
    try:
        sales = workspace.sales
        tables = {"products": workspace.products, "stock": workspace.stock}
    except Damaged:
        return
    for table in unmatched_tables(tables, sales.catalogue.index) if sales else ():
        st.warning(
            f"No product of your {table} file is in the sales. Check that both use the same codes.",
            icon=":material/link_off:",
        )


def warn_of_sums(workspace: Workspace) -> None:
    """Where the latest file of a table disagrees with its own arithmetic."""
    latest = {each.table: each for each in sorted(workspace.uploads, key=lambda each: each.when)}
    for check in (check for added in latest.values() for check in added.account.checks):
        if not check.agrees:
            st.warning(plain(check.finding), icon=":material/calculate:")


def to_check(workspace: Workspace) -> None:
    """Each open doubt once, from the latest file that has it."""
    latest = {
        (added.table, doubt.option, doubt.value.lower()): (added, doubt)
        for added in workspace.uploads
        for doubt in added.account.doubts
    }
    open_ones = [(added, doubt) for added, doubt in latest.values() if not doubt.answered]
    if not open_ones:
        return
    section("To check")
    st.caption("The files leave these open. Later files with the same headers follow your answer.")
    shown = sorted(open_ones, key=lambda pair: -pair[1].quantity)[:_MOST_SHOWN]
    for added in dict.fromkeys(added for added, _ in shown):
        with st.container(border=True):
            st.markdown(f"**{plain(added.name)}**")
            for doubt in (doubt for owner, doubt in shown if owner is added):
                _line(added, doubt)
            if not added.account.files:
                st.caption("To answer, read the table again with `--count` or `--unit`.")
            elif added.id not in upload.desk().kept:
                upload.choose_again(added)
    if len(open_ones) > _MOST_SHOWN:
        st.caption(f"{len(open_ones) - _MOST_SHOWN:,} smaller ones follow once these are settled.")


def settled(added: AddedData) -> None:
    for doubt in added.account.doubts:
        if doubt.answered:
            _line(added, doubt)


def _line(added: AddedData, doubt: Doubt) -> None:
    key = f"{added.id}-{doubt.option}-{added.account.doubts.index(doubt)}"
    with st.container(
        horizontal=True, vertical_alignment="bottom" if doubt.option == "units" else "center"
    ):
        st.markdown(plain(doubt.finding()), width="stretch")
        if added.id not in upload.desk().kept:
            return
        if doubt.option == "units":
            upload.size_input(doubt.value, float(doubt.taken_as), partial(_size, added, doubt), key)
            return
        for counts, label in ((True, "Count these"), (False, "Leave these out")):
            if not doubt.answered or counts != bool(doubt.taken_as):
                answer = partial(upload.read_again, added, counts={doubt.value: counts})
                st.button(label, key=f"count-{counts}-{key}", on_click=answer)


def _size(added: AddedData, doubt: Doubt, size: float) -> None:
    upload.read_again(added, units={doubt.value: size})
