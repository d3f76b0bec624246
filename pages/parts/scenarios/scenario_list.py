"""The saved scenarios: which to compare, what to do with each, and uploading another."""

from functools import partial
from pathlib import PurePath

import streamlit as st

from eoq_core.simulation.limits import MAX_FILE_BYTES
from eoq_core.simulation.scenario import parse_scenario
from eoq_core.workspace import Workspace
from eoq_core.workspace.edits.names import checked_name
from pages.parts.scenarios.scenario_actions import COMPARED, downloads, free_name, save_new
from pages.parts.shell.asking import ask_name, confirm
from pages.parts.shell.editing import attempt, refusals, saved
from pages.parts.shell.navigation import choose, go_to
from pages.parts.shell.text import plain
from pages.parts.stockout.case import SavedCase

MOST_COMPARED = 3
_MOST_PILLS = 10


def compared(names: list[str]) -> list[str]:
    """The latest choices, or else the latest saved. One more pushes out the earliest."""
    chosen = [name for name in dict.fromkeys(st.session_state.get(COMPARED, [])) if name in names]
    if not chosen or len(names) < MOST_COMPARED:
        chosen = names
    st.session_state[COMPARED] = chosen = chosen[-MOST_COMPARED:]
    return list(chosen)


def beside(shown: list[str], original: str, copy: str) -> list[str]:
    """The copy follows its original. If there is no room, the earliest of the others goes."""
    others = [name for name in shown if name != original][-(MOST_COMPARED - 2) :]
    kept = [name for name in shown if name == original or name in others]
    after = kept.index(original) + 1
    return [*kept[:after], copy, *kept[after:]]


def comparison_choice(names: list[str], shown: list[str]) -> None:
    def keep(chosen: list[str]) -> None:
        in_order = [name for name in shown if name in chosen] + chosen
        st.session_state[COMPARED] = in_order or shown

    if len(names) == 1:
        st.caption("To compare, save another in step 5, or duplicate this one and change it.")
    if len(names) < MOST_COMPARED:
        return
    few = len(names) <= _MOST_PILLS
    saved(
        partial(st.pills, selection_mode="multi") if few else st.multiselect,
        f"Compare up to {MOST_COMPARED} saved scenarios",
        shown,
        keep,
        options=names,
        format_func=plain if few else str,
        key=f"compared_{few}",
    )


def saved_actions(case: SavedCase) -> None:
    name, workspace = case.name, case.workspace

    def rename(new_name: str) -> None:
        workspace.rename_scenario(name, new_name)
        shown = st.session_state[COMPARED]
        st.session_state[COMPARED] = [new_name.strip() if each == name else each for each in shown]
        if st.query_params.get("scenario") == name:
            choose(scenario=new_name.strip())

    def duplicate(new_name: str) -> None:
        shown = list(st.session_state[COMPARED])
        save_new(workspace, new_name, case.scenario)
        st.session_state[COMPARED] = beside(shown, name, checked_name(new_name, "scenario"))

    with st.container(horizontal=True, gap="xsmall"):
        if st.button("Open", key=f"open-{name}"):
            go_to("reorder", scenario=name)
        downloads(case)
        action = st.menu_button("More", ["Duplicate", "Rename", "Delete"], key=f"more-{name}")
    if action == "Duplicate":
        ask_name(f"Duplicate “{name}”", "Save", duplicate, free_name(workspace, name))
    elif action == "Rename":
        ask_name("Rename the scenario", "Rename", rename, name)
    elif action == "Delete":
        undo = "You can undo this in the history, under Workspace."
        confirm(f"Delete “{name}”?", undo, "Delete", partial(workspace.delete_scenario, name))


def upload_button(workspace: Workspace) -> None:
    if st.button("Upload", icon=":material/upload:"):
        _ask_for_file(workspace)


@st.dialog("Upload a scenario")
def _ask_for_file(workspace: Workspace) -> None:
    file = st.file_uploader(
        "A scenario file (JSON)", type="json", max_upload_size=MAX_FILE_BYTES // 10**6
    )

    def bring_in() -> None:
        assert file is not None
        scenario = parse_scenario(file.getvalue(), file.name)
        name = free_name(workspace, scenario.name or PurePath(file.name).stem)
        save_new(workspace, name, scenario)

    if file is not None and attempt(bring_in, "upload"):
        st.rerun()
    refusals("upload")
