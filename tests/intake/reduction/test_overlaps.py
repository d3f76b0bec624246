import pandas as pd
import pytest

from tests.intake.reduction.lines import (
    ByLoops,
    by_day,
    messy_lines,
    pairs_of,
    reduce,
    totals_of,
)

PLAIN = "date,product,quantity\n"
RECEIPTS = "date,basket,product,quantity\n"


def either_way(first, second):
    """Units by day, which must not depend on the order of the files."""
    one, other = by_day(reduce(first, second).sales), by_day(reduce(second, first).sales)
    assert one == other
    return one


def test_identical_lines_of_one_file_stay_two_sales_and_count_once_across_files():
    first = PLAIN + "1,tea,1\n2,tea,1\n2,tea,1"
    second = PLAIN + "2,TEA,1\n2,tea,1\n2,tea,4\n3,tea,1\n3,tea,1"
    assert either_way(first, second) == {1: 1, 2: 6, 3: 2}
    reduced = reduce(first, second)
    assert reduced.set_aside.to_numpy().tolist() == [
        [line, "already in another file"] for line in (4, 5)
    ]
    assert "overlap" in reduced.notes[0]


def test_other_receipts_shops_and_products_of_the_same_day_add_up():
    assert either_way(RECEIPTS + "1,A,tea,1", RECEIPTS + "1,B,tea,1") == {1: 2}
    assert either_way(PLAIN + "1,tea,1", PLAIN + "1,jam,1") == {1: 2}
    shops = "date,location,product,quantity\n"
    assert either_way(shops + "1,North,tea,1", shops + "1,South,tea,1") == {1: 2}


def test_a_fuller_total_for_the_last_day_replaces_the_partial_one():
    assert either_way(PLAIN + "1,tea,5\n2,tea,2", PLAIN + "2,tea,6\n3,tea,4") == {1: 5, 2: 6, 3: 4}


def test_a_newer_export_corrects_a_whole_day_but_not_its_own_partial_first_day():
    older = PLAIN + "1,tea,5\n2,tea,5\n3,tea,500\n4,tea,5"
    newer = PLAIN + "2,tea,1\n3,tea,50\n4,tea,5\n5,tea,5"
    assert either_way(older, newer) == {1: 5, 2: 5, 3: 50, 4: 5, 5: 5}
    assert "disagree: 1" in reduce(older, newer).notes[1]


def test_a_later_export_can_cancel_an_order():
    later = "date,basket,product,quantity,void\n1,A,tea,3,true\n1,B,tea,1,\n2,C,tea,1,"
    assert either_way(RECEIPTS + "1,A,tea,3\n1,B,tea,1", later) == {1: 1, 2: 1}


def test_a_return_in_both_exports_cancels_one_sale():
    first, second = PLAIN + "1,tea,1\n1,tea,1\n2,tea,-1", PLAIN + "2,tea,-1\n3,tea,1\n3,tea,1"
    assert either_way(first, second) == {1: 1, 3: 2}


def test_lines_and_daily_totals_of_the_same_days_count_once_and_keep_the_baskets():
    lines = RECEIPTS + "1,A,tea,1\n1,A,jam,1\n1,B,tea,2\n2,C,tea,1"
    totals = PLAIN + "1,tea,3\n1,jam,1\n2,tea,4\n3,tea,2"
    assert either_way(lines, totals) == {1: 4, 2: 4, 3: 2}
    assert pairs_of(reduce(totals, lines).sales) == {("jam", "tea"): 1}


def test_a_chain_total_does_not_add_to_its_shops():
    shops = "date,location,product,quantity\n1,North,tea,1\n1,South,tea,2"
    assert reduce(PLAIN + "1,tea,3", shops).sales.totals["location"].tolist() == ["North", "South"]


def test_days_are_added_up_to_weeks_only_if_weekly_totals_remain():
    weeks = PLAIN + "2,tea,7\n9,tea,7\n16,tea,7"
    days = pd.DataFrame({"date": pd.date_range("2026-03-02", "2026-03-29"), "product": "tea"})
    days["quantity"] = 1
    partly, wholly = reduce(weeks, days[10:]), reduce(weeks, days)
    assert (partly.sales.period, by_day(partly.sales)) == ("week", {2: 7, 9: 7, 16: 7, 23: 7})
    assert any("added up to match" in note for note in partly.notes)
    assert (wholly.sales.period, len(wholly.sales.totals)) == ("day", 28)


def test_three_overlapping_exports_equal_the_whole():
    lines = messy_lines(2)
    ByLoops(lines).check(reduce(lines[:90], lines[50:140], lines[70:]).sales)


@pytest.mark.parametrize(
    "lacking", [["price"], ["basket"], ["moment", "basket"], ["moment", "basket", "customer"]]
)
def test_exports_with_different_columns_equal_the_whole(lacking):
    lines = messy_lines(3).query("quantity > 0")
    reduced = reduce(lines[:90].drop(columns=lacking), lines[30:])
    assert totals_of(reduced.sales) == ByLoops(lines).totals
