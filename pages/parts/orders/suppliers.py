"""Each supplier's terms to edit, and how late it has been."""

from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from eoq_core.inventory.suppliers import (
    proven_lead_times,
    supplier_records,
    supplier_terms,
    timed_deliveries,
)
from eoq_core.inventory.terms import Terms
from eoq_core.output.text.deliveries import (
    NO_SUPPLIER,
    lateness_headline,
    lead_time_offer,
    record_text,
)
from eoq_core.output.text.term_table import TermUnits
from eoq_core.schema.product_fields import SUPPLIER_FIELDS, TERM_FIELDS
from eoq_core.workspace.stock_records import book_of
from pages.parts.orders.filters import height_of, terms_of
from pages.parts.shell.editing import cell_editor, on_edit
from pages.parts.shell.frame import View, answer
from pages.parts.shell.row_buttons import row, row_button, style_rows
from pages.parts.shell.text import plain

_MOST_OFFERED = 10


def suppliers(view: View) -> None:
    workspace, terms = view.workspace, terms_of(view)
    timed = timed_deliveries(book_of(workspace).deliveries, terms.values)
    records = supplier_records(timed)
    answer(lateness_headline(records))
    style_rows()
    offers = {name: proven_lead_times(timed, terms, name) for name in records["supplier"]}
    offered = [(name, proven) for name, proven in offers.items() if len(proven)]
    above = st.container()  # Always drawn, so that an edit does not move and remount the grid.
    for position, (name, proven) in enumerate(offered[:_MOST_OFFERED]):
        with above, row(f"offer_{position}"):
            st.markdown(plain(lead_time_offer(name, proven)), width="stretch")
            row_button(
                "Plan with that",
                name or NO_SUPPLIER,
                type="secondary",
                key=f"adopt_{name}",
                on_click=on_edit(partial(_adopt, view, terms, name, proven)),
            )

    table = supplier_terms(terms.values).join(records.set_index("supplier"))
    units = TermUnits(currency=workspace.settings.currency)
    columns: dict[str, Any] = {"name": "Supplier", "products": "Products"}
    for field in SUPPLIER_FIELDS:
        term = TERM_FIELDS[field]
        # With its unit, the heading of the minimum would push the record out of sight.
        heading = term.label if field == "min_order_value" else units.heading(field)
        columns[field] = st.column_config.Column(heading, help=term.meaning)
    shown = table.assign(
        name=[name or NO_SUPPLIER for name in table.index],
        record=[record_text(each) for each in table.to_dict("records")],
    )
    cell_editor(
        shown[[*columns, "record"]],
        workspace.set_supplier_term,
        key="suppliers",
        column_config=columns | {"record": "Its record"},
        disabled=["name", "products", "record"],
        placeholder="",
        height=height_of(shown, 12),
        alt="Each supplier's terms and record",
    )
    st.caption(
        "What you type here holds for all of a supplier's products, except those whose own term "
        "you have changed. A cell is blank if there is no such rule, or if its products differ."
    )


def _adopt(view: View, terms: Terms, supplier: str, proven: pd.DataFrame) -> None:
    """As the supplier's own term where that is the same, so that the table can still change it."""
    sources = terms.sources.loc[terms.values["supplier"] == supplier, "lead_time"]
    for_all = len(proven) == len(sources) and proven["lead_time"].nunique() == 1
    if for_all and not (sources == "edited").any():
        view.workspace.set_supplier_term(supplier, "lead_time", proven["lead_time"].iloc[0])
        return
    rows = proven.itertuples(index=False)
    view.workspace.set_terms({(code, place, "lead_time"): days for code, place, days in rows})
