"""A burst that has died is over: a change point, after which only the later sales count.

Exponential smoothing never quite forgets. Six weeks after a craze of 150 a day, even its fastest
level is ten times the trickle that followed.
"""

from dataclasses import replace

import numpy as np

from eoq_core.forecast.features import Past
from eoq_core.forecast.gamma_demand import GammaDemand
from eoq_core.numerics import ratio

_STEPS_SEARCHED, _LONGEST_BURST, _STEPS_SINCE = 26, 3, 4
"""In weeks. A longer spell of sales that collapses is more likely a stockout (trickles.py)."""
_FEWEST_PERIODS = {"day": 4.0, "week": 1.5}
"""A burst sells in this many periods, in effect. One large order is a lump, which may recur."""
_FEWEST_SALES_SINCE = 3
"""Periods with a sale, which show that it is on the shelf. Silences are settled elsewhere."""
_DEPTH = 0.05
"""The rate in all other weeks, before and since, is at most this share of the burst's."""


def after_bursts(past: Past, demand: GammaDemand) -> GammaDemand:
    """The demand, at no more than the rate outside a dead burst. It has a curve for each series."""
    history, grid = past.history, past.history.grid
    if grid.period == "month" or grid.steps < _LONGEST_BURST + _STEPS_SINCE:
        return demand
    recent, series = slice(-_STEPS_SEARCHED, None), np.arange(len(history))
    sold, selling, squares = history.sold[recent], history.selling[recent], history.squares[recent]
    days = ((history.days + history.silent) * past.season[: grid.steps])[recent]
    rate, step = ratio(sold, days), np.arange(len(sold))[:, None]
    peak = sold.argmax(axis=0)
    in_burst = (rate > 2 * _DEPTH * rate[peak, series]) & (np.abs(step - peak) < _LONGEST_BURST)
    since = step > (step * in_burst).max(axis=0)
    units, units_since = (sold * in_burst).sum(axis=0), (sold * since).sum(axis=0)
    rate_since = ratio(units_since, (days * since).sum(axis=0))
    others = np.maximum(rate_since, ratio((sold * ~in_burst).sum(0), (days * ~in_burst).sum(0)))
    is_over = (
        (others <= _DEPTH * ratio(units, (days * in_burst).sum(axis=0)))
        & (in_burst.sum(axis=0) <= _LONGEST_BURST)
        & (since.sum(axis=0) >= _STEPS_SINCE)
        & (ratio(units**2, (squares * in_burst).sum(axis=0)) >= _FEWEST_PERIODS[grid.period])
        & ((selling * since).sum(axis=0) >= _FEWEST_SALES_SINCE)
    )
    if not is_over.any():
        return demand
    season = past.season[grid.steps]
    cut = np.where(is_over, ratio(others * season, demand.weeks[0], 1.0).clip(max=1), 1.0)
    # The variance ÷ mean of a trickle is the size of its typical sale, less its mean a period.
    mean = ratio(units_since, since.sum(axis=0) * grid.periods_a_step)
    noise = np.maximum(ratio((squares * since).sum(axis=0), units_since) - mean, history.whole)
    level_error = ratio(noise, units_since) + 0.1
    return replace(
        demand,
        weeks=demand.weeks * cut,
        noise=np.where(is_over, np.minimum(demand.noise, noise), demand.noise),
        level_error=np.where(
            is_over, np.minimum(demand.level_error, level_error), demand.level_error
        ),
    )
