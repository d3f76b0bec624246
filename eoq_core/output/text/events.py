"""The story of a simulation, as captions for a player that steps through its periods."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from eoq_core.schema.names import listing
from eoq_core.schema.notation import count_text, quantity_text
from eoq_core.simulation.advice import spells
from eoq_core.simulation.arrays import build_batch
from eoq_core.simulation.policies import NORMAL
from eoq_core.simulation.scenario import Outage
from eoq_core.simulation.simulate import YOURS, Simulation
from eoq_core.steps.step5_reorder import TOLERANCE

# In the order in which they happen within a period.
KINDS = (
    "outage",
    "recall",
    "late",
    "delivery",
    "empty",
    "moves",
    "short",
    "point_rises",
    "point_falls",
    "order",
)


@dataclass(frozen=True)
class Event:
    """Something worth a caption. The caption is plain text."""

    period: int
    product: str
    kind: str
    caption: str


def events(simulation: Simulation, policy: str) -> list[Event]:
    """What happens under a policy, in order. They belong to the curves of `simulation.steady`."""
    story = _Story(simulation.steady, policy)
    found = [
        Event(period, code, kind, caption)
        for index, code in enumerate(simulation.scenario.codes)
        for tell in (story.outages, story.supply, story.shelf, story.ordering)
        for period, kind, caption in tell(index)
    ]
    return sorted(found, key=lambda event: (event.period, KINDS.index(event.kind)))


_Told = Iterator[tuple[int, str, str]]


class _Story:
    """Each method yields period, kind and caption for the product at an index."""

    def __init__(self, simulation: Simulation, policy: str) -> None:
        self._scenario, self._policy = simulation.scenario, policy
        self._outcome = simulation.policies[policy]
        self._group = build_batch(self._scenario, steady=True).group
        self._names = [product.label for product in self._scenario.products]

    def outages(self, index: int) -> _Told:
        scenario, name = self._scenario, self._names[index]
        for outage in self._outages_of(index):
            promised = outage.told_end
            back = scenario.when(promised + 1)
            if self._outcome.held[outage.start, index]:
                yield outage.start, "outage", f"The delivery of {name} is late, until {back}."
            else:
                yield outage.start, "outage", f"The supplier cannot deliver {name} until {back}."
            if promised < min(outage.end, scenario.periods):
                yield promised + 1, "outage", f"{name} was promised for {back}, and is not back."

    def supply(self, index: int) -> _Told:
        outcome, name = self._outcome, self._names[index]
        for period in np.flatnonzero(outcome.written_off[:, index]).tolist():
            gone = count_text(outcome.written_off[period, index])
            yield period, "recall", f"{name} is recalled, and the shelf loses {gone}."
        for spell in spells(outcome.held[:, index] > 0):
            # One that is due as the outage starts is told with the outage.
            if all(outage.start != spell.start for outage in self._outages_of(index)):
                late = count_text(outcome.held[spell.start, index])
                yield spell.start, "late", f"The delivery of {late} of {name} is late."
        for period in outcome.delivery_periods(index):
            arrived = count_text(outcome.delivered[period, index])
            if self._scenario.bookkeeping == "published":
                yield period, "delivery", f"{name} arrives: the paper resets stock to {arrived}."
            else:
                yield period, "delivery", f"A delivery of {arrived} of {name} arrives."

    def shelf(self, index: int) -> _Told:
        outcome, name = self._outcome, self._names[index]
        short = outcome.short[:, index]
        for spell in spells(outcome.on_hand[:, index] <= TOLERANCE):
            # A shelf that is refilled before anyone misses it is no event.
            if short[spell].max() <= TOLERANCE:
                continue
            if outcome.sold[spell.start, index] > TOLERANCE:
                yield spell.start, "empty", f"{name} sells its last unit."
            else:
                yield spell.start, "empty", f"The shelf of {name} is empty."
        for spell in spells(short > TOLERANCE):
            # The last units serve part of the first period, so the second gives the rate.
            period, rate = spell.start, ""
            if len(spell) > 1:
                period += int(short[period + 1] > short[period] + TOLERANCE)
                rate = f" a {self._scenario.period}"
            # A substitute whose own shelf is empty takes nobody in.
            turned_away = outcome.short[period] - outcome.unmet[period]
            serves = outcome.moved_in[period] - turned_away > TOLERANCE
            moved = outcome.unmet[period, index] * self._group.factors[index] * serves
            takers = [
                f"{quantity_text(moved[to])} to {self._names[to]}" for to in _largest_first(moved)
            ]
            missing = f"Buyers miss {count_text(short[period])} of {name}{rate}"
            if takers:
                yield period, "moves", f"{missing}, and demand moves: {listing(takers)}."
            else:
                yield period, "short", f"{missing}, and those sales are lost."

    def ordering(self, index: int) -> _Told:
        outcome, name = self._outcome, self._names[index]
        usual, point = self._group.usual_point[0, index], outcome.reorder_point[:, index]
        for spell in spells(point > usual + TOLERANCE) if self._policy != YOURS else ():
            first, peak = quantity_text(point[spell.start]), quantity_text(point[spell].max())
            rise = f"The reorder point of {name} rises from {quantity_text(usual)} to {first} units"
            yield spell.start, "point_rises", rise + ("." if peak == first else f", later {peak}.")
            if spell.stop < len(point):
                fall = f"The reorder point of {name} is back at {count_text(point[spell.stop])}."
                yield spell.stop, "point_falls", fall
        for period in outcome.order_periods(index):
            order = f"An order for {count_text(outcome.ordered[period, index])} of {name} goes out"
            due = period + self._scenario.lead_times[index]
            if any(each.start <= period and due <= each.end for each in self._outages_of(index)):
                yield period, "order", f"{order}, but will be late."
            else:
                yield period, "order", f"{order}, due by {self._scenario.when(due)}."

    def _outages_of(self, index: int) -> list[Outage]:
        scenario = self._scenario
        return [
            outage
            for outage in (scenario.outages if self._policy != NORMAL else ())
            if outage.product == scenario.codes[index] and outage.start <= scenario.periods
        ]


def _largest_first(amounts: np.ndarray) -> list[int]:
    return [index for index in np.argsort(-amounts, kind="stable") if amounts[index] > TOLERANCE]
