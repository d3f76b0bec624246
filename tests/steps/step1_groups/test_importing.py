import pandas as pd

from eoq_core.steps.step1_groups.importing import SkippedRow, match_groups

NAMES = {"007": "Sour cream", "0042": "Double cream", "85B": "Red bag", "85C": "Black bag"}
CREAM = {"Cream": ("007", "0042")}


def imported(*rows, existing=CREAM):
    return match_groups(pd.DataFrame(rows, columns=["group", "product"]), NAMES, existing)


def test_spacing_case_sorting_and_lost_zeros_change_nothing():
    found = imported((" CREAM", "42.0"), ("cream ", "7"), ("Bags", "85 b"), ("bags", "BLACK  BAG"))
    assert found.groups == CREAM | {"Bags": ("85B", "85C")}
    assert found.skipped == [] and found.renamed == {}


def test_good_rows_are_taken_and_the_rest_listed_with_their_nearest_matches():
    found = imported(("Bags", "85B"), ("Bags", "85C"), ("Bags", "Blak bag"), ("Odd", "007"))
    assert found.groups == {"Bags": ("85B", "85C")}
    assert found.skipped == [
        SkippedRow("Bags", "Blak bag", "unknown product", ("85C",)),
        SkippedRow("Odd", "007", "alone"),
    ]


def test_a_name_that_two_products_share_is_not_guessed_at():
    rows = pd.DataFrame({"group": "Mugs", "product": ["mug"]})
    found = match_groups(rows, {"1": "Mug", "2": "MUG"}, {})
    assert found.skipped == [SkippedRow("Mugs", "mug", "unknown product", ("1", "2"))]


def test_a_group_under_a_new_name_is_renamed_unless_the_file_has_the_old_one_too():
    dairy = ("Dairy", "007"), ("Dairy", "0042")
    assert imported(*dairy).renamed == {"Dairy": "Cream"}
    assert imported(*dairy, ("Cream", "007"), ("Cream", "0042")).renamed == {}
