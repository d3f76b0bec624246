import pytest

from eoq_core.errors import InputError
from eoq_core.planning.catalogue import Catalogue
from eoq_core.planning.risk import rank_risks as ranking_of
from tests.planning.shop import factors_of, order, outage, plan_of, product, situation, terms_of

FIGURES = ["missed", "recovered", "lost", "net_cost"]


def rank_risks(terms, factors, location=None, days=28, by="product", **supply):
    catalogue = Catalogue.of(situation(terms, factors, **supply), location)
    return ranking_of(catalogue, days, by).set_index(by)


def test_a_knock_on_stockout_worked_by_hand():
    # B is empty from day 2 to day 20. A falls 20 a day from 80, orders at 50 at noon on day 3, and
    # has nothing from day 6: its own 10 and B's 10 go short each day until noon on day 8. That
    # day it serves its own buyers first, so they miss 20 in all, and B's miss 30.
    terms = terms_of(
        product("A", 10, 5, 100, 1000, price=3, cost=1),
        product("B", 10, 1, 20, price=2, cost=1),
        product("alone", 5, 2, 40, price=1, cost=0.5),
        product("ample", 5, 2, 4000),
    )
    ranking = rank_risks(terms, factors_of(("B", "A", 1.0)), days=20)
    assert list(ranking.index) == ["A", "B", "alone", "ample"]
    assert ranking.loc["B", ["lost", "knock_on", "net_cost", "hit"]].tolist() == [50, 40, 70, "A"]
    assert ranking.loc["alone", FIGURES].tolist() == [65, 0, 65, 32.5]
    assert ranking.loc["ample", "net_cost"] == 0


def test_buyers_who_move_to_a_dearer_product_make_no_outage_a_gain():
    terms = terms_of(
        product("A", 10, 1, 20, price=2, cost=1), product("B", 1, 1, 900, price=9, cost=1)
    )
    factors = factors_of(("A", "B", 0.8)).assign(kind="assumed")
    worst = rank_risks(terms, factors, days=20).loc["A"]
    assert worst[FIGURES].tolist() == [190, 152, 38, 38]
    assert worst["on_assumed_factors"] == worst["won_back"] == 152


@pytest.mark.parametrize("demand_sd", [0, 15])
def test_an_outage_has_the_same_price_on_the_order_list(demand_sd):
    terms = terms_of(
        product("A", 20, 5.5, 170, 150, demand_sd=demand_sd, price=4, penalty=1, pack_size=12),
        product("B", 30, 3, 130, 200, price=5),
        product("C", 4, 9, 30, 40, price=9),
    )
    factors = factors_of(("B", "A", 0.6), ("B", "C", 0.2), ("A", "B", 0.5), ("C", "A", 0.3))
    orders = [order("C", 40, 4)]
    for code, risk in rank_risks(terms, factors, orders=orders).iterrows():
        listed = plan_of(terms, factors, orders=orders, outages=[outage(code, 1, 28)]).table
        at_risk = listed.set_index("product").loc[code, "margin_at_risk"]
        assert 0 < at_risk == pytest.approx(risk["net_cost"])


def test_a_suppliers_products_cannot_cover_each_other():
    def of(code, supplier, on_hand=20):
        return product(code, 10, 1, on_hand, price=2, cost=1, supplier=supplier)

    terms = terms_of(of("A", "One"), of("B", "One"), of("alone", "One"), of("C", "Two", 9000))
    factors = factors_of(("A", "B", 0.5), ("B", "A", 0.5), ("A", "C", 0.2))
    ranking = rank_risks(terms, factors, days=20, by="supplier")
    assert ranking.loc["One", FIGURES].tolist() == pytest.approx([570, 38, 532, 532])
    assert set(ranking.loc["One", "products"]) == {"A", "B", "C", "alone"}
    with pytest.raises(InputError, match="supplier"):
        rank_risks(terms_of(product("A", 1, 1, 1)), factors_of(), by="supplier")


def test_risks_that_rest_on_assumed_stock_come_last():
    terms = terms_of(product("guessed", 900, 2, None), product("counted", 1, 2, 5))
    assert rank_risks(terms, factors_of()).index.tolist() == ["counted", "guessed"]


def test_a_product_is_delayed_where_it_sells_most_or_where_asked():
    terms = terms_of(
        product("A", 5, 2, 20, location="North"),
        product("A", 9, 2, 20, location="South"),
        product("B", 1, 2, 900, location="North"),
    )
    factors = factors_of(("A", "B", 1.0))
    busiest = rank_risks(terms, factors).loc["A"]
    assert busiest[["location", "products", "lost"]].tolist() == ["South", ("A",), 29 * 9 - 20]
    north = rank_risks(terms, factors, location="North").loc["A"]
    assert north[["products", "lost"]].tolist() == [("A", "B"), 0]


def test_in_a_long_chain_only_the_nearest_products_are_followed():
    terms = terms_of(*(product(f"P{number}", 10, 3, 50) for number in range(70)))
    factors = factors_of(*((f"P{number}", f"P{number + 1}", 0.5) for number in range(69)))
    ranking = rank_risks(terms, factors)
    assert len(ranking) == 70
    assert ranking.loc["P5", "products"] == ("P5", "P6", "P7")


def test_zero_demand_gets_a_message():
    with pytest.raises(InputError, match="zero demand"):
        rank_risks(terms_of(product("A", 0, 2, 20)), factors_of())


def test_a_substitutes_own_shortage_is_no_knock_on_cost():
    # A is empty until day 5 whatever happens, so B's buyers of days 2 to 4 are lost.
    terms = terms_of(product("A", 10, 5, 0, 1000, price=3), product("B", 10, 1, 20))
    ranking = rank_risks(terms, factors_of(("B", "A", 1.0)), days=20)
    assert ranking.loc["B", ["lost", "knock_on"]].tolist() == pytest.approx([30, 0])
