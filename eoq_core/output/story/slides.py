"""What a presentation is made of. All text is plain, and the browser shows it as it is."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, is_dataclass
from typing import Any

import plotly.graph_objects as go
from plotly.io.json import to_json_plotly


@dataclass(frozen=True)
class Card:
    """One figure in large type, with what it is above it and its working below."""

    label: str
    value: str
    lines: Sequence[str]
    colour: str
    is_name: bool = False  # a name is set smaller than a figure


@dataclass(frozen=True)
class Chart:
    figure: go.Figure
    alt: str
    heading: str = ""
    reading: str = ""  # what to read off it


@dataclass(frozen=True)
class Option:
    label: str
    answer: Slide
    marks: Sequence[dict[str, Any]] = ()  # Plotly shapes that show it on the prompt's chart


@dataclass(frozen=True)
class Prompt:
    """Holds an answer back until its button is pressed. With one option, it is a reveal."""

    button: str
    options: Sequence[Option]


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
    prompt: Prompt | None = None
    frames: Sequence[Frame] = ()
    ending: str = ""  # the title once the frames have been played


def as_json(part: Any) -> Any:
    """Slides as the lists and dictionaries that a browser is sent."""
    if isinstance(part, go.Figure):
        return json.loads(to_json_plotly(part))
    if is_dataclass(part):
        return {name: as_json(value) for name, value in vars(part).items()}
    if isinstance(part, list | tuple):
        return [as_json(item) for item in part]
    return part
