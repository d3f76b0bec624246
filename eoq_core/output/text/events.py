"""The story of a simulation, as captions for a player that steps through its periods."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from eoq_core.numerics import TOLERANCE
from eoq_core.output.text.stockout import outage_sentence
from eoq_core.schema.names import listing
from eoq_core.schema.notation import count_text, level_text, quantity_text
from eoq_core.simulation.outcome import spells
from eoq_core.simulation.policies import DEFAULT, NORMAL
from eoq_core.simulation.scenario import Outage
from eoq_core.simulation.simulate import YOURS, Simulation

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
_SELLING = ("empty", "moves", "short")
_ON_A_FIRMS_DAY = (*(kind for kind in KINDS if kind not in _SELLING), *_SELLING)


@dataclass(frozen=True)
class Moment:
    """Something worth a caption. The caption is plain text."""

    period: int
    product: str
    kind: str
    caption: str


def events(simulation: Simulation, policy: str) -> list[Moment]:
    """What happens under a policy, in order. They belong to the curves of `simulation.steady`."""
    story = _Story(simulation.steady, policy)
    found = [
        Moment(period, code, kind, caption)
        for index, code in enumerate(simulation.scenario.codes)
        for tell in (story.outages, story.supply, story.shelf, story.reorder_point, story.ordering)
        for period, kind, caption in tell(index)
    ]
    kinds = _ON_A_FIRMS_DAY if simulation.scenario.clock == "firm" else KINDS
    return sorted(found, key=lambda event: (event.period, kinds.index(event.kind)))


_Told = Iterator[tuple[int, str, str]]


class _Story:
    """Each method yields period, kind and caption for the product at an index."""

    def __init__(self, simulation: Simulation, policy: str) -> None:
        self._scenario, self._policy = simulation.scenario, policy
        self._outcome = simulation.policies[policy]
        self._factors = simulation.experiment.factors
        self._usual_point = simulation.policies[DEFAULT].reorder_point
        self._names = list(map(self._scenario.label, self._scenario.codes))

    def outages(self, index: int) -> _Told:
        scenario, name = self._scenario, self._names[index]
        for outage in self._outages_of(index):
            promised = outage.told_end
            if outage.is_picked_up or promised == Outage.NO_END:
                yield outage.start, "outage", outage_sentence(scenario, outage)
                continue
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
        for spell in outcome.shortages(index):
            # The last units serve part of the first period, so the second gives the rate.
            period, rate = spell.start, ""
            if len(spell) > 1:
                if outcome.sold[period, index] > TOLERANCE:
                    period = next(later for later in spell[1:] if short[later] > TOLERANCE)
                rate = f" a {self._scenario.period}"
            # A substitute whose own shelf is empty takes nobody in.
            turned_away = outcome.short[period] - outcome.unmet[period]
            serves = outcome.moved_in[period] - turned_away > TOLERANCE
            moved = outcome.unmet[period, index] * self._factors[index] * serves
            takers = [
                f"{quantity_text(moved[to])} to {self._names[to]}" for to in _largest_first(moved)
            ]
            missing = f"Buyers miss {count_text(short[period])} of {name}{rate}"
            if takers:
                yield period, "moves", f"{missing}, and demand moves: {listing(takers)}."
            else:
                yield period, "short", f"{missing}, and those sales are lost."

    def reorder_point(self, index: int) -> _Told:
        if self._policy == YOURS:
            return
        usual, point = self._usual_point[:, index], self._outcome.reorder_point[:, index]
        subject = f"The reorder point of {self._names[index]}"
        # A point that follows a forecast differs from step 5's figure, which is for today.
        is_fixed = np.ptp(usual) <= TOLERANCE
        for spell in spells(point > usual + TOLERANCE):
            before, first = level_text(usual[0]), level_text(point[spell.start])
            rise, fall = "to cover the new demand", "to normal"
            if is_fixed:
                rise, fall = f"from {before} to {first} units", f"at {before} units"
                if (peak := level_text(point[spell].max())) != first:
                    rise += f", later {peak}"
            yield spell.start, "point_rises", f"{subject} rises {rise}."
            if spell.stop < len(point):
                yield spell.stop, "point_falls", f"{subject} is back {fall}."

    def ordering(self, index: int) -> _Told:
        outcome, name = self._outcome, self._names[index]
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
