import pytest

from eoq_core.workspace.describing import setting_change


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("service_level", 0.98, "98%"),
        ("service_level", 0.975, "97.5%"),
        ("service_level", "best", "costs least"),
        ("policy", "lookahead", "Look-ahead"),
        ("today", "2025-03-04", "4 Mar 2025"),
        ("today", None, "the calendar"),
        ("order_days", "", "any day"),
        ("review_period", 0, "to 0"),
        ("country", "DE", "Germany"),
    ],
)
def test_a_setting_is_said_as_its_screen_has_it(name, value, words):
    assert setting_change(name, value).endswith(words)
