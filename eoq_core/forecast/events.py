"""Demand under events: promotions, closures and launches, as multipliers of single days."""

from datetime import date

import numpy as np
import pandas as pd

from eoq_core.forecast.catalogue import KEYS, Forecast
from eoq_core.forecast.constant_rate import ConstantRate
from eoq_core.forecast.demand import Demand
from eoq_core.forecast.mixed import mixed_demand
from eoq_core.forecast.multipliers import FOR_EVER, Multipliers, Spells
from eoq_core.forecast.placing import place_events
from eoq_core.forecast.promotions import promotion_lifts
from eoq_core.schema.events import CLOSED, LAUNCH, PROMOTION

_LAUNCH_ERROR = 0.5
"""The relative error of taking a new product to sell like another. It is assumed, not measured."""


def demand_under(
    forecast: Forecast | None, rows: pd.DataFrame, events: pd.DataFrame | None, today: date
) -> Demand:
    """A series for each row of `product, location, demand, demand_sd, stated`, and maybe `price`.

    A row that is `stated`, or has no sales, keeps its own constant rate between events. `events`
    is by product. Give those of all products, since a promotion also moves its substitutes.
    """
    forecast = forecast or Forecast.joined([])
    rows = rows.reset_index(drop=True)
    own = forecast.series_of(rows)
    series = np.where(rows["stated"].to_numpy(bool), -1, own)
    rates = rows[["demand", "demand_sd"]].to_numpy(float, copy=True)
    placed = place_events(events, rows, today)

    launches = placed[placed["kind"] == LAUNCH].sort_values("first").drop_duplicates("row")
    closures = placed[placed["kind"] == CLOSED]
    promotions = placed[(placed["kind"] == PROMOTION) & (placed["end"] > 0)]
    multipliers = Multipliers.of(
        len(rows), Spells(closures["row"], closures["first"], closures["end"], 0.0)
    )
    if len(launches):
        multipliers *= _launch(launches, forecast, rows, series, rates)
    if len(promotions):
        row = promotions["row"].to_numpy()
        price = rows["price"].to_numpy(float)[row] if "price" in rows else np.nan
        lift, error = promotion_lifts(forecast, own[row], promotions, price)
        order = np.argsort(lift, kind="stable")
        first, end = (promotions[name].to_numpy()[order] for name in ("first", "end"))
        spells = Spells(row[order], first, end, lift[order], (error * (series[row] >= 0))[order], 7)
        multipliers *= Multipliers.of(len(rows), spells)
    return mixed_demand(forecast.expected, series, ConstantRate(*rates.T), multipliers)


def _launch(
    launches: pd.DataFrame,
    forecast: Forecast,
    rows: pd.DataFrame,
    series: np.ndarray,
    rates: np.ndarray,
) -> Multipliers:
    """Nothing sells before a launch. Points `series` and `rates` at the product that it is like."""
    row = launches["row"].to_numpy()
    like = rows.loc[row, KEYS].assign(product=launches["like"].to_numpy())
    like_row = pd.MultiIndex.from_frame(rows[KEYS].astype("str")).get_indexer(
        pd.MultiIndex.from_frame(like.astype("str"))
    )
    like_series = np.where(like_row >= 0, series[like_row], forecast.series_of(like))
    is_new = (series[row] < 0) & ~rows["stated"].to_numpy(bool)[row]
    borrows = is_new & ((like_row >= 0) | (like_series >= 0))
    rates[row[borrows]] = rates[like_row[borrows]]
    series[row[borrows]] = like_series[borrows]
    lift = np.where(borrows | (series[row] < 0), launches["lift"].fillna(1.0), 1.0)
    error = _LAUNCH_ERROR * (borrows & (like_series >= 0))
    on_sale = Spells(row, launches["first"], FOR_EVER, lift, error, 365)
    return Multipliers.of(len(rows), Spells.joined(Spells(row, 0, FOR_EVER, 0.0), on_sale))
