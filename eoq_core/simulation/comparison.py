"""One what-if under every policy, with all that screens and reports say about it."""

from copy import copy
from functools import cached_property
from typing import Self

import pandas as pd

from eoq_core.simulation.advice import Advice, advise
from eoq_core.simulation.experiment import Experiment
from eoq_core.simulation.from_scenario import experiment_of
from eoq_core.simulation.policies import DEFAULT
from eoq_core.simulation.scenario import Scenario
from eoq_core.simulation.sensitivity import Sensitivity, sensitivity
from eoq_core.simulation.simulate import Simulation
from eoq_core.simulation.stockout import WorstStockout


class Comparison:
    """Each part is worked out when it is first asked for."""

    def __init__(self, scenario: Scenario, experiment: Experiment | None = None) -> None:
        """Without an experiment from the firm's own problem, the scenario is read for one."""
        self.scenario, self.experiment = scenario, experiment or experiment_of(scenario)
        self._runs = self
        self._advices: dict[str, Advice] = {}

    def choosing(self, policy: str) -> Self:
        """The same runs, with the advice on another policy."""
        chosen = copy(self)
        chosen.scenario = self.scenario.choosing(policy)
        return chosen

    @property
    def simulation(self) -> Simulation:
        return self._runs._simulation

    @cached_property
    def _simulation(self) -> Simulation:
        return Simulation.of(self.scenario, self.experiment)

    @property
    def advice(self) -> Advice:
        runs = self._runs
        if self.scenario.policy not in runs._advices:
            runs._advices[self.scenario.policy] = advise(self.simulation, self.scenario.policy)
        return runs._advices[self.scenario.policy]

    @property
    def stockout(self) -> WorstStockout:
        """All that step 4 needs, from one quick run."""
        return self._runs._stockout

    @cached_property
    def _stockout(self) -> WorstStockout:
        return WorstStockout.of(
            Simulation.of(self.scenario, self.experiment, [DEFAULT], steady=True)
        )

    @cached_property
    def demand(self) -> pd.DataFrame:
        return self.stockout.new_demands()

    @cached_property
    def flows(self) -> pd.DataFrame:
        return self.stockout.flows()

    @cached_property
    def sensitivity(self) -> Sensitivity:
        return sensitivity(self.scenario, self.experiment)
