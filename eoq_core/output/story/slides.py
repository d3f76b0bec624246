"""What a presentation is made of. All text is plain, and the browser shows it as it is."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, is_dataclass
from functools import cached_property
from typing import Any

import pandas as pd
import plotly.graph_objects as go
from plotly.io.json import to_json_plotly

from eoq_core.simulation.comparison import Comparison
from eoq_core.simulation.scenario import Outage, Scenario
from eoq_core.steps.step5_reorder import TOLERANCE


@dataclass(frozen=True)
class Card:
    """One figure in large type, with what it is above it and its working below."""

    label: str
    value: str
    lines: Sequence[str] = ()
    colour: str = ""


@dataclass(frozen=True)
class Chart:
    figure: go.Figure
    alt: str
    heading: str = ""
    reading: str = ""  # what to read off it


@dataclass(frozen=True)
class Choice:
    label: str
    answer: Slide
    marks: Sequence[dict[str, Any]] = ()  # Plotly shapes that show it on the question's chart


@dataclass(frozen=True)
class Question:
    """Holds an answer back until its button is pressed. With one choice, it is a reveal."""

    button: str
    choices: Sequence[Choice]


@dataclass(frozen=True)
class Caption:
    text: str
    seconds: float  # to read it
    chart: int | None  # the chart that it is about; None for all of them


@dataclass(frozen=True)
class Frame:
    """One period of a playback."""

    when: str
    readings: Sequence[str]  # one for each chart
    captions: Sequence[Caption]


@dataclass(frozen=True)
class Slide:
    step: str
    title: str
    charts: Sequence[Chart] = ()
    cards: Sequence[Card] = ()
    note: str = ""
    key: Mapping[str, str] = field(default_factory=dict)  # what each kind of mark stands for
    question: Question | None = None
    frames: Sequence[Frame] = ()


@dataclass(frozen=True)
class Lesson:
    """A scenario as the story tells it: one product is late, and one substitute suffers most."""

    comparison: Comparison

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
        """Of the late product and its substitute."""
        return self.scenario.label(self.late), self.scenario.label(self.substitute)

    @property
    def labels(self) -> dict[str, str]:
        return {product.product: product.label for product in self.scenario.products}

    @property
    def share(self) -> float:
        """Of the late product's buyers, those who take the substitute."""
        flows = self.comparison.flows
        return flows.loc[flows["to"] == self.substitute, "share"].iloc[0]

    @property
    def index(self) -> int:
        return self.scenario.codes.index(self.substitute)

    @cached_property
    def advice(self) -> pd.Series:
        """The substitute's row of steps 4 and 5."""
        return self.comparison.reorder.iloc[self.index]

    @property
    def last_sale(self) -> int:
        """When the late product sells its last unit."""
        return int(self.advice["review_period"])

    @property
    def first_miss(self) -> int:
        """When its buyers first go without."""
        unmet = self.comparison.simulation.steady.policies["default"].unmet
        return int((unmet[:, self.scenario.codes.index(self.late)] > TOLERANCE).argmax())

    def first_order(self, policy: str) -> int:
        """When the substitute is first ordered, once the outage has begun."""
        periods = self.comparison.simulation.steady.policies[policy].order_periods(self.index)
        return next(period for period in periods if period >= self.outage.start)


def as_json(part: Any) -> Any:
    """Slides as the lists and dictionaries that a browser is sent."""
    if isinstance(part, go.Figure):
        return json.loads(to_json_plotly(part))
    if is_dataclass(part):
        return {name: as_json(value) for name, value in vars(part).items()}
    if isinstance(part, list | tuple):
        return [as_json(item) for item in part]
    return part
