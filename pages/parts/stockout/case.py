"""What steps 4 and 5 work on: a group, a supplier, or a saved scenario that the URL names."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import streamlit as st

from eoq_core.intake.parsing.spelling import fold_loosely
from eoq_core.output.text.stockout import neighbours_note
from eoq_core.planning.on_record import as_records, is_among, keeping_past_starts
from eoq_core.planning.outage_edits import rows_of
from eoq_core.planning.what_if import WhatIf
from eoq_core.service.results import Results
from eoq_core.simulation.comparison import Comparison
from eoq_core.simulation.scenario import Event, Scenario
from eoq_core.simulation.spreading import with_invented
from eoq_core.workspace import Workspace
from pages.parts.shell.editing import saved
from pages.parts.shell.frame import View
from pages.parts.shell.navigation import choose
from pages.parts.shell.showing import progress_bar
from pages.parts.shell.text import plain

Edit = Callable[[Scenario], dict[str, Any]]
"""The fields to change, given the scenario as it stands after any edit made just before."""


@dataclass(frozen=True)
class SavedCase:
    """Keeps the factors and terms that it was saved with."""

    workspace: Workspace
    results: Results
    name: str
    scenario: Scenario
    neighbours_note = ""

    @property
    def about(self) -> tuple[str, str]:
        return "scenario", self.name

    @property
    def supplier(self) -> str:
        return next((each.supplier for each in self.scenario.in_question if each.supplier), "")

    @cached_property
    def comparison(self) -> Comparison:
        return self.results.what_ifs.comparison(self.scenario)

    def edit(self, edit: Edit) -> None:
        latest = self.workspace.scenarios.get(self.name, self.scenario)
        fields = edit(latest)
        if "outages" in fields:
            changed = with_invented(latest, fields.pop("outages"), **fields)
        else:
            changed = latest.changed(**fields)
        self.workspace.save_scenario(self.name, changed)

    def change(self, **fields: Any) -> None:
        self.edit(lambda _: fields)


@dataclass(frozen=True)
class GroupCase:
    """A group, or a supplier's products with their substitutes. Follows every edit to them."""

    workspace: Workspace
    results: Results
    name: str
    of_supplier: bool = False

    @property
    def about(self) -> tuple[str, str]:
        return "supplier" if self.of_supplier else "group", self.name

    @property
    def supplier(self) -> str:
        return self.name if self.of_supplier else ""

    @cached_property
    def products(self) -> tuple[str, ...]:
        if self.of_supplier:
            return self.results.what_ifs.products_around(self.name)
        return self.results.inputs.groups[self.name]

    @cached_property
    def what_if(self) -> WhatIf:
        stored = self.workspace.what_if(self.name, of_supplier=self.of_supplier)
        return self.results.what_ifs.what_if(self.products, stored, self.supplier)

    @cached_property
    def locations(self) -> list[str]:
        return self.results.inventory.terms(self.products).locations

    @cached_property
    def scenario(self) -> Scenario:
        return self.comparison.scenario

    @cached_property
    def comparison(self) -> Comparison:
        return self.results.what_ifs.comparison_of(self.name, self.products, self.what_if)

    @property
    def neighbours_note(self) -> str:
        neighbours = self.results.what_ifs.neighbours(self.products)
        return neighbours_note(self.scenario, self.products, neighbours)

    @property
    def unrecorded(self) -> list[Event]:
        """The invented events, less those that are on record as far as they were promised."""
        real = self.results.what_ifs.real_events(self.products, self.scenario.location)
        return [each for each in rows_of(self.scenario).values() if not is_among(each, real)]

    def edit(self, edit: Edit) -> None:
        latest = replace(self)
        latest._store(**edit(latest.scenario))

    def change(self, **fields: Any) -> None:
        replace(self)._store(**fields)

    def put_on_record(self) -> None:
        """The invented events become real ones, which the order list counts.

        What was promised goes on record. Days beyond that are a guess, and stay a what-if.
        """
        inputs, events = self.results.inputs, self.unrecorded
        records = as_records(events, self.scenario.location, inputs.today)
        self.workspace.record_events(
            keeping_past_starts(records, self.workspace.events, inputs.today)
        )
        guesses = [each for each in rows_of(self.scenario).values() if each.end != each.told_end]
        if self.workspace.what_if(self.name, of_supplier=self.of_supplier):
            known = [each.changed(known=True) for each in guesses]
            self._save(self.what_if.changed(outages=known, policy=""))

    def _store(self, **fields: Any) -> None:
        # Real events are looked up afresh each time, so they are not stored.
        what_if = self.what_if.changed(**{"outages": self.what_if.invented} | fields)
        what_ifs = self.results.what_ifs
        # What cannot be simulated is refused here, and the next screen finds the rest worked out.
        shown = what_ifs.what_if(self.products, what_if, self.supplier)
        what_ifs.scenario_of(self.name, self.products, shown)
        self._save(what_if)

    def _save(self, what_if: WhatIf) -> None:
        self.workspace.set_what_if(
            self.name, what_if, of_supplier=self.of_supplier, shown=self.what_if
        )


Case = SavedCase | GroupCase


def open_case(view: View) -> Case:
    name = st.query_params.get("scenario")
    scenarios = view.workspace.scenarios if name else {}
    if name not in scenarios:
        choose(scenario=None)
        return live_case(view)
    with view.corner:
        st.button("Close this scenario", on_click=choose, kwargs={"scenario": None})
    st.caption(
        f"This is the saved scenario **{plain(name)}**, with the factors and product terms that it "
        "was saved with. Changes here are saved to it."
    )
    return SavedCase(view.workspace, view.results, name, scenarios[name])


def live_case(view: View) -> GroupCase:
    """Draw the choice of a group or a supplier, and give the one that the URL names."""
    workspace, results = view.workspace, view.results
    suppliers: list[str] = []
    if workspace.sales is not None or workspace.products is not None:
        with progress_bar() as progress:  # A chain's first forecast takes a while.
            results.inventory.catalogue_terms(progress)
        suppliers = results.what_ifs.suppliers() if results.inputs.dated else []
    asked = st.query_params.get("supplier", "")
    supplier = next((name for name in suppliers if fold_loosely(name) == fold_loosely(asked)), None)
    if asked and not supplier:
        st.toast(plain(f"Nothing that sells comes from “{asked}” any more."))
    try:
        name = supplier or view.choose_group()
    finally:
        # Without any group, a supplier can still be tried.
        _supplier_choice(view, suppliers, supplier)
    return GroupCase(workspace, results, name, of_supplier=bool(supplier))


def _supplier_choice(view: View, suppliers: list[str], chosen: str | None) -> None:
    if not suppliers:
        return
    with view.corner, st.container(horizontal=True, vertical_alignment="bottom", width="content"):
        if chosen and view.workspace.groups:
            st.button("Back to groups", on_click=choose, kwargs={"supplier": None})
        saved(
            st.selectbox,
            "Supplier" if chosen else "Or a whole supplier",
            chosen,
            lambda name: choose(supplier=name),
            options=suppliers,
            placeholder="Choose one",
            key=f"whole_supplier_{bool(chosen)}",
            width=300 if chosen else 190,
        )
