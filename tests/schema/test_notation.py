from datetime import date

import pytest

from eoq_core.schema.notation import (
    count_text,
    day_text,
    level_text,
    money_text,
    quantity_text,
    share_text,
    span_text,
)

MONDAY = date(2026, 1, 5)
NAN = float("nan")


def test_a_day_names_its_year_unless_that_is_plain():
    assert day_text(MONDAY) == day_text(MONDAY, date(2025, 12, 30)) == "5 Jan 2026"
    assert day_text(MONDAY, date(2026, 3, 1), weekday=True) == "Mon 5 Jan"


def test_a_span_says_each_year_once():
    assert span_text(MONDAY, MONDAY) == "5 Jan 2026"
    assert span_text(MONDAY, date(2026, 2, 9)) == "5 Jan to 9 Feb 2026"
    assert span_text(date(2025, 12, 30), MONDAY, MONDAY) == "30 Dec 2025 to 5 Jan 2026"


@pytest.mark.parametrize(
    ("write", "cases"),
    [
        (quantity_text, {1234.4: "1,234", 9.97: "10", 3.46: "3.5", 0.254: "0.25", -1e-9: "0"}),
        (level_text, {84.13: "85", 0.2: "1", 3.0000000001: "3", 0: "0", -2.5: "−2"}),
        (money_text, {1200.4: "1,200", 3.5: "3.50", 9.999: "10", -0.001: "0", -12: "−12"}),
        (share_text, {0.954: "95%", 0.9999: "99.9%", 1: "100%", 0.0001: "0.1%", 0: "0%"}),
    ],
)
def test_figures_are_rounded_as_a_planner_would(write, cases):
    assert {value: write(value) for value in cases} == cases
    assert write(NAN) == "–"


def test_units_and_currencies_stand_where_they_are_expected():
    assert [count_text(1.001), count_text(3.5, "day")] == ["1 unit", "3.5 days"]
    assert [money_text(-1200, "$"), money_text(3.5, "CHF")] == ["−$1,200", "3.50 CHF"]
