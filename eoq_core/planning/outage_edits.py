"""Changing a scenario's outages as a person thinks of them: when one starts, and how long it is."""

from dataclasses import dataclass, replace
from typing import Any, Literal

from eoq_core.simulation.limits import MAX_PERIODS
from eoq_core.simulation.scenario import Outage, Scenario


@dataclass(frozen=True)
class Spell:
    product: str
    kind: Literal["delay", "recall"]
    start: int
    length: int
    expected_length: int | None
    """None when the length is known from the start."""

    @classmethod
    def of(cls, outage: Outage) -> "Spell":
        expected = None if outage.expected_end is None else outage.expected_end - outage.start + 1
        return cls(
            outage.product, outage.kind, outage.start, outage.end - outage.start + 1, expected
        )

    def outage(self) -> Outage:
        before = self.start - 1
        expected_end = None if self.expected_length is None else before + self.expected_length
        known = {"product": self.product, "kind": self.kind, "start": self.start}
        return Outage.checked(known | {"end": before + self.length, "expected_end": expected_end})


def with_outage_changed(scenario: Scenario, position: int, **fields: Any) -> dict[str, Any]:
    """The scenario's new `outages` and `periods`. `fields` are those of a `Spell`."""
    outages = list(scenario.outages)
    outages[position] = replace(Spell.of(outages[position]), **fields).outage()
    longer = outages[position].end > scenario.outages[position].end
    recovered = min(outages[position].end + max(scenario.lead_times) + 1, MAX_PERIODS)
    # A longer outage must not run off the chart, with the recovery unseen.
    return {"outages": outages, "periods": max(scenario.periods, recovered * longer)}


def with_outage_added(scenario: Scenario) -> dict[str, Any]:
    """One more, of the best seller that has none yet, at the time of the first."""
    hit = {outage.product for outage in scenario.outages}
    product = max(scenario.products, key=lambda each: (each.product not in hit, each.demand))
    usual = Outage(product=product.product, start=1, end=max(scenario.periods // 2, 1))
    model = scenario.outages[0] if scenario.outages else usual
    return {"outages": [*scenario.outages, model.changed(product=product.product)]}


def with_outage_removed(scenario: Scenario, position: int) -> dict[str, Any]:
    return {"outages": [each for at, each in enumerate(scenario.outages) if at != position]}
