import pandas as pd

from eoq_core.intake.outliers import find_outliers
from eoq_core.output.text.sales_overview import sales_figure
from tests.intake.files import read


def shop(**slips):
    """Ten weeks of 10 teas a day, 40 on Saturdays and none on Sundays, and 2 jams a day."""
    days = [day for day in pd.date_range("2024-01-01", periods=70) if day.weekday() != 6]
    lines = [f"{day:%Y-%m-%d},Tea,{40 if day.weekday() == 5 else 10}" for day in days]
    lines += [f"{day:%Y-%m-%d},Jam,2" for day in days]
    lines += [f"2024-01-17,{product},{units}" for product, units in slips.items()]
    return read("\n".join(["date,product,quantity", *lines])).sales


def test_busy_saturdays_and_closed_sundays_are_not_unusual():
    sales = shop()
    outliers = find_outliers(sales)
    assert outliers.empty
    assert [trace.name for trace in sales_figure(sales, outliers).data] == ["Sold"]


def test_a_slip_of_the_key_is_flagged_for_its_product_and_its_day():
    sales = shop(Jam=220)
    outliers = find_outliers(sales)
    found = outliers.set_index("product")[["units", "usual"]]
    assert found.T.to_dict("list") == {"Jam": [222, 2], "": [232, 12]}
    assert list(sales_figure(sales, outliers).data[1].y) == [232]
