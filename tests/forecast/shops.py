"""Small invented shops, and their forecasts."""

import numpy as np
import pandas as pd

from eoq_core.availability.evidence import Evidence
from eoq_core.forecast.catalogue import Forecast
from eoq_core.forecast.fitting import ForecastModel, fit_model
from eoq_core.forecast.grid import last_day_needed
from eoq_core.forecast.predicting import forecast_catalogue
from tests.steps.step3_factors.planted import sales_of

FIRST_DAY = pd.Timestamp("2024-01-01")


def evidence_of(sold, every="D", stock=None):
    """`sold` has each product's units a period, from FIRST_DAY."""
    table = pd.DataFrame(sold)
    table["date"] = pd.date_range(FIRST_DAY, periods=len(table), freq=every)
    rows = table.melt("date", var_name="product", value_name="quantity")
    return Evidence(sales_of(rows, {"D": "day", "7D": "week", "MS": "month"}[every]), stock)


def forecast_of(evidence, analyses=(), today=None, learn=True, **corrections):
    """By default, on the morning after the last sale."""
    if not evidence.dated:
        return Forecast.joined([])
    today = today or last_day_needed(evidence.slots)
    model = fit_model(evidence, today) if learn else ForecastModel()
    borrowed = [analysis.borrowed for analysis in analyses]
    return forecast_catalogue(model, evidence, today, borrowed=borrowed, **corrections)


def usual_demand(evidence, analyses):
    """The forecast's table, with the `demand` of each product as if it were on the shelf."""
    table = forecast_of(evidence, analyses.values(), learn=False).table
    return table.assign(demand=table["usual_demand"])


def row_of(forecast, product="A"):
    return forecast.table.set_index("product").loc[product]


def demand_of(forecast, product="A"):
    return forecast.expected.take(np.flatnonzero(forecast.facts["product"] == product))
