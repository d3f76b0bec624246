"""Saving a scenario, and its downloads. A file is made only when its button is pressed."""

from collections.abc import Callable
from functools import partial
from itertools import chain, count

import streamlit as st

from eoq_core.errors import InputError
from eoq_core.output.exports.spreadsheets import file_name
from eoq_core.output.reports.html import html_report
from eoq_core.output.reports.workbook import workbook_report
from eoq_core.output.text.differences import event_words
from eoq_core.simulation.scenario import Scenario
from eoq_core.simulation.spreading import gathered
from eoq_core.workspace import Workspace
from eoq_core.workspace.edits.names import LONGEST_NAME, checked_name
from pages.parts.shell.asking import ask_name
from pages.parts.shell.navigation import link
from pages.parts.shell.text import plain
from pages.parts.stockout.case import Case, GroupCase

COMPARED = "_compared_scenarios"
_ROOM_FOR_A_NUMBER = 6


def scenario_actions(case: Case) -> None:
    """Step 5's row."""
    with st.container(horizontal=True, vertical_alignment="center"):
        is_group = isinstance(case, GroupCase)
        if st.button(
            "Save scenario" if is_group else "Save a copy", icon=":material/bookmark_add:"
        ):
            ask_to_save(case)
        downloads(case, "Download report")
        if saved := len(case.workspace.scenario_names):
            link("scenarios", f"Saved scenarios ({saved})")


def ask_to_save(case: Case, title: str = "Save this scenario") -> None:
    scenario = case.scenario
    ask_name(title, "Save", lambda name: save_new(case.workspace, name, scenario), _suggested(case))


def save_new(workspace: Workspace, name: str, scenario: Scenario) -> None:
    """It never replaces another, and it joins those that are being compared."""
    name = checked_name(name, "scenario")
    if name in workspace.scenario_names:
        raise InputError(f"There is a scenario named '{name}' already. Choose another name.")
    workspace.save_scenario(name, scenario)
    if COMPARED in st.session_state:
        st.session_state[COMPARED].append(name)
    st.toast(plain(f"Saved “{name}”"), icon=":material/check:")


def free_name(workspace: Workspace, wanted: str) -> str:
    stem = " ".join(wanted.split())[: LONGEST_NAME - _ROOM_FOR_A_NUMBER].strip() or "Scenario"
    taken = workspace.scenario_names
    names = chain([stem], (f"{stem} ({copy})" for copy in count(2)))
    return next(name for name in names if name not in taken)


def downloads(case: Case, label: str = "Download") -> None:
    workspace, comparison = case.workspace, case.comparison
    source = workspace.title + " (simulated data)" * (workspace.example == "demo")
    files: dict[str, tuple[str, Callable[[], bytes | str]]] = {
        "html": ("Report to read or print (HTML)", partial(html_report, comparison, source)),
        "xlsx": ("Workbook (Excel)", partial(workbook_report, comparison, source)),
        "json": ("Scenario file (JSON)", case.scenario.to_json),
    }
    with st.popover(label, icon=":material/download:"), st.container(gap="xxsmall"):
        for extension, (caption, make) in files.items():
            st.download_button(
                caption,
                make,
                file_name(case.name, extension),
                key=f"report-{extension}-{case.name}",
                on_click="ignore",
                type="tertiary",
            )


def _suggested(case: Case) -> str:
    scenario = case.scenario
    events = list(gathered(scenario.in_question or scenario.outages))
    if isinstance(case, GroupCase) and len(events) == 1:
        words = event_words(scenario, events[0])
        return free_name(case.workspace, words[0].upper() + words[1:])
    return free_name(case.workspace, case.name)
