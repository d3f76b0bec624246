import pytest

from eoq_core.intake.reduction.netting import NETTED
from eoq_core.intake.reduction.returns import CANCELLED, MIRRORED, UNMATCHED
from tests.intake.reduction.lines import ByLoops, by_day, messy_lines, pairs_of, reduce


def reasons(reduction):
    return dict(reduction.set_aside.to_numpy().tolist())


def test_a_return_cancels_only_the_latest_earlier_sale_that_it_mirrors():
    reduced = reduce("""date,product,quantity,customer
        1,tea,2,ann
        2,tea,2,ann
        3,tea,2,bob
        3,tea,3,ann
        4,TEA,-2,ann
        5,tea,2,ann""")
    assert by_day(reduced.sales) == {1: 2, 3: 5, 5: 2}
    assert reasons(reduced) == {2: CANCELLED, 5: MIRRORED}


def test_other_returns_are_set_aside_and_lower_no_total():
    reduced = reduce("""date,product,quantity,customer
        1,tea,-2,ann
        2,tea,2,ann
        3,tea,-2,bob
        3,tea,-2,
        3,milk,-2,ann""")
    assert by_day(reduced.sales) == {2: 2}
    assert reduced.counts == {UNMATCHED: 4}
    assert reduced.sales.catalogue.index.tolist() == ["tea"]


def test_a_part_return_lowers_the_customers_latest_sales():
    reduced = reduce("""date,product,quantity,customer
        1,tea,10,ann
        2,tea,4,ann
        2,tea,9,bob
        3,tea,-5,ann
        4,tea,7,ann""")
    assert by_day(reduced.sales) == {1: 9, 2: 9, 4: 7}
    assert reasons(reduced) == {2: CANCELLED, 4: NETTED}


def test_a_strangers_negative_line_only_corrects_a_larger_sale_of_that_day():
    lines = (
        "date,product,quantity\n1,glue,44\n1,glue,1\n1,glue,-40\n2,glue,5\n2,glue,-900\n3,glue,-2"
    )
    reduced = reduce(lines)
    assert by_day(reduced.sales) == {1: 5, 2: 5}
    assert reasons(reduced) == {3: NETTED, 5: UNMATCHED, 6: UNMATCHED}


def test_one_sale_is_not_cancelled_twice():
    reduced = reduce("date,product,quantity\n1,tea,1\n1,tea,4\n2,tea,-1\n3,tea,-1")
    assert reasons(reduced) == {1: CANCELLED, 3: MIRRORED, 4: UNMATCHED}


def test_a_customer_may_return_to_another_shop_but_a_stranger_may_not():
    reduced = reduce("""date,product,quantity,customer,location
        1,tea,1,ann,North
        1,tea,1,,North
        2,tea,-1,ann,South
        2,tea,-1,,South""")
    assert reasons(reduced) == {1: CANCELLED, 3: MIRRORED, 4: UNMATCHED}


def test_time_orders_a_day_and_the_order_of_the_file_does_not():
    timed = reduce("""date,moment,product,quantity
        1,2026-03-01 15:00,tea,1
        1,2026-03-01 09:00,tea,-1""")
    newest_first = reduce("date,product,quantity\n2,tea,-1\n1,tea,1")
    assert reasons(timed) == {2: UNMATCHED}
    assert reasons(newest_first) == {1: MIRRORED, 2: CANCELLED}


@pytest.mark.parametrize(("struck", "other"), [("A", "B"), ("B", "A")])
def test_a_sale_struck_off_a_receipt_leaves_that_receipt(struck, other):
    reduced = reduce(f"""date,product,quantity,basket
        1,tea,1,{struck}
        1,milk,1,{struck}
        1,tea,-1,{struck}
        1,tea,1,{other}
        1,jam,1,{other}""")
    assert pairs_of(reduced.sales) == {("jam", "tea"): 1}


def test_a_voided_line_is_neither_a_sale_nor_a_return():
    reduced = reduce("date,product,quantity,void\n1,tea,5,true\n2,tea,1,\n3,tea,-1,true")
    assert by_day(reduced.sales) == {2: 1}
    assert reduced.counts == {"voided or cancelled": 2}


@pytest.mark.parametrize("seed", range(6))
def test_messy_lines_reduce_as_plain_loops_do(seed):
    lines = messy_lines(seed)
    reduced, expected = reduce(lines.sample(frac=1, random_state=seed)), ByLoops(lines)
    expected.check(reduced.sales)
    assert reduced.counts == expected.counts == reduced.set_aside["reason"].value_counts().to_dict()
