"""One scenario under every policy, with all that screens and reports say about it."""

from functools import cached_property

import pandas as pd

from eoq_core.simulation.advice import reorder_table, steady_outcomes
from eoq_core.simulation.policies import DEFAULT
from eoq_core.simulation.scenario import Scenario
from eoq_core.simulation.sensitivity import Sensitivity, sensitivity
from eoq_core.simulation.simulate import Simulation, simulate
from eoq_core.simulation.stockout import WorstStockout
from eoq_core.simulation.verdict import Verdict, verdict


class Comparison:
    """Each part is worked out when it is first asked for."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self._verdicts: dict[str | None, Verdict] = {}

    @cached_property
    def simulation(self) -> Simulation:
        return simulate(self.scenario)

    @cached_property
    def stockout(self) -> WorstStockout:
        """All that step 4 needs, from one quick run."""
        (default,) = steady_outcomes(self.scenario, DEFAULT)
        return WorstStockout.of(self.scenario, default)

    @cached_property
    def demand(self) -> pd.DataFrame:
        return self.stockout.new_demands()

    @cached_property
    def verdict(self) -> Verdict:
        return verdict(self.simulation)

    def verdict_for(self, policy: str | None) -> Verdict:
        """The verdict on one policy that adjusts, whether or not it is the best."""
        if policy in (None, self.verdict.best):
            return self.verdict
        if policy not in self._verdicts:
            self._verdicts[policy] = verdict(self.simulation, policy)
        return self._verdicts[policy]

    @cached_property
    def flows(self) -> pd.DataFrame:
        return self.stockout.flows()

    @cached_property
    def reorder(self) -> pd.DataFrame:
        return reorder_table(self.simulation, self.verdict.policy)

    @cached_property
    def sensitivity(self) -> Sensitivity:
        return sensitivity(self.scenario)
