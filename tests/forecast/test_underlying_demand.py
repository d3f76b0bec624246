import pandas as pd
import pytest

from eoq_core.forecast.underlying import underlying_demand
from eoq_core.steps.analysis import Evidence
from tests.steps.step3_factors.planted import Shop, analyse, day, sales_of


def demand(evidence):
    return underlying_demand(evidence, {"": analyse(evidence)}).set_index("product").iloc[:3]


def alone(dates, quantity, period="day"):
    table = pd.DataFrame({"date": dates, "product": "A", "quantity": quantity})
    found = underlying_demand(Evidence(sales_of(table, period)), {})
    return found.loc[0, ["demand", "demand_sd"]].tolist()


@pytest.mark.parametrize("stock", [True, False])
def test_a_stockout_neither_depresses_its_product_nor_inflates_the_others(stock):
    shop = Shop().out("A", 100, 340, days=24)
    found = demand(shop.evidence(stock))
    calm = shop.table().pivot(index="date", columns="product", values="quantity").iloc[308:340, :3]
    assert found["demand"].tolist() == pytest.approx([200, 120, 80], rel=0.03)
    assert found["demand_sd"].tolist() == pytest.approx(calm.std().tolist(), rel=0.1)


def test_demand_follows_a_recent_change_of_level():
    shop = Shop()
    shop.wanted[:, -35:, 0] = 300
    assert demand(shop.evidence()).at["A", "demand"] == pytest.approx(300, rel=0.03)


def test_a_delisted_product_has_no_demand():
    assert demand(Shop().out("C", 200, days=164).evidence()).at["C", "demand"] == 0


def test_months_of_different_lengths_are_no_spread():
    months = pd.date_range(day(0), periods=14, freq="MS")
    assert alone(months, 20 * months.days_in_month, "month") == pytest.approx([20, 0], abs=1e-6)


def test_a_weekly_spread_is_given_by_the_day():
    weeks = pd.date_range(day(0), periods=26, freq="7D")
    # Totals of 70 ± 7 have a sample variance of 49 × 26 ÷ 25, a seventh of it a day.
    assert alone(weeks, [63, 77] * 13, "week") == pytest.approx([10, (7 * 26 / 25) ** 0.5])


def test_demand_is_by_the_calendar_day_in_a_shop_that_closes_at_weekends():
    assert alone(pd.bdate_range(day(0), periods=200), 14) == pytest.approx([10, 0], abs=0.01)


def test_one_bulk_purchase_does_not_set_the_spread():
    sold = [1, 3] * 50
    sold[90] = 60
    assert alone(pd.date_range(day(0), periods=100), sold)[1] < 2
