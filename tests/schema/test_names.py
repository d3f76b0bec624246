import pandas as pd
import pytest

from eoq_core.schema.names import label_column, listing, shortened_labels, told_apart


def cut(labels, width):
    return shortened_labels(labels, lambda text: len(text) <= width)


def test_a_long_list_is_cut_short():
    lists = [listing("ABCDE"[:count]) for count in (1, 3, 5)]
    assert lists == ["A", "A, B and C", "A, B, C and 2 more"]


def test_the_code_is_added_only_where_names_look_alike():
    names = {"1": "Green  tea", "2": "GREEN TEA", "3": "Milk", "4": "", "5": "4"}
    labels = ["Green tea (1)", "GREEN TEA (2)", "Milk", "4", "4 (5)"]
    assert list(told_apart(names).values()) == labels


def test_a_product_at_two_locations_does_not_collide_with_itself():
    rows = pd.DataFrame({"product": list("aabc"), "name": ["Tea", "Tea", "Jam", "Jam"]})
    assert list(label_column(rows)) == ["Tea", "Tea", "Jam (b)", "Jam (c)"]


def test_what_tells_siblings_apart_is_kept_wherever_it_stands():
    names = [f"{'long ' * 8}{colour}{' tail' * 8}" for colour in ("red", "blue")]
    red, blue = cut(names, 24)
    assert "red" in red and "blue" in blue and max(len(red), len(blue)) <= 24


@pytest.mark.parametrize("width", [4, 12, 16, 20])
def test_a_size_keeps_its_unit_and_a_twin_its_code(width):
    names = ["Whole milk 1 gal", "Whole milk 1 qt", "Skim milk 1 gal (77)", "Skim milk 1 gal (78)"]
    short = cut(names, width)
    for text, needed in zip(short, ["1 gal", "1 qt", "(77)", "(78)"], strict=True):
        assert needed in text


def test_a_name_without_spaces_loses_its_middle():
    assert cut(["abcdefghijklmnopqrstuvwxyz", ""], 9) == ["abcd…wxyz", ""]
