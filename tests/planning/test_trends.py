import numpy as np
import pandas as pd

from eoq_core.planning.trends import find_trends
from eoq_core.steps.step1_groups.coverage import leading_products, turnover
from tests.steps.basket_shops import sales_of


def trends(**units):
    days = pd.DataFrame(units).rename_axis(columns="product")
    days.index = pd.date_range("2026-01-05", periods=len(days), name="date")
    sales = sales_of(days.stack().reset_index(name="quantity").query("quantity > 0"))
    return find_trends(sales, turnover(sales))


def test_a_lasting_change_is_a_trend_but_one_big_order_or_a_launch_is_none():
    found = trends(
        up=[5] * 32 + [10] * 28,
        down=[20] * 32 + [10] * 28,
        lump=[5] * 59 + [900],
        new=[0] * 40 + [9] * 20,
        Postage=[5] * 32 + [50] * 28,
    )
    assert found.rising.T.to_dict("list") == {"up": [140, 280]}
    assert found.falling.T.to_dict("list") == {"down": [560, 280]}


def test_steady_sales_seldom_look_like_a_trend():
    noise = np.random.default_rng(0).poisson(3, (300, 56))
    found = trends(**{f"P{number}": units for number, units in enumerate(noise)})
    assert len(found.rising) + len(found.falling) <= 3


def test_under_four_weeks_tell_nothing():
    assert trends(up=[1] * 13 + [30] * 14).periods == 0


def test_the_leading_products_reach_four_fifths():
    assert [leading_products(pd.Series(sold)) for sold in ([10, 80, 10], [21, 79], [5])] == [
        1,
        2,
        1,
    ]
