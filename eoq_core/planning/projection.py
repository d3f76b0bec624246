"""What the engine expects for every product and location, from today at forecast demand."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from eoq_core.planning.blocks import ABSENT, Block, Catalogue, Runs, blocks
from eoq_core.progress import Progress
from eoq_core.simulation.engine import Batch, Step, run
from eoq_core.simulation.policies import POLICIES
from eoq_core.steps.step5_reorder import TOLERANCE

LONGEST_PROJECTION = 120
OPEN_ENDED_PROJECTION = 28
_LATEST_ORDER = 3_650


def project_stock(
    catalogue: Catalogue, outages: pd.DataFrame, policy: str, progress: Progress
) -> pd.DataFrame:
    """A row for each row of the catalogue. Times are days from today, infinite for never.

    `position, point` and `written_off` are today's. `order_day` is the day of the next order, and
    `arrival` that on which one placed today would be delivered. `uncovered_*` are the shortages
    before then, `cut_short` if not all are counted, and `later_*` those after. `cause` is the row
    that sends most buyers, or ABSENT.
    """
    outages = outages[outages["start"] <= LONGEST_PROJECTION]
    parts, done = [], 0
    for block in blocks(catalogue, list(_family_runs(catalogue))):
        progress(done / len(catalogue.values), "Following stock through the coming weeks")
        local = block.locate(outages)
        batch = block.batch(catalogue, local, _days_to_follow(catalogue, block, local))
        present = block.rows != ABSENT
        # Without substitutes every policy gives the usual point, and this one is quickest.
        columns = _follow(block, batch, policy if block.factors.any() else "default")
        cells = {name: column[present] for name, column in columns.items()}
        parts.append(pd.DataFrame(cells, index=block.rows[present]))
        done += present.sum()
    return pd.concat(parts).sort_index()


def _family_runs(catalogue: Catalogue) -> Iterator[Runs]:
    for members in catalogue.links.families():
        rows = catalogue.grid[:, members]
        places = np.flatnonzero((rows != ABSENT).any(axis=1))
        if len(places):
            yield Runs(rows[places], catalogue.links.among(members), places)


def _days_to_follow(catalogue: Catalogue, block: Block, outages: pd.DataFrame) -> int:
    """Until every outage is over and an order placed at its end has arrived, within limits."""
    longest = int(block.take(catalogue.group.transit).max())
    ends = outages["end"].where(outages["end"] < np.inf, outages["start"] + OPEN_ENDED_PROJECTION)
    return int(min(ends.to_numpy().max(initial=0), LONGEST_PROJECTION)) + longest + 1


def _follow(block: Block, batch: Batch, policy: str) -> dict[str, np.ndarray]:
    arrival = _arrival(batch)
    # How far the block is followed depends on its other runs; what is reported must not.
    endless = batch.outages.end > LONGEST_PROJECTION
    open_since = np.where(endless, batch.outages.start, np.inf).min(axis=0)
    distant = (arrival > LONGEST_PROJECTION) & np.isfinite(open_since)
    last_counted = np.maximum(
        np.where(distant, open_since + OPEN_ENDED_PROJECTION, LONGEST_PROJECTION),
        batch.group.transit,
    )
    held = arrival > batch.group.transit
    uncovered, later = _Shortage(arrival.shape), _Shortage(arrival.shape)
    order_day, spilt = np.full(arrival.shape, np.inf), np.zeros(arrival.shape)
    for day, step in enumerate(run(batch, POLICIES[policy])):
        if day == 0:
            today = step
        np.copyto(order_day, day, where=(step.ordered > 0) & (order_day > day))
        if step.short.any():
            # Buyers who would move to a product that is held are no reason to buy more of it.
            short = np.where(held, step.unmet, step.short) * (day <= last_counted)
            uncovered.add(day, short * (day < arrival))
            later.add(day, short * (day >= arrival))
            spilt += step.unmet * (day <= batch.group.horizon)
    if policy == "adjusted":
        spilt = batch.group.demand * (today.on_hand <= TOLERANCE)
    return {
        "position": today.position,
        "point": today.reorder_point,
        "written_off": today.written_off,
        "order_day": np.where(order_day <= day, order_day, day + _days_to_point(step)),
        "arrival": arrival,
        "cut_short": arrival > last_counted + 1,
        "cause": _main_cause(block, spilt),
        "uncovered_first": uncovered.first,
        "uncovered_last": uncovered.last,
        "uncovered_days": uncovered.days,
        "uncovered_units": uncovered.units,
        "later_first": later.first,
    }


class _Shortage:
    def __init__(self, shape: tuple[int, ...]) -> None:
        self.first, self.last = np.full((2, *shape), np.inf)
        self.days, self.units = np.zeros((2, *shape))

    def add(self, day: int, units: np.ndarray) -> None:
        short = units > TOLERANCE
        np.copyto(self.first, day, where=short & (self.days == 0))
        np.copyto(self.last, day, where=short)
        self.days += short
        self.units += units * short


def _arrival(batch: Batch) -> np.ndarray:
    day = batch.group.transit
    for start, end in zip(batch.outages.start, batch.outages.end, strict=True):
        day = np.where((start <= day) & (day <= end), end + 1, day)
    return day


def _days_to_point(step: Step) -> np.ndarray:
    """How long the position takes to fall to the reorder point, if sales go on as they are."""
    above = step.position - step.reorder_point - TOLERANCE
    days = np.ceil(above / np.maximum(step.sold, TOLERANCE))
    return np.where((step.sold > TOLERANCE) & (days <= _LATEST_ORDER), days, np.inf)


def _main_cause(block: Block, spilt: np.ndarray) -> np.ndarray:
    cause, most = np.full(block.rows.shape, ABSENT), np.zeros(block.rows.shape)
    for slot in np.flatnonzero(spilt.any(axis=0)):
        sent = spilt[:, [slot]] * block.factors[..., slot, :]
        cause = np.where(sent > most, block.rows[:, [slot]], cause)
        most = np.maximum(most, sent)
    return cause
