"""Step 4 for a scenario: which shelves are empty together, and where their buyers go."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from eoq_core.numerics import TOLERANCE, Array, Flags
from eoq_core.simulation.experiment import Experiment
from eoq_core.simulation.outcome import spells
from eoq_core.simulation.policies import DEFAULT
from eoq_core.simulation.problem import Problem
from eoq_core.simulation.scenario import Scenario
from eoq_core.simulation.simulate import Simulation
from eoq_core.steps.step4_demand import new_demand


@dataclass(frozen=True, eq=False)
class WorstStockout:
    """The stretch of periods in which a scenario's outages cut off most demand.

    If only promotions and closures are in question, it is the first one's, and nothing is out.
    """

    scenario: Scenario
    experiment: Experiment
    out: Flags  # for each product
    periods: range  # empty if there is no outage
    is_felt: bool
    """False if the stock lasts. The figures then say what an empty shelf would do."""

    @classmethod
    def of(cls, simulation: Simulation) -> Self:
        """Under the default policy, at forecast demand."""
        scenario, experiment = simulation.scenario, simulation.experiment
        outcome = simulation.steady.policies[DEFAULT]
        held, empty = np.zeros((2, *outcome.short.shape), bool)
        if scenario.only_moves_demand:
            first = scenario.in_question[0]
            periods = range(first.start, min(first.end, scenario.periods) + 1)
            return cls(scenario, experiment, held[0], periods, is_felt=False)
        for outage in scenario.stops:
            product = scenario.index(outage.product)
            held[outage.start : outage.end + 1, product] = True
            for spell in outcome.shortages(product):
                if outage.overlaps(spell):
                    empty[max(spell.start, outage.start) : spell.stop, product] = True
        is_out = empty if empty.any() else held
        if not is_out.any():
            return cls(scenario, experiment, is_out[0], range(0), is_felt=False)
        # The tolerance lets a product without demand still count as out.
        weights = experiment.problem.demand.total(scenario.periods) + TOLERANCE
        out = is_out[np.argmax(is_out @ weights)]
        periods = max(spells((is_out == out).all(axis=1)), key=len)
        return cls(scenario, experiment, out, periods, is_felt=bool(empty.any()))

    @cached_property
    def demand(self) -> Array:
        """Each product's mean a period over the stretch; without one, the order list's."""
        calm = self.experiment.calm if self.scenario.only_moves_demand else None
        return self._mean(calm or self.experiment.problem)

    @cached_property
    def new_demand(self) -> Array:
        return new_demand(self._mean(self.experiment.problem), self.experiment.factors, self.out)

    def _mean(self, problem: Problem) -> Array:
        length = len(self.periods)
        if not length:
            return problem.usual.demand
        # On the paper's clock, period 1 sells the forecast's day 0.
        first_day = max(self.periods.start - (problem.clock != "firm"), 0)
        return (problem.demand.total(length, first_day) / length).round(12)

    def new_demands(self) -> pd.DataFrame:
        """`product, name, out, demand, new_demand`."""
        return pd.DataFrame(
            {
                "product": self.scenario.codes,
                "name": list(map(self.scenario.label, self.scenario.codes)),
                "out": self.out,
                "demand": self.demand,
                "new_demand": self.new_demand,
            }
        )

    def flows(self) -> pd.DataFrame:
        """`from`, `to` ("" for lost sales), `share`, `units` a period, and `to_is_out`."""
        codes, factors = self.scenario.codes, self.experiment.factors
        rows = []
        for source in np.flatnonzero(self.out):
            targets = list(zip(codes, factors[source], self.out.tolist(), strict=True))
            targets.append(("", 1 - factors[source].sum(), False))
            rows += [
                (codes[source], code, share, share * self.demand[source], is_out)
                for code, share, is_out in targets
                if share > TOLERANCE
            ]
        return pd.DataFrame(rows, columns=["from", "to", "share", "units", "to_is_out"])
