import pytest

from eoq_core.intake.reduction import merge_lines
from tests.intake.reduction.lines import ByLoops, by_day, messy_lines, pairs_of, reduce, visits_of

PLAIN = "date,product,quantity\n"
VISITS = "date,customer,product,quantity\n"


@pytest.fixture
def stored(tmp_path):
    folder = tmp_path / "o'brien [1]" / "quantity=9"
    folder.mkdir(parents=True)

    def store(*files, **options):
        path = folder / f"{len(list(folder.iterdir()))}.parquet"
        reduce(*files, keep_lines=path, baskets=False, **options)
        return path

    return store


def test_an_overlapping_export_extends_the_history_and_returns_reach_back(stored):
    lines = messy_lines(4)
    ByLoops(lines).check(merge_lines([stored(lines[:100]), stored(lines[60:])]).sales)


def test_adding_a_file_again_changes_nothing_even_after_a_correction(stored):
    first = stored(PLAIN + "1,tea,1\n2,tea,90\n3,tea,1")
    corrected = stored(PLAIN + "1,tea,1\n2,tea,9\n3,tea,1")
    assert by_day(merge_lines([first, first]).sales) == {1: 1, 2: 90, 3: 1}
    assert by_day(merge_lines([first, corrected, first]).sales) == {1: 1, 2: 9, 3: 1}


def test_stored_lines_give_what_their_reading_gave(stored):
    together = stored(PLAIN + "1,tea,1\n1,tea,1\n2,tea,3", PLAIN + "2,tea,3\n2,tea,4")
    assert by_day(merge_lines([together]).sales) == {1: 2, 2: 7}
    one_week = stored(PLAIN + "2,tea,7", period="week")
    assert merge_lines([one_week]).sales.period == "week"
    assert merge_lines([one_week, stored(PLAIN + "9,tea,7")]).sales.period == "week"


def test_stored_files_may_have_different_columns(stored):
    paths = [stored(PLAIN + "1,tea,2"), stored(VISITS + "1,ann,tea,2\n2,ann,tea,1\n2,ann,jam,1")]
    sales = merge_lines(paths).sales
    assert by_day(sales) == {1: 2, 2: 2}
    assert pairs_of(sales) == {("jam", "tea"): 1}


def test_a_database_reading_of_other_days_adds_its_totals_and_baskets(stored):
    database = reduce(VISITS + "2,bob,TEA,1\n2,bob,jam,1").sales
    sales = merge_lines([stored(VISITS + "1,ann,tea,1\n1,ann,jam,3")], others=[database]).sales
    assert sales.catalogue["units"].to_dict() == {"jam": 4, "tea": 2}
    assert pairs_of(sales) == {("jam", "tea"): 2}
    assert visits_of(sales) == [[["jam", "tea"]], [["jam", "tea"]]]


def test_reading_a_database_again_counts_nothing_twice():
    lines = messy_lines(5).query("quantity > 0")
    earlier, later = reduce(lines[:60]).sales, reduce(lines).sales
    merged = merge_lines([], others=[earlier, later])
    ByLoops(lines).check(merged.sales)
    assert merge_lines([], others=[later]).sales is later
