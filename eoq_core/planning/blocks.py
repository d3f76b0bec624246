"""A whole catalogue as a few batches for the engine, each run a set of products at a location."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from eoq_core.errors import InputError
from eoq_core.planning.links import Links
from eoq_core.simulation.engine import Batch, Outages
from eoq_core.simulation.policies import Group
from eoq_core.steps.step5_reorder import round_up_order

# Arrays of this many cells stay in the processor's cache.
_CELLS = 16_000
_LARGEST_STACKED = 64
ABSENT = -1


@dataclass(frozen=True)
class Catalogue:
    """The terms' values, row by row, as the engine needs them."""

    values: pd.DataFrame
    links: Links
    service_level: float
    orders: pd.DataFrame
    """`row, quantity, day`."""

    def __post_init__(self) -> None:
        if self.values.empty:
            raise InputError("There are no products to plan. Add sales or a products table.")
        if not 0.5 <= self.service_level < 1:
            raise InputError(f"A service level is from 0.5 to below 1, not {self.service_level:g}.")

    @cached_property
    def group(self) -> Group:
        """Every row on its own: enough for the usual reorder points."""
        demand = self.column("demand")
        spread = self.column("demand_sd") * (demand > 0)
        return Group(demand, spread, self.column("lead_time"), np.zeros((1, 1)), self.service_level)

    @cached_property
    def lot(self) -> np.ndarray:
        """The usual order, in whole packs and at least the minimum."""
        return round_up_order(*map(self.column, ("order_quantity", "pack_size", "min_order")))

    @cached_property
    def grid(self) -> np.ndarray:
        """Locations × products: the row of each, or ABSENT."""
        places, names = pd.factorize(self.values["location"])
        grid = np.full((len(names), len(self.links.products)), ABSENT, dtype=np.int32)
        grid[places, self.links.products.get_indexer(self.values["product"])] = self.values.index
        return grid

    def column(self, name: str) -> np.ndarray:
        return self.values[name].to_numpy(dtype=float)


@dataclass(frozen=True)
class Runs:
    """Runs of one set of products."""

    rows: np.ndarray
    """Runs × products: rows of the catalogue, or ABSENT."""
    factors: np.ndarray
    labels: np.ndarray
    """A number for each run, for the caller to know it by."""


@dataclass(frozen=True)
class Block:
    """Runs of like size and lead time, padded with absent products."""

    rows: np.ndarray
    factors: np.ndarray
    labels: np.ndarray
    weeks: int
    """The longest lead time, rounded up."""

    def take(self, column: np.ndarray, absent: float = 0.0) -> np.ndarray:
        """Runs × products of a value that every row of the catalogue has."""
        return np.where(self.rows == ABSENT, absent, column[self.rows])

    def locate(self, entries: pd.DataFrame) -> pd.DataFrame:
        """The entries whose `row` is in this block, with its `run` and `slot`."""
        run, slot = np.nonzero(self.rows != ABSENT)
        cells = pd.DataFrame({"row": self.rows[run, slot], "run": run, "slot": slot})
        return cells.merge(entries[entries["row"].isin(cells["row"])], on="row")

    def batch(self, catalogue: Catalogue, outages: pd.DataFrame, periods: int) -> Batch:
        """Forecast demand for `periods` days, under outages given by `run` and `slot`."""
        whole = catalogue.group
        demand, spread, lead_time = map(self.take, (whole.demand, whole.demand_sd, whole.lead_time))
        group = Group(demand, spread, lead_time, self.factors, whole.service_level)
        orders = self.locate(catalogue.orders)
        due = np.zeros((periods + group.horizon + 1, *self.rows.shape))
        days = np.minimum(orders["day"], len(due)) - 1
        np.add.at(due, (days, orders["run"], orders["slot"]), orders["quantity"])
        return Batch(
            group=group,
            lot=self.take(catalogue.lot, absent=1.0),
            on_hand=np.maximum(self.take(catalogue.column("on_hand")), 0.0),
            demand=np.broadcast_to(demand, (periods, *demand.shape)),
            factors=self.factors,
            outages=self._outages(outages),
            open_orders=due,
        )

    def _outages(self, outages: pd.DataFrame) -> Outages:
        outages = outages.sort_values("start")
        layer = outages.groupby(["run", "slot"]).cumcount().to_numpy()
        start, end = np.full((2, layer.max(initial=0) + 1, *self.rows.shape), np.inf)
        recall = np.zeros(start.shape, dtype=bool)
        cells = (layer, outages["run"], outages["slot"])
        start[cells], end[cells] = outages["start"], outages["end"]
        recall[cells] = outages["kind"] == "recall"
        # What a location does not keep is never delivered, so buyers who move to it are lost.
        start[0, self.rows == ABSENT] = 0
        return Outages(start, end, end, recall)


def blocks(catalogue: Catalogue, all_runs: Sequence[Runs]) -> Iterator[Block]:
    """Gather runs into blocks. The look-ahead's work grows with the longest lead time in one."""
    alike = defaultdict(list)
    for number, runs in enumerate(all_runs):
        size = len(runs.factors)
        weeks = int(np.ceil(catalogue.group.transit[runs.rows[runs.rows != ABSENT]].max() / 7))
        if size > _LARGEST_STACKED:
            alike[size, weeks, number].append(runs)
        else:
            alike[size if size <= 2 else -(-size // 4) * 4, weeks, -1].append(runs)
    for (size, weeks, _), members in alike.items():
        yield from _stack(members, size, weeks)


def _stack(members: list[Runs], size: int, weeks: int) -> Iterator[Block]:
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
    step = max(_CELLS // size, 32)
    for first in range(0, len(rows), step):
        part = slice(first, first + step)
        matrices = factors[0] if len(members) == 1 else factors[owner[part]]
        yield Block(rows[part], matrices, labels[part], weeks)
