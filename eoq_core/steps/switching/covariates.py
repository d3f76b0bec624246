"""The covariates of regression.py, and the prior size of each kind of effect.

Seasons are a radial basis expansion. Each covariate is centred within its location.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from eoq_core.availability.slots import Slots
from eoq_core.numerics import ratio
from eoq_core.steps.switching.panel import Panel

EFFECT_SIZES = {
    "traffic": 0.5,
    "span": 0.7,
    "weekday": 0.15,
    "trend": 0.1,
    "season": 0.1,
    "chain": 0.05,
    "lift": 0.3,
    "price": 0.7,
    "siblings": 0.5,
    "sibling": 0.2,
    "range": 0.3,
    "part day": 0.5,
}
"""Prior standard deviations of the effects on log demand. A group's own data then revises them.

"traffic" and "lift" are departures from the offset's coefficient of 1. "price" takes what is no
offer: rises, and lasting changes.
"""
_SEASON_DAYS = 40
_MOST_SEASON_KNOTS = 30
_MOST_CHAIN_KNOTS = 52
_MOST_SEPARATE_SIBLINGS = 10
"""In a larger group, siblings' offers count only through their sales-weighted mean."""


@dataclass(frozen=True)
class Covariates:
    columns: np.ndarray
    """Covariates × slots."""
    kinds: np.ndarray
    """Each covariate's position in EFFECT_SIZES."""

    @classmethod
    def of(cls, named: list[tuple[str, np.ndarray]]) -> Covariates:
        """From blocks of covariates, dropping those that never vary."""
        blocks = [np.atleast_2d(block) for _, block in named]
        kinds = [list(EFFECT_SIZES).index(kind) for kind, _ in named]
        columns = np.concatenate(blocks, dtype=float)
        varies = np.ptp(columns, axis=1) > 1e-6
        return cls(columns[varies], np.repeat(kinds, [len(block) for block in blocks])[varies])


def busyness(panel: Panel) -> np.ndarray:
    """The log of traffic over its usual level. Demand is expected to move in step with it."""
    return _log_of_usual(panel.traffic, panel.availability.slots)


def expected_log_rate(panel: Panel, product: int) -> np.ndarray:
    """The regression's offset: traffic and the lift of offers, each with a coefficient of 1."""
    return busyness(panel) + _centred(panel.lift[product], panel.availability.slots)


def shared_covariates(panel: Panel) -> Covariates:
    """Those of every product in the group."""
    availability, slots = panel.availability, panel.availability.slots
    named = [
        ("traffic", busyness(panel)),
        ("span", _log_of_usual(slots.span, slots)),
        ("trend", _centred((slots.day - slots.day.min()) / 365, slots)),
        ("season", _centred(_bumps(slots.day, _SEASON_DAYS, _MOST_SEASON_KNOTS, 1.0), slots)),
        # A launch or a delisting moves its siblings' sales for good.
        ("range", _centred(availability.listed, slots)),
    ]
    if slots.period == "day":
        named.append(("weekday", _centred(slots.day % 7 == np.arange(7)[:, None], slots)))
    if len(slots.locations) > 1:
        # A good week everywhere is one piece of evidence, not one for each location.
        weeks = _bumps(slots.day, max(slots.period_days, 4), _MOST_CHAIN_KNOTS, 0.5)
        named.append(("chain", _centred(weeks, slots)))
    return Covariates.of(named)


def own_covariates(panel: Panel, product: int) -> Covariates:
    availability = panel.availability
    siblings = np.arange(len(availability.sold)) != product
    units = availability.sold.sum(axis=1) * siblings
    shares = ratio(units, units.sum())
    lift = _centred(panel.lift, availability.slots)
    named = [
        ("lift", lift[product]),
        ("price", panel.price[product]),
        ("siblings", np.array([shares @ panel.price, shares @ lift / 2])),
    ]
    if 1 < siblings.sum() <= _MOST_SEPARATE_SIBLINGS:
        named += [("sibling", panel.price[siblings]), ("sibling", lift[siblings] / 2)]
    # Shelves empty on busy days and late in the day, so half a day in stock sells more than half.
    available = availability.available[product]
    cut_short = -np.log(np.where(available > 0, available, 1))
    return Covariates.of([*named, ("part day", cut_short)])


def _centred(values: np.ndarray, slots: Slots) -> np.ndarray:
    return values - (slots.total(values) / (slots.ends - slots.starts))[..., slots.location]


def _log_of_usual(values: np.ndarray, slots: Slots) -> np.ndarray:
    usual = slots.mean(values, np.ones(len(slots)))[slots.location]
    return _centred(np.log(ratio(values, usual, 1.0).clip(0.05, 20)), slots)


def _bumps(day: np.ndarray, spacing: float, most: int, width: float) -> np.ndarray:
    """Bell curves along the history, whose weighted sum is a smooth curve."""
    first, days = day.min(), np.ptp(day)
    spacing = max(spacing, days / most)
    knots = np.arange(np.ceil(days / spacing) + 1) * spacing
    distance = (np.arange(days + 1) - knots[:, None]) / (width * spacing)
    # The far tails are cut, since numbers near zero make floating-point arithmetic crawl.
    return (np.exp(-0.5 * distance.clip(-7, 7) ** 2) * (np.abs(distance) < 6))[:, day - first]
