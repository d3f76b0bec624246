import pandas as pd

from eoq_core.intake.reduction import baskets
from tests.intake.reduction.lines import ByLoops, messy_lines, pairs_of, reduce, table, visits_of


def test_a_product_counts_once_a_basket_and_receipt_numbers_may_start_again():
    sales = reduce("""date,location,basket,product,quantity
        1,North,1,tea,1
        1,North,1,TEA,2
        1,North,1,milk,1
        1,North,1,jam,0
        1,South,1,jam,1
        2,North,1,jam,1
        2,North,1,tea,1
        2,North,,milk,1""").sales
    assert pairs_of(sales) == {("milk", "tea"): 1, ("jam", "tea"): 1}
    assert sales.baskets.sizes.to_numpy().tolist() == [[1, 1], [2, 2]]
    holding = [["jam", 1, 1], ["jam", 2, 1], ["milk", 2, 1], ["tea", 2, 2]]
    assert sales.baskets.holding.to_numpy().tolist() == holding
    assert sales.baskets.visits.empty


def test_without_baskets_a_customers_day_is_a_visit():
    reduced = reduce("""date,customer,product,quantity
        1,ann,tea,1
        1,ann,milk,1
        2,ann,jam,1
        1,bob,jam,1
        1,,tea,1""")
    assert visits_of(reduced.sales) == [[["jam"]], [["jam"], ["milk", "tea"]]]
    assert "a customer's day" in reduced.notes[0]


def test_sales_have_no_baskets_if_the_lines_name_none_or_none_are_wanted():
    assert reduce("date,product,quantity\n1,tea,1").sales.baskets is None
    assert reduce("date,product,quantity,basket\n1,tea,1,").sales.baskets is None
    assert reduce(messy_lines(0), baskets=False).sales.baskets is None


def test_undated_lists_have_baskets_and_a_catalogue_but_no_totals():
    first = "date,basket,product,quantity\n,1,tea,1\n,1,milk,1"
    sales = reduce(first, "date,basket,product,quantity\n,1,tea,1\n,1,jam,1", first).sales
    assert pairs_of(sales) == {("milk", "tea"): 1, ("jam", "tea"): 1}
    assert sales.catalogue["units"].to_dict() == {"tea": 2, "jam": 1, "milk": 1}
    assert sales.totals.empty


def test_an_enormous_basket_is_sold_but_not_paired():
    everything = [f"P{number}" for number in range(5_000)]
    stocktake = pd.DataFrame({"date": "2026-03-01", "basket": "X", "product": everything})
    ordinary = table("date,basket,product\n1,A,P1\n1,A,P2")
    reduced = reduce(pd.concat([stocktake, ordinary]).assign(quantity=1))
    assert pairs_of(reduced.sales) == {("p1", "p2"): 1}
    assert reduced.sales.baskets.count == 1
    assert reduced.sales.totals["quantity"].sum() == 5_002
    assert "more than 200 different products" in reduced.notes[0]


def test_an_enormous_customer_keeps_its_baskets_but_is_not_followed():
    count = baskets.MOST_PRODUCTS + 2
    account = pd.DataFrame({"basket": range(count), "product": range(count), "customer": "till"})
    account["basket"] //= 2
    ordinary = pd.DataFrame({"basket": [-1], "product": [7], "customer": "ann"})
    reduced = reduce(pd.concat([account, ordinary]).assign(date="2026-03-01", quantity=1))
    assert visits_of(reduced.sales) == [[["7"]]]
    assert len(reduced.sales.baskets.pairs) == count / 2
    assert "shared accounts" in reduced.notes[0]


def test_past_the_limit_whole_customers_are_sampled_and_all_pairs_still_count(monkeypatch):
    lines = messy_lines(1)
    expected = ByLoops(lines)
    rows = sum(len(basket) for customer in expected.visits for basket in customer)
    monkeypatch.setattr(baskets, "MOST_VISIT_ROWS", rows - 1)
    monkeypatch.setattr(baskets, "PAIRS_AT_A_TIME", 10)
    reduced = reduce(lines)
    followed = visits_of(reduced.sales)
    assert len(followed) == 2
    assert all(customer in expected.visits for customer in followed)
    assert pairs_of(reduced.sales) == expected.pairs
    assert "One customer in 2" in reduced.notes[-1]
