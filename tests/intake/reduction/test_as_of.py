from datetime import date

from eoq_core.intake.read import read_sales
from eoq_core.intake.reduction.as_of import sales_until
from tests.intake.files import upload

LINES = """
    date,basket,customer,product
    2024-01-15,1,Ann,Tea
    2024-01-15,1,Ann,Jam
    2024-01-16,2,,Tea
    2024-01-17,3,Bob,Tea
    2024-01-17,3,Bob,Milk
    2024-01-17,4,Ann,Milk"""


def test_baskets_and_customers_end_on_the_same_day_as_the_sales():
    baskets = sales_until(read_sales(upload(LINES)).sales, date(2024, 1, 16)).baskets
    assert baskets.sizes.to_numpy().tolist() == [[1, 1], [2, 1]]
    assert baskets.pairs.to_numpy().tolist() == [["Jam", "Tea", 1]]
    assert sorted(baskets.visits["product"]) == ["Jam", "Tea"]
    assert baskets.visits["customer"].nunique() == 1
