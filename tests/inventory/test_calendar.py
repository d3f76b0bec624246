import pytest

from eoq_core.inventory.calendar import OrderCalendar


@pytest.mark.parametrize(
    ("every", "named", "since", "chances"),
    [
        (0, "Tuesday, Friday", 0, [2, 6, 9, 13, 16, 20]),
        (7, "", 0, [0, 7, 14]),
        (7, "", 2, [5, 12, 19]),
        (7, "", 30, [0, 7, 14]),
        (9.5, "", 0, [0, 10, 20]),
        (14, "Thursday", 0, [1, 15]),
        (14, "Thursday", 6, [8]),
        (14, "Thursday", 5, [8]),
        (14, "Thursday", 13, [1, 15]),
    ],
)
def test_the_chances_to_order_in_three_weeks_from_a_wednesday(every, named, since, chances):
    calendar = OrderCalendar.of([every], [named], [since], weekday=2)
    assert [day for day in range(21) if calendar.wait(day)[0] == 0] == chances


def test_a_daily_review_is_a_calendar():
    calendar = OrderCalendar.of([float("nan"), 1], ["", ""], [3, 3], weekday=0)
    assert calendar.is_set.tolist() == [False, True]
