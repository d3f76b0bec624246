"""Changing a scenario's outages as a person thinks of them: when one starts, and how long it is.

Each function returns the scenario's fields that change.
"""

from dataclasses import dataclass, replace
from typing import Any, Self

from eoq_core.errors import InputError
from eoq_core.schema.notation import count_text
from eoq_core.simulation.limits import MAX_PERIODS
from eoq_core.simulation.outages import SLIP_DAYS
from eoq_core.simulation.scenario import Outage, Scenario


@dataclass(frozen=True)
class Spell:
    product: str
    kind: str
    start: int
    length: int
    overrun: int = 0
    """The periods that it lasts longer than the planner is told; below 0 if it ends early."""

    @classmethod
    def of(cls, outage: Outage) -> Self:
        length = outage.end - outage.start + 1
        return cls(outage.product, outage.kind, outage.start, length, outage.end - outage.told_end)

    def outage(self, scenario: Scenario) -> Outage:
        if self.overrun >= self.length:
            raise InputError(
                f"The outage lasts {count_text(self.length, scenario.period)}, so it cannot end "
                f"{self.overrun} later than promised. Make it last longer, or enter fewer."
            )
        end = self.start + self.length - 1
        return Outage.checked(
            {
                "product": self.product,
                "kind": self.kind,
                "start": self.start,
                "end": end,
                "expected_end": end - self.overrun if self.overrun else None,
                "origin": "what-if" if scenario.start_date else "",
            }
        )


def with_outage_changed(scenario: Scenario, position: int, **fields: Any) -> dict[str, Any]:
    """`fields` are those of a `Spell`. The outage becomes a what-if."""
    outages, periods = list(scenario.outages), scenario.periods
    outages[position] = replace(Spell.of(outages[position]), **fields).outage(scenario)
    if outages[position].end > scenario.outages[position].end:
        # A longer outage must not run off the chart, with the recovery unseen.
        recovered = outages[position].end + max(scenario.lead_times) + 1
        periods = max(periods, min(recovered, MAX_PERIODS))
    return {"outages": outages, "periods": periods}


def with_outage_longer(scenario: Scenario, position: int) -> dict[str, Any]:
    """A real outage as a what-if that lasts a week more."""
    length = min(Spell.of(scenario.outages[position]).length, scenario.periods) + SLIP_DAYS
    return with_outage_changed(scenario, position, length=min(length, MAX_PERIODS))


def with_outage_added(scenario: Scenario) -> dict[str, Any]:
    """One more, of the best seller that has none yet, at the time of the first invented one."""
    hit = {outage.product for outage in scenario.outages}
    code = max(scenario.products, key=lambda each: (each.product not in hit, each.demand)).product
    invented = [Spell.of(outage) for outage in scenario.outages if not outage.is_real]
    model = invented[0] if invented else Spell(code, "delay", 1, max(scenario.periods // 2, 1))
    return {"outages": [*scenario.outages, replace(model, product=code).outage(scenario)]}


def with_outage_removed(scenario: Scenario, position: int) -> dict[str, Any]:
    return {"outages": [each for at, each in enumerate(scenario.outages) if at != position]}
