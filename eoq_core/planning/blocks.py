"""Many small sets of series, stacked into a few blocks that the engine runs at once."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from eoq_core.simulation.problem import ABSENT, Problem

# Arrays of this many cells stay in the processor's cache.
_CELLS = 16_000
# With fewer runs in a block, Python's own overhead outweighs the arithmetic.
_FEWEST_RUNS = 32
# Larger sets are rare, and a matrix of factors for each of their runs would take much memory.
_LARGEST_STACKED = 64


@dataclass(frozen=True)
class RunSet:
    """Runs of one set of products."""

    rows: np.ndarray
    """Runs × products: series of the problem, or ABSENT."""
    factors: np.ndarray
    labels: np.ndarray
    """A number for each run, for the caller to know it by."""

    @classmethod
    def singles(cls, series: np.ndarray, problem: Problem) -> list[Self]:
        """Series without substitutes, each a run that is labelled with it."""
        weeks = _weeks_ahead(problem)[series]
        alike = (series[weeks == count] for count in np.unique(weeks))
        return [cls(each[:, None], np.zeros((1, 1)), each) for each in alike]


@dataclass(frozen=True)
class Block:
    """Runs of like size and lead time, padded with absent products."""

    rows: np.ndarray
    factors: np.ndarray
    labels: np.ndarray
    weeks: int
    """The longest time that an order must cover, rounded up."""

    @property
    def present(self) -> np.ndarray:
        return self.rows != ABSENT


def stack(problem: Problem, sets: Sequence[RunSet]) -> Iterator[Block]:
    """Gather runs into blocks. The look-ahead's work grows with the longest lead time in one."""
    weeks_ahead, alike = _weeks_ahead(problem), defaultdict(list)
    for number, runs in enumerate(sets):
        if not len(runs.rows):
            continue
        size, weeks = len(runs.factors), int(weeks_ahead[runs.rows[runs.rows != ABSENT]].max())
        if size > _LARGEST_STACKED:
            alike[size, weeks, number].append(runs)
        else:
            # Rounding sizes up to fours gives few blocks, and little padding.
            padded = size if size <= 2 else 4 * math.ceil(size / 4)
            alike[padded, weeks, -1].append(runs)
    for (size, weeks, _), members in alike.items():
        yield from _blocks(members, size, weeks)


def _weeks_ahead(problem: Problem) -> np.ndarray:
    return np.ceil(np.maximum(problem.usual.protection, problem.rules.transit) / 7)


def _blocks(members: list[RunSet], size: int, weeks: int) -> Iterator[Block]:
    owner = np.repeat(np.arange(len(members)), [len(runs.rows) for runs in members])
    labels = np.concatenate([runs.labels for runs in members])
    rows = np.full((len(owner), size), ABSENT)
    factors = np.zeros((len(members), size, size))
    first = 0
    for number, runs in enumerate(members):
        count, width = runs.rows.shape
        rows[first : first + count, :width] = runs.rows
        factors[number, :width, :width] = runs.factors
        first += count
    step = max(_CELLS // size, _FEWEST_RUNS)
    for first in range(0, len(rows), step):
        part = slice(first, first + step)
        matrices = factors[0] if len(members) == 1 else factors[owner[part]]
        yield Block(rows[part], matrices, labels[part], weeks)
