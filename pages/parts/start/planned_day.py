"""Which day an old export is planned for, and the one click that changes it."""

from functools import partial

import streamlit as st

from eoq_core import clock
from eoq_core.output.text.first_answer import as_of_text
from eoq_core.schema.notation import day_text
from eoq_core.service.old_exports import day_after_export, is_planned_as_of_export
from pages.parts.shell.editing import on_edit
from pages.parts.shell.frame import View


def planned_day(view: View) -> None:
    workspace = view.workspace
    with st.container(horizontal=True, vertical_alignment="center"):
        if is_planned_as_of_export(workspace):
            text, label, day = as_of_text(view.results.inputs), "Plan for today instead", None
        elif not workspace.settings.today and (day := day_after_export(workspace)):
            text = f"These sales are old, and the plan is for today, {day_text(clock.today())}."
            label = f"Plan as of {day_text(day)} instead"
        else:
            return
        st.caption(text, width="stretch")
        change = partial(workspace.set_settings, today=day)
        st.button(label, icon=":material/event:", on_click=on_edit(change))
