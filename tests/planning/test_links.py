import pandas as pd

from eoq_core.planning.links import groups_linked_by
from eoq_core.schema.sales import Sales
from tests.planning.shop import factors_of


def test_factors_imply_groups_among_the_products_sold():
    sales = Sales(pd.DataFrame(), pd.DataFrame(index=list("ABCDEF")))
    factors = factors_of(("A", "B", 0.5), ("C", "B", 0.1), ("D", "unsold", 0.5), ("E", "F", 0))
    assert list(groups_linked_by(factors, sales).values()) == [("A", "B", "C")]
