"""The one way from any button or cell to a receipt, with the questions that it may raise."""

from dataclasses import dataclass, replace
from functools import partial

import pandas as pd
import streamlit as st

from eoq_core.inventory.deliveries import awaited_lines
from eoq_core.output.text.deliveries import excess_line, in_count_line
from eoq_core.workspace.edits.purchase_edits import InCount
from eoq_core.workspace.stock_records import book_of
from pages.parts.orders.asking import ask
from pages.parts.shell.frame import View

_WAITING = "_receiving"


@dataclass(frozen=True)
class _Entry:
    """What someone entered as having come, by line."""

    units: dict[str, float]
    shown: dict[str, float]
    """The units that were open on their screen."""
    excess_meant: bool = False


def awaited(view: View) -> pd.DataFrame:
    lines = awaited_lines(book_of(view.workspace), view.results.inventory.catalogue_terms().values)
    labels = view.results.substitutes.product_labels()
    return lines.assign(label=lines["product"].map(labels).fillna(lines["product"]))


def receive(view: View, lines: pd.DataFrame, units: float | None = None) -> None:
    """So many units of each of these lines, or else all that is open."""
    shown = dict(zip(lines["id"], lines["quantity"], strict=True))
    entry = _Entry(shown if units is None else dict.fromkeys(shown, units), shown)
    # Several cells can be pasted at once, and each may raise a question.
    earlier = st.session_state.get(_WAITING, _Entry({}, {}))
    _enter(view, entry, earlier)


def receipt_question(view: View, where: str) -> bool:
    """Ask about an entry that is waiting, if there is one."""
    entry = st.session_state.get(_WAITING)
    if entry is None:
        return False
    excess, counted = _doubts(view, entry)
    if len(excess):
        meant = partial(_enter, view, replace(entry, excess_meant=True), _Entry({}, {}))
        facts = [excess_line(line) for _, line in excess.iterrows()]
        ask(
            "Did more come than was ordered?",
            facts,
            {"Yes, that many came": meant},
            _WAITING,
            where,
        )
    elif len(counted):
        held = {
            line["id"]: InCount(line["counted"].date(), line["held"])
            for line in counted.to_dict("records")
        }
        answers = {
            "Yes, they were counted": partial(_book, view, entry, held),
            "No, add them all": partial(_book, view, entry, {}),
        }
        facts = [in_count_line(line, view.results.today) for _, line in counted.iterrows()]
        ask("Were these units in the count?", facts, answers, _WAITING, where)
    else:
        del st.session_state[_WAITING]
        st.toast("Nothing was received: the order or its count has changed. Enter it again.")
    return _WAITING in st.session_state


def _enter(view: View, entry: _Entry, earlier: _Entry) -> None:
    if any(map(len, _doubts(view, entry))):
        units, shown = earlier.units | entry.units, earlier.shown | entry.shown
        st.session_state[_WAITING] = replace(entry, units=units, shown=shown)
    else:
        _book(view, entry, {})


def _doubts(view: View, entry: _Entry) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The lines of which more came than is open, and those that a count may have `held`."""
    lines = awaited(view)
    lines = lines[lines["quantity"] == lines["id"].map(entry.shown)]
    lines = lines.assign(now=lines["id"].map(entry.units))
    found = view.results.inventory.unbooked_deliveries()
    counted = lines.merge(found.reindex(columns=["id", "counted", "surplus", "in_count"]), on="id")
    return (
        lines[(lines["now"] > lines["quantity"]) & (not entry.excess_meant)],
        counted.assign(held=counted[["now", "in_count"]].min(axis="columns")),
    )


def _book(view: View, entry: _Entry, in_counts: dict[str, InCount]) -> None:
    view.workspace.receive(entry.units, in_counts=in_counts, was_open=entry.shown)
    st.toast("Received.", icon=":material/check:")
