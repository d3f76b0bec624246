from datetime import date

import pandas as pd
import pytest

from eoq_core.intake.parsing.odd_days import FAR, FUTURE, odd_days
from tests.intake.files import read, sold

TODAY = date(2026, 12, 24)


def daily(first, last, rows=5):
    return pd.Series(rows, pd.date_range(first, last))


AUTUMN = daily("2026-09-01", "2026-12-23")


@pytest.mark.parametrize(
    ("day", "reason"),
    [("2027-11-05", FUTURE), ("2026-12-30", FUTURE), ("2016-11-05", FAR), ("2025-12-20", FAR)],
)
def test_a_mistyped_date_is_found(day, reason):
    rows = pd.concat([AUTUMN, daily(day, day, 1)])
    assert odd_days(rows, TODAY).to_dict() == {pd.Timestamp(day): reason}


@pytest.mark.parametrize(
    "rows",
    [
        pytest.param(daily("2026-09-01", "2027-01-03"), id="running past today"),
        pytest.param(daily("2030-01-01", "2030-03-01"), id="all in the future"),
        pytest.param(pd.concat([daily("2025-12-01", "2025-12-04"), AUTUMN]), id="a season before"),
        pytest.param(pd.Series(1, pd.date_range("2020", periods=6, freq="YS")), id="yearly"),
    ],
)
def test_a_history_of_any_shape_is_left_alone(rows):
    assert odd_days(rows, TODAY).empty


def test_the_row_is_set_aside_until_the_user_says_that_it_counts():
    text = "date,product\n" + "2026-12-20,Tea\n" * 3 + "2062-12-20,Tea\n"
    reading = read(text)
    assert sold(reading) == {("2026-12-20", "Tea"): 3}
    assert reading.account.set_aside == {FUTURE: 1}
    assert len(sold(read(text, counts={"2062-12-20": True}))) == 2
