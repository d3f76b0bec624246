"""The scenario that steps 4 and 5 work on: a group's own, or a saved one that the URL names."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import streamlit as st

from eoq_core.output.text.stockout import neighbours_note
from eoq_core.planning.on_record import as_records
from eoq_core.planning.what_if import WhatIf
from eoq_core.service.results import Results
from eoq_core.simulation.comparison import Comparison
from eoq_core.simulation.scenario import Scenario
from eoq_core.workspace import Workspace
from pages.parts.shell.frame import View
from pages.parts.shell.navigation import choose
from pages.parts.shell.showing import progress_bar
from pages.parts.shell.text import plain


@dataclass(frozen=True)
class SavedCase:
    """Keeps the factors and terms that it was saved with."""

    workspace: Workspace
    results: Results
    name: str
    scenario: Scenario
    neighbours_note = ""

    @cached_property
    def comparison(self) -> Comparison:
        return self.results.what_ifs.comparison(self.scenario)

    def change(self, **fields: Any) -> None:
        self.workspace.save_scenario(self.name, self.scenario.changed(**fields))


@dataclass(frozen=True)
class GroupCase:
    """Follows every edit to the group's factors and terms."""

    workspace: Workspace
    results: Results
    name: str

    @property
    def products(self) -> tuple[str, ...]:
        return self.results.inputs.groups[self.name]

    @cached_property
    def what_if(self) -> WhatIf:
        return self.results.what_ifs.what_if(self.products, self.workspace.what_if(self.name))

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

    def change(self, **fields: Any) -> None:
        if "service_level" in fields:
            # The order list uses it too.
            self.workspace.set_settings(**fields)
            return
        what_if = self.what_if.changed(**fields)
        self.results.what_ifs.scenario_of(self.name, self.products, what_if)
        # Real outages are looked up afresh each time, so they are not stored.
        invented = [outage for outage in what_if.outages if not outage.is_real]
        self.workspace.set_what_if(self.name, what_if.changed(outages=invented))

    def put_on_record(self) -> None:
        """The invented outages become real ones, which the order list counts."""
        invented = [outage for outage in self.scenario.outages if not outage.is_real]
        self.workspace.record_events(as_records(self.scenario, invented, self.results.today))
        if self.workspace.what_if(self.name):
            self.workspace.set_what_if(self.name, self.what_if.changed(outages=[], policy=""))


Case = SavedCase | GroupCase


def open_case(view: View) -> Case:
    name = st.query_params.get("scenario")
    scenarios = view.workspace.scenarios if name else {}
    if name not in scenarios:
        choose(scenario=None)
        group = view.choose_group()
        with progress_bar() as progress:  # A chain's first forecast takes a while.
            view.results.inventory.catalogue_terms(progress)
        return GroupCase(view.workspace, view.results, group)
    with view.corner:
        st.button("Close this scenario", on_click=choose, kwargs={"scenario": None})
    st.caption(
        f"This is the saved scenario **{plain(name)}**, with the factors and product terms that it "
        "was saved with. Changes here are saved to it."
    )
    return SavedCase(view.workspace, view.results, name, scenarios[name])
