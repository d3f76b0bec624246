"""The facts that the story is told from, and the colours that it keeps to."""

from dataclasses import dataclass
from functools import cached_property

from eoq_core.errors import InputError
from eoq_core.numerics import TOLERANCE
from eoq_core.output.charts.style import AMBER, BLUE, PURPLE
from eoq_core.output.text.sums import PrintedPoint, exact_text
from eoq_core.schema.notation import quantity_text
from eoq_core.schema.policy_names import ADJUSTED, DEFAULT, LOOKAHEAD
from eoq_core.simulation.advised_orders import AdvisedOrder, ReorderPoint, advised_order, next_order
from eoq_core.simulation.comparison import Comparison
from eoq_core.simulation.scenario import Outage, Scenario

# A product keeps its colour from the first slide to the last. Grey is kept for sales that are lost.
LATE_COLOUR, SUBSTITUTE_COLOUR, GROUP_COLOUR = AMBER, PURPLE, BLUE


@dataclass(frozen=True)
class Lesson:
    """A scenario as the story tells it: one product is late, and one substitute suffers most."""

    comparison: Comparison

    def __post_init__(self) -> None:
        if len(self.scenario.outages) != 1 or self.scenario.tried_events:
            raise InputError(
                "The slides tell the story of one outage. In step 4, set exactly one delay or "
                "recall of a single product."
            )
        late = self.scenario.label(self.late)
        if self.first_miss is None:
            raise InputError(
                f"{late} lasts through its outage, so there is no story to tell. "
                "Make the outage longer in step 4."
            )
        if self.comparison.simulation.steady.policies[ADJUSTED].ahead.any():
            raise InputError(
                f"{late} can be bought ahead of this outage, so its substitutes have no story. "
                "Untick Known ahead in step 4."
            )
        if not (self.comparison.flows["to"] != "").any():
            raise InputError(
                f"No buyer of {late} takes a substitute, so there is no story to tell. "
                "Choose another product in step 4, or change the factors in step 3."
            )

    @property
    def scenario(self) -> Scenario:
        return self.comparison.scenario

    @property
    def outage(self) -> Outage:
        return self.scenario.outages[0]

    @property
    def late(self) -> str:
        return self.outage.product

    @cached_property
    def substitute(self) -> str:
        flows = self.comparison.flows
        return flows.at[flows["units"].where(flows["to"] != "").idxmax(), "to"]

    @property
    def names(self) -> tuple[str, str]:
        """The names of the late product and its substitute."""
        return self.scenario.label(self.late), self.scenario.label(self.substitute)

    @property
    def labels(self) -> dict[str, str]:
        return {code: self.scenario.label(code) for code in self.scenario.codes}

    @property
    def share(self) -> float:
        """The share of the late product's buyers who take the substitute."""
        flows = self.comparison.flows
        return flows.loc[flows["to"] == self.substitute, "share"].iloc[0]

    @property
    def index(self) -> int:
        return self.scenario.codes.index(self.substitute)

    @cached_property
    def order(self) -> AdvisedOrder:
        """The substitute's, under the paper's rule."""
        return advised_order(self.comparison.simulation, ADJUSTED, self.index)

    @property
    def changes_order(self) -> bool:
        return self.order.changed_by == "policy" and bool(self.order.point.inflows)

    @cached_property
    def point(self) -> ReorderPoint:
        """The substitute's, on the day of its order that changes, or else once it is raised."""
        if self.changes_order:
            return self.order.point
        return ReorderPoint.at(self.comparison.simulation, ADJUSTED, self.index, self.first_empty)

    @cached_property
    def printed(self) -> PrintedPoint:
        return PrintedPoint.of(self.point)

    @property
    def share_text(self) -> str:
        """The factor, to as many digits as the sums on the slides need."""
        sources = [inflow.product for inflow in self.point.inflows]
        if self.late in sources:
            return self.printed.share_text(sources.index(self.late))
        return f"{self.share:.0%}"

    def demand_text(self, code: str) -> str:
        """A product's demand a period, as those sums have it."""
        sources = (inflow.product for inflow in self.point.inflows)
        known = dict(zip(sources, self.printed.their_demands, strict=True))
        known[self.substitute] = self.printed.demand
        if code in known:
            return exact_text(known[code])
        usual = self.comparison.experiment.problem.usual_on(self.point.period)
        return quantity_text(usual.demand[self.scenario.codes.index(code)])

    @property
    def first_empty(self) -> int:
        """The first review of the outage that finds none of the late product on the shelf."""
        level = self.comparison.simulation.steady.policies[ADJUSTED].level
        start = min(self.outage.start, self.scenario.periods)
        return start + int(
            (level[start:, self.scenario.codes.index(self.late)] <= TOLERANCE).argmax()
        )

    @property
    def first_miss(self) -> int | None:
        """The period in which the late product's buyers first go without."""
        unmet = self.comparison.simulation.steady.policies[DEFAULT].unmet
        missed = unmet[:, self.scenario.codes.index(self.late)] > TOLERANCE
        periods = range(self.outage.start, len(missed))
        return next((period for period in periods if missed[period]), None)

    def first_order(self, policy: str, since: int) -> int | None:
        """The period of the substitute's first order from a period on."""
        outcome = self.comparison.simulation.steady.policies[policy]
        return next_order(outcome, self.index, since)

    @property
    def looks_ahead(self) -> bool:
        """Whether the look-ahead clearly beats the adjusted reorder point, and so is told too."""
        return self.comparison.simulation.difference(LOOKAHEAD, ADJUSTED).low > 0
