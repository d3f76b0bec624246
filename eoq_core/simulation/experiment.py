"""A problem of a few substitutes, and how often and how far to simulate it."""

from dataclasses import dataclass, replace
from statistics import NormalDist

import numpy as np

from eoq_core.numerics import TOLERANCE, Array
from eoq_core.simulation.engine import Batch
from eoq_core.simulation.problem import Problem

_WIDTH_OF_90_PERCENT = 2 * NormalDist().inv_cdf(0.95)


@dataclass(frozen=True, eq=False)
class Experiment:
    """What steps 4 and 5 run. It comes from a firm's catalogue, or from a scenario file."""

    problem: Problem
    factors: Array  # from × to
    factor_widths: Array  # of their 90% intervals
    periods: int
    runs: int = 1
    seed: int = 0

    def batch(self, *, steady: bool = False) -> Batch:
        """The seeded runs or, if `steady`, one run in which all goes as forecast."""
        problem, factors, runs = self.problem, self.factors, 1 if steady else self.runs
        batch = problem.batch(np.tile(np.arange(len(problem)), (runs, 1)), factors, self.periods)
        if steady:
            return batch
        random = np.random.default_rng(self.seed)
        demand = problem.demand.paths(self.periods, runs, random)
        if runs > 1:
            factors = _draw_factors(factors, self.factor_widths, runs, random)
        return replace(batch, demand=demand, factors=factors)


def _draw_factors(factors: Array, width: Array, runs: int, random: np.random.Generator) -> Array:
    """A matrix for each run: beta draws around `factors`, whose 90% intervals are `width` wide."""
    uncertain = (width > TOLERANCE) & (factors > 0) & (factors < 1)
    if not uncertain.any():
        return factors
    mean, sd = factors[uncertain], width[uncertain] / _WIDTH_OF_90_PERCENT
    # Below a weight of 1 nearly every draw would be 0 or 1.
    weight = np.maximum(mean * (1 - mean) / sd**2 - 1, 1.0)
    drawn = np.tile(factors, (runs, 1, 1))
    drawn[:, uncertain] = random.beta(mean * weight, (1 - mean) * weight, (runs, len(mean)))
    return cap_rows(drawn)


def cap_rows(factors: Array) -> Array:
    """Scale down any row that would move more demand than there is."""
    return factors / np.maximum(factors.sum(axis=-1, keepdims=True), 1.0)
