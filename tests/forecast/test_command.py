"""`eoq forecast`, and the function behind it."""

import io

import pandas as pd
import pytest
from click.testing import CliRunner

from eoq_core.cli import eoq


@pytest.fixture
def forecast(tmp_path):
    def run(dates, *options, quantity=10, **columns):
        path = tmp_path / "sales.csv"
        sales = pd.DataFrame({"date": dates, "product": "Tea", "quantity": quantity, **columns})
        sales.to_csv(path, index=False)
        return CliRunner().invoke(eoq, ["forecast", str(path), *options])

    return run


def table_of(result):
    assert result.exit_code == 0, result.output
    return pd.read_csv(io.StringIO(result.stdout))


def test_daily_sales_give_a_row_a_day_with_a_range_around_it(forecast):
    days = pd.date_range(end="2025-03-02", periods=60)
    table = table_of(forecast(days, "--today", "2025-03-03", "--days", "3", quantity=[7, 13] * 30))
    assert list(table) == ["date", "product", "forecast", "low", "high"]
    assert table["date"].tolist() == ["2025-03-03", "2025-03-04", "2025-03-05"]
    assert table["forecast"].tolist() == pytest.approx([10] * 3, rel=0.05)
    assert (table["low"] < 10).all() and (table["high"] > 10).all()


def test_weekly_sales_give_weeks_and_name_their_location(forecast):
    weeks = pd.date_range(end="2025-02-24", periods=20, freq="7D")
    table = table_of(forecast(weeks, "--today", "2025-03-03", "--days", "14", location="North"))
    assert table[["date", "forecast", "location"]].to_numpy().tolist() == [
        ["2025-03-03", 10, "North"],
        ["2025-03-10", 10, "North"],
    ]


def test_monthly_sales_give_months_by_their_length(forecast):
    months = pd.date_range(end="2025-01-01", periods=10, freq="MS")
    options = "--today", "2025-02-01", "--days", "59"
    table = table_of(forecast(months, *options, quantity=2 * months.days_in_month))
    assert dict(zip(table["date"], table["forecast"], strict=True)) == {
        "2025-02-01": 56,
        "2025-03-01": 62,
    }


@pytest.mark.parametrize(
    ("options", "message"),
    [(["--days", "0"], "from 1 to 366"), (["--today", "2020-01-01"], "Choose a later day")],
)
def test_a_forecast_that_cannot_be_made_says_why(forecast, options, message):
    result = forecast(pd.date_range("2025-01-01", periods=20), *options)
    assert result.exit_code != 0
    assert message in result.stderr
