"""Calendar: the events on record, past and coming, which the forecast and the orders act on."""

import streamlit as st

from eoq_core.output.charts.timeline import events_timeline
from eoq_core.output.text.calendar import calendar_answer, event_rows, misfit_notes
from pages.parts.calendar.event_form import country_choice, event_form
from pages.parts.calendar.event_list import event_list, picked_up
from pages.parts.shell.frame import answer, screen
from pages.parts.shell.navigation import Lacks
from pages.parts.shell.showing import chart, folded
from pages.parts.shell.text import plain

with screen("calendar") as view:
    workspace = view.workspace
    if workspace.sales is None and workspace.products is None:
        raise Lacks("Events need your sales or a products table. Add one first.", "data")
    with view.corner:
        country_choice(workspace)
    results, events = view.results, workspace.events
    assortment = results.assortment
    misfits = [] if events is None else assortment.misfits(events)
    labels, currency = results.substitutes.product_labels(), workspace.settings.currency
    rows = event_rows(events, misfits, labels, results.today, currency)

    answer(calendar_answer(rows, results.today))
    with st.container():
        if events is not None and misfits:
            notes = misfit_notes(events, misfits)
            st.warning("  \n".join(map(plain, notes)), icon=":material/warning:")
        if len(rows):
            chart(events_timeline(rows, results.today), "The events over time", key="timeline")
    with folded("Add an event", "add", key="add_event", expanded=rows.empty) as fold:
        if fold.open:
            event_form(view, labels)
    event_list(workspace, rows)
    picked_up(view, labels)
