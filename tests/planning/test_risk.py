import pandas as pd
import pytest

from eoq_core.errors import InputError
from eoq_core.planning.catalogue import Catalogue
from eoq_core.planning.risk import rank_risks as ranking_of
from eoq_core.planning.risk import risk_what_if
from eoq_core.simulation.advice import advise
from eoq_core.simulation.simulate import simulate
from tests.planning.shop import factors_of, order, product, scenario_of, situation, terms_of


def rank_risks(terms, factors, location=None, days=28, **supply):
    return ranking_of(Catalogue.of(situation(terms, factors, **supply), location), days)


def test_a_knock_on_stockout_worked_by_hand():
    # B is empty from day 2. A falls 20 a day from 80, orders at 50 at noon on day 3, and has
    # nothing from day 6: its own 10 and B's 10 go short each day until noon on day 8.
    terms = terms_of(
        product("A", 10, 5, 100, 1000, price=3),
        product("B", 10, 1, 20, price=2),
        product("alone", 5, 2, 40, price=1),
        product("ample", 5, 2, 4000),
    )
    ranking = rank_risks(terms, factors_of(("B", "A", 1.0)), days=20).set_index("product")
    assert list(ranking.index) == ["B", "A", "alone", "ample"]
    measures = ["knock_on_units", "knock_on_loss", "first_knock_on", "hit", "saved_units"]
    assert ranking.loc["B", measures].tolist() == [50, 150, 6, "A", 50]
    assert ranking.loc["alone", ["lost_units", "knock_on_units"]].tolist() == [21 * 5 - 40, 0]
    assert ranking.loc["ample", "lost_revenue"] == 0


@pytest.mark.parametrize("demand_sd", [0, 15])
def test_a_row_opens_a_scenario_with_the_same_numbers(demand_sd):
    terms = terms_of(
        product("A", 20, 5.5, 170, 150, demand_sd=demand_sd, price=4, penalty=1, pack_size=12),
        product("B", 30, 3, 130, 200, price=5),
        product("C", 4, 9, 30, 40, price=9),
    )
    factors = factors_of(("B", "A", 0.6), ("B", "C", 0.2), ("A", "B", 0.5), ("C", "A", 0.3))
    supply = {"orders": pd.DataFrame([order("C", 40, 4)])}
    for risk in rank_risks(terms, factors, **supply).to_dict("records"):
        scenario = scenario_of(
            "", risk["products"], situation(terms, factors, **supply), risk_what_if(risk)
        )
        simulation = simulate(scenario)
        advice = advise(simulation)
        assert risk["saving"] == pytest.approx(advice.gain.mean * (advice.policy != "default"))
        lost = simulation.difference("normal", "default", "revenue").mean
        assert risk["lost_revenue"] == pytest.approx(lost)


def test_a_policy_that_would_lose_saves_nothing():
    # A sells at cost, so ordering it earlier only adds to the cost of holding it.
    terms = terms_of(product("A", 10, 5, 100, 1000, price=3, cost=3), product("B", 10, 1, 20))
    worst = rank_risks(terms, factors_of(("B", "A", 1.0)), days=20).iloc[0]
    assert worst[["knock_on_units", "saving", "saved_units"]].tolist() == [50, 0, 0]


def test_beyond_the_work_allowed_the_lesser_risks_get_no_gain(monkeypatch):
    # Each row is (2 + 10) × 42 days × (1 + 7/14) = 756.
    monkeypatch.setattr("eoq_core.planning.risk.MOST_WORK", 800)
    terms = terms_of(product("A", 10, 7, 150, demand_sd=3), product("B", 10, 7, 9000))
    ranking = rank_risks(terms, factors_of(("A", "B", 1.0))).set_index("product")
    assert ranking["saving"].isna().to_dict() == {"A": False, "B": True}


def test_risks_that_rest_on_assumed_stock_come_last():
    terms = terms_of(product("postage", 900, 2, None), product("counted", 1, 2, 5))
    assert rank_risks(terms, factors_of())["product"].tolist() == ["counted", "postage"]


def test_a_product_is_delayed_where_it_sells_most_or_where_asked():
    terms = terms_of(
        product("A", 5, 2, 20, location="North"),
        product("A", 9, 2, 20, location="South"),
        product("B", 1, 2, 900, location="North"),
    )
    factors = factors_of(("A", "B", 1.0))
    busiest = rank_risks(terms, factors).set_index("product").loc["A"]
    assert busiest[["location", "products", "lost_units"]].tolist() == [
        "South",
        ("A",),
        29 * 9 - 20,
    ]
    north = rank_risks(terms, factors, location="North").set_index("product").loc["A"]
    assert north[["products", "lost_units"]].tolist() == [("A", "B"), 0]


def test_in_a_long_chain_only_the_nearest_products_are_followed():
    terms = terms_of(*(product(f"P{number}", 10, 3, 50) for number in range(70)))
    factors = factors_of(*((f"P{number}", f"P{number + 1}", 0.5) for number in range(69)))
    ranking = rank_risks(terms, factors).set_index("product")
    assert len(ranking) == 70
    assert ranking.loc["P5", "products"] == ("P5", "P6", "P7")


def test_zero_demand_gets_a_message():
    with pytest.raises(InputError, match="zero demand"):
        rank_risks(terms_of(product("A", 0, 2, 20)), factors_of())


def test_a_substitutes_own_shortage_is_no_knock_on_loss():
    # A is empty until day 5 whatever happens. B's delay adds its 10 buyers on days 2 to 4.
    terms = terms_of(product("A", 10, 5, 0, 1000, price=3), product("B", 10, 1, 20))
    ranking = rank_risks(terms, factors_of(("B", "A", 1.0)), days=20).set_index("product")
    assert ranking.loc["B", "knock_on_units"] == 30
