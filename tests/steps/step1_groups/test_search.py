import pandas as pd
import pytest

from eoq_core.steps.step1_groups.search import search_products

CATALOGUE = pd.DataFrame(
    [
        ("1007", "Iced tea", "Drinks"),
        ("T-2", "Tea (green)", "Drinks"),
        ("007", "Crème fraîche", "Dairy"),
        ("NA", "Tea", "Drinks"),
        ("S", "Rump steak", "Meat"),
        ("B", "Box of berries", "Fruit"),
        ("K", "Bread knife", "Tools"),
    ],
    columns=["product", "name", "category"],
).set_index("product")


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("tea", ["NA", "T-2", "1007"]),
        ("007", ["007", "1007"]),
        (" FRAICHE creme ", ["007"]),
        ("(green", ["T-2"]),
        ("dairy", ["007"]),
        (".*", []),
        ("", ["1007", "T-2", "007"]),
    ],
)
def test_search_puts_the_closest_match_first(text, found):
    assert search_products(CATALOGUE, text, limit=3).index.tolist() == found


@pytest.mark.parametrize(
    ("text", "code"), [("green teas", "T-2"), ("berry boxes", "B"), ("knives bread", "K")]
)
def test_search_ignores_plurals_and_word_order(text, code):
    assert search_products(CATALOGUE, text).index.tolist() == [code]
