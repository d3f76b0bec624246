import pandas as pd
import pytest

from eoq_core.steps.step1_groups.importing import DoubtedRow, match_groups

NAMES = {"007": "Sour cream", "0042": "Double cream", "85B": "Red bag", "85C": "Black bag"}
CREAM = {"Cream": ("007", "0042")}


def imported(*rows, existing=CREAM, base=None):
    return match_groups(pd.DataFrame(rows, columns=["group", "product"]), NAMES, existing, base)


def test_spacing_case_sorting_and_lost_zeros_change_nothing():
    found = imported((" CREAM", "42.0"), ("cream ", "7"), ("Bags", "85 b"), ("bags", "BLACK  BAG"))
    assert found.groups == {"Bags": ("85B", "85C")}
    assert found.doubted == [] and found.renamed == {}


def test_good_rows_are_taken_and_the_rest_listed_with_their_nearest_matches():
    found = imported(("Bags", "85B"), ("Bags", "85C"), ("Bags", "Blak bag"), ("Odd", "007"))
    assert found.groups == {"Bags": ("85B", "85C")}
    assert found.doubted == [
        DoubtedRow("Bags", "Blak bag", "unknown product", ("85C",)),
        DoubtedRow("Odd", "007", "alone"),
    ]


def test_a_name_that_two_products_share_is_not_guessed_at():
    rows = pd.DataFrame({"group": "Mugs", "product": ["mug"]})
    found = match_groups(rows, {"1": "Mug", "2": "MUG"}, {})
    assert found.doubted == [DoubtedRow("Mugs", "mug", "unknown product", ("1", "2"))]


def test_a_group_under_a_new_name_is_renamed_unless_the_file_has_the_old_one_too():
    dairy = ("Dairy", "007"), ("Dairy", "0042")
    assert imported(*dairy).renamed == {"Dairy": "Cream"}
    assert imported(*dairy, ("Cream", "007"), ("Cream", "0042")).renamed == {}


def test_a_group_that_is_renamed_and_edited_is_no_duplicate():
    found = imported(("Dairy", "007"), ("Dairy", "0042"), ("Dairy", "85B"))
    assert (found.groups, found.renamed) == ({"Dairy": ("007", "0042", "85B")}, {"Dairy": "Cream"})


def test_deleting_one_row_of_a_pair_dissolves_it_but_misspelling_one_does_not():
    assert imported(("Cream", "007")).dissolved == ["Cream"]
    found = imported(("Cream", "007"), ("Cream", "Dubble cream"))
    assert found.dissolved == [] and found.groups == {}


def test_a_code_that_disagrees_with_its_name_is_pointed_out():
    rows = pd.DataFrame(
        {"group": "B", "product": ["85B", "007"], "name": ["red  BAG", "Black bag"]}
    )
    found = match_groups(rows, NAMES, {})
    assert found.doubted == [DoubtedRow("B", "007", "other name", ("85C",), "Black bag")]


@pytest.mark.parametrize(
    ("now", "merged"),
    [
        ({"Cream": ("007", "0042", "85B")}, {"Cream": ("007", "0042", "85B", "85C")}),
        ({"Cream": ("007", "85B")}, {"Cream": ("007", "85B", "85C")}),
        ({"Dairy": ("007", "0042")}, {"Dairy": ("007", "0042", "85C")}),
        ({}, {}),
    ],
    ids=["added", "removed", "renamed", "deleted"],
)
def test_an_earlier_sheet_keeps_a_colleagues_later_edits(now, merged):
    sheet = ("Cream", "007"), ("Cream", "0042")
    assert imported(*sheet, existing=now, base=CREAM).groups == {}
    found = imported(*sheet, ("Cream", "85C"), existing=now, base=CREAM)
    assert found.groups == merged and len(found.changed_since) == 1 and not found.renamed
