from datetime import date

import pandas as pd
import pytest

from eoq_core.forecast.view import view_of
from eoq_core.output.charts.forecast import forecast_chart
from tests.forecast.shops import evidence_of, forecast_of


@pytest.mark.parametrize(("today", "cut"), [(date(2024, 3, 1), False), (date(2030, 3, 1), True)])
def test_the_years_since_old_sales_are_cut_out_of_the_chart(today, cut):
    evidence = evidence_of({"A": [10] * 56})
    view = view_of(forecast_of(evidence, today=today), evidence, "A", "", today, 28)
    breaks = forecast_chart(view).layout.xaxis.rangebreaks
    assert bool(breaks) == cut
    if cut:
        start, end = map(pd.Timestamp, breaks[0].bounds)
        assert start == pd.Timestamp("2024-02-26")
        assert pd.Timestamp("2030-02-20") < end < pd.Timestamp(today)
