"""Today's underlying demand: neither depressed by stockouts nor inflated by the siblings'."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from eoq_core.forecast.availability.slots import Slots, ratio
from eoq_core.forecast.availability.stockouts import Availability
from eoq_core.schema.periods import DAYS_IN, Period

COLUMNS = ["product", "location", "demand", "demand_sd"]
_WINDOWS = {"day": (28, 56, 112, 182), "week": (4, 8, 16, 26), "month": (3, 6, 12)}
"""In periods. Demand is the mean of the longest window that the shorter ones agree with."""
_AGREEMENT = 1.5
"""In standard errors."""
_OUTLYING = 3.0
"""For the spread, a period counts as at most this many standard deviations above the mean."""
_FREAK = 10.0
"""A freak period sold this many times the product's next best, and the shop's large sale."""
_PERIODS_TO_COMPARE = 8


class Rates(NamedTuple):
    """Products × the shelf's locations, in units a calendar day."""

    rate: np.ndarray
    spread: np.ndarray
    sells: np.ndarray


def history_needed(period: Period) -> float:
    """In days."""
    return _window_days(period)[-1]


def no_demand() -> pd.DataFrame:
    return pd.DataFrame(columns=COLUMNS).astype({"demand": float, "demand_sd": float})


def measure_demand(
    availability: Availability,
    sale_sizes: tuple[float, float],
    taken_over: np.ndarray | float = 0.0,
) -> Rates:
    """`taken_over` is the share of each period's sales that came from a sibling's stockout."""
    sells = availability.slots.total(availability.sold) > 0
    needed = availability.slots.age <= history_needed(availability.slots.period)
    taken_over = np.broadcast_to(taken_over, availability.sold.shape)[:, needed]
    availability = availability.subset(needed)
    slots = availability.slots
    own = _without_freaks(availability, *sale_sizes) * (1 - taken_over)
    # A period swollen by a sibling is corrected only by an estimate, so it counts for little.
    trust = availability.listed / (1 + (20 * taken_over) ** 2)
    exposure = availability.exposure
    windows = [slots.age <= days for days in _window_days(slots.period)]
    whole = trust * (exposure == 1)
    variance = _variance(own, whole * windows[-1], slots)

    demand = np.zeros(sells.shape)
    lowest, highest = demand - np.inf, demand + np.inf
    agreed = np.ones(demand.shape, bool)
    for window in windows:
        weight = trust * window
        days = slots.total(weight * exposure * slots.span)
        # Whatever sold in the periods that sold out, demand was no less.
        rate = np.maximum(
            ratio(slots.total(weight * own * (exposure > 0)), days),
            ratio(slots.total(weight * own), slots.total(weight * slots.span)),
        )
        periods = slots.total(weight * exposure)
        agreed &= (lowest <= rate) & (rate <= highest)
        demand = np.where(agreed, rate, demand)
        margin = _AGREEMENT * ratio(np.sqrt(variance * periods), days, np.inf) + 1e-9
        margin[periods < 2] = np.inf
        lowest, highest = np.maximum(lowest, rate - margin), np.minimum(highest, rate + margin)

    recent = whole * windows[1]
    plenty = slots.total(recent) >= 20
    weight = np.where(plenty[:, slots.location], recent, whole * windows[-1])
    variance = _variance(_without_spikes(own, weight, slots), weight, slots)
    # The variance is carried from the level at which it was measured to today's.
    spread = np.sqrt(demand * ratio(variance, slots.mean(own, weight)))
    still_listed = availability.listed[:, slots.ends - 1]
    return Rates(demand * still_listed, spread * still_listed, sells)


def _without_freaks(availability: Availability, usual: float, large: float) -> np.ndarray:
    """A stock adjustment is no demand: it counts as the next best period, or as a usual sale."""
    slots, sold = availability.slots, availability.sold
    if sold.max() <= _FREAK * large:
        return sold
    best = np.maximum.reduceat(sold, slots.starts, axis=1)
    is_best = sold == best[:, slots.location]
    second = np.maximum.reduceat(sold * ~is_best, slots.starts, axis=1)
    freak = (best > _FREAK * np.maximum(second, large)) & (slots.total(is_best) == 1)
    freak &= slots.total(availability.available > 0) >= _PERIODS_TO_COMPARE
    instead = np.where(second > 0, second, usual)
    return np.where(is_best & freak[:, slots.location], instead[:, slots.location], sold)


def _window_days(period: Period) -> list[float]:
    # Months differ in length, so their windows need a little slack.
    return [(periods + 0.25) * DAYS_IN[period] for periods in _WINDOWS[period]]


def _variance(values: np.ndarray, weights: np.ndarray, slots: Slots) -> np.ndarray:
    """A long month sells more and a Monday after a closed Sunday may not: either is foreseen."""
    level = slots.mean(values, weights)[:, slots.location]
    by_span = level * ratio(slots.span, slots.mean(slots.span, weights)[:, slots.location])
    squares = [slots.total(weights * (values - usual) ** 2) for usual in (level, by_span)]
    return ratio(np.minimum(*squares), slots.total(weights) - 1)


def _without_spikes(values: np.ndarray, weights: np.ndarray, slots: Slots) -> np.ndarray:
    """One bulk purchase must not set the safety stock. A product's ordinary sale is no spike."""
    for _ in range(3):
        level = slots.mean(values, weights)
        spread = np.sqrt((slots.mean(values**2, weights) - level**2).clip(0))
        ordinary = slots.mean(values, weights * (values > 0))
        most = np.maximum(level + _OUTLYING * spread, 2 * ordinary)
        values = np.minimum(values, most[:, slots.location])
    return values
