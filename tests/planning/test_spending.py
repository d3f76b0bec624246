from itertools import product as combinations

import numpy as np
import pytest

from eoq_core.errors import InputError
from eoq_core.inventory.drafts import with_drafts
from eoq_core.output.text.spending import budget_notes, minimum_notes
from eoq_core.planning.catalogue import Catalogue
from eoq_core.planning.knapsack import Options
from eoq_core.planning.spending import Spending, plan_spending
from tests.planning.shop import TODAY, factors_of, outage, plan, product, situation, terms_of


def spend(*products, links=(), outages=(), **asked):
    catalogue = Catalogue.of(situation(terms_of(*products), factors_of(*links), outages=outages))
    found = plan_spending(catalogue, Spending(**asked), "lookahead")
    return with_drafts(found.counted, asked.get("typed", {}), TODAY).set_index(
        "product", drop=False
    )


def due(code, price, cost=1, on_hand=30, **more):
    """It has its 3 days' sales, and would miss 70 units in the week after them."""
    return product(code, 10, 3, on_hand, 70, price=price, cost=cost, **more)


def test_the_budget_goes_where_a_pack_saves_most_and_says_what_the_rest_risks():
    rows = spend(due("A", 2, pack_size=10), due("B", 4, pack_size=10), budget=105)
    assert rows["order_now"].to_dict() == {"B": 70, "A": 30}
    assert rows.loc["A", ["limit", "put_off", "put_off_risk"]].tolist() == ["budget", 40, 40]
    assert "40 units of A" in budget_notes(rows, 105, "$")[1]


def test_a_product_whose_buyers_have_a_stocked_substitute_waits_first():
    stocked = product("C", 10, 3, 900, price=4, cost=1)
    rows = spend(due("A", 2), due("B", 4), stocked, links=[("B", "C", 0.9)], budget=70)
    assert rows["order_now"].to_dict() == {"A": 70, "B": 0, "C": 0}
    assert rows.loc["B", "put_off_risk"] == pytest.approx(70 * 3 * 0.1)


def test_a_budget_keeps_minimum_orders_and_minimum_order_values():
    assert spend(due("A", 4, min_order=50), due("B", 2), budget=40)["order_now"]["A"] == 0
    bound = due("A", 2, supplier="S", min_order_value=60)
    # 60 of A and 40 of B save 180. B's 70 alone save 210, and A's 30 would be refused.
    assert spend(bound, due("B", 4), budget=100)["order_now"].to_dict() == {"B": 70, "A": 0}
    assert spend(bound, due("B", 4), budget=125)["order_now"].to_dict() == {"B": 65, "A": 60}


def test_typed_quantities_and_placed_orders_use_the_budget_first():
    rows = spend(due("A", 2), due("B", 4), budget=100, typed={("A", ""): 50}, placed=20)
    assert rows["quantity"].to_dict() == {"A": 50, "B": 30}
    rows = spend(due("A", 2), due("B", 4), budget=40, typed={("A", ""): 50})
    assert rows["quantity"].to_dict() == {"A": 50, "B": 0}
    assert "$10 over" in budget_notes(rows, 40, "$")[0]


def test_the_last_order_before_a_holiday_risks_the_whole_holiday():
    # Tomorrow's order would be held until day 24, so 21 days' sales hang on today's.
    rows = spend(due("A", 2), due("B", 4), outages=[outage("A", 4, 23)], budget=70)
    assert rows["order_now"].to_dict() == {"A": 0, "B": 70}
    assert rows.loc["A", ["put_off_risk", "margin_at_risk"]].tolist() == [210, 210]


def test_a_budget_that_is_enough_changes_nothing():
    rows = spend(due("A", 2), due("B", 4), budget=140)
    assert rows["order_now"].tolist() == [70, 70]
    assert not rows["limit"].any()


@pytest.mark.parametrize("budget", [0, -5, float("nan"), float("inf")])
def test_a_budget_must_be_an_amount(budget):
    with pytest.raises(InputError, match="budget"):
        Spending(budget)


def test_assumed_costs_are_refused_or_owned_up_to():
    with pytest.raises(InputError, match="assumed"):
        spend(product("A", 10, 3, 30), budget=50)
    rows = spend(product("A", 10, 3, 30, price=5), budget=50)
    assert "assumed" in budget_notes(rows, 50, "")[-1]


def test_small_budgets_save_what_brute_force_saves():
    random = np.random.default_rng(1)
    for _ in range(8):
        packs, costs = random.choice([10, 14, 35], 4), random.uniform(1, 5, 4).round(2)
        margins, stock = random.uniform(0.2, 4, 4).round(2), random.integers(0, 31, 4)
        budget = random.uniform(0.2, 0.8) * 70 * costs.sum()
        products = [
            due(str(n), costs[n] + margins[n], costs[n], pack_size=packs[n], on_hand=stock[n])
            for n in range(4)
        ]
        tried = np.array(list(combinations(*(range(0, 71, pack) for pack in packs))))
        units = spend(*products, budget=budget)["order_now"].sort_index().to_numpy()
        assert units @ costs <= budget
        assert units @ margins == pytest.approx((tried @ margins)[tried @ costs <= budget].max())


def test_a_large_knapsack_comes_near_its_linear_bound():
    random = np.random.default_rng(2)
    cost, value = random.uniform(1, 9, (2, 400))
    items = [Options(np.array([0, cost[n]]), np.array([0, value[n]]), n) for n in range(400)]
    taken = [item for item, option in Options.together(items, 700, 24).best().items() if option]
    best_first = np.argsort(-value / cost)
    bound = np.interp(700, cost[best_first].cumsum(), value[best_first].cumsum())
    assert cost[taken].sum() <= 700
    assert value[taken].sum() >= 0.98 * bound


def of_acme(code, on_hand, **more):
    terms = {"price": 2, "cost": 1, "supplier": "Acme", "min_order_value": 170} | more
    return product(code, 10, 3, on_hand, 70, **terms)


def test_a_minimum_is_filled_from_the_lines_that_are_due_next():
    lines = of_acme("A", 30), of_acme("B", 60), of_acme("C", 40), of_acme("D", 500)
    rows = spend(*lines, fill_minimum=True)
    assert rows["order_now"].to_dict() == {"A": 70, "C": 70, "B": 30, "D": 0}
    assert rows.loc[["B", "C"], "limit"].tolist() == ["minimum"] * 2
    assert "stock worth $100" in minimum_notes(rows, "$")[0]
    assert spend(*lines, fill_minimum=("Other",))["order_now"].sum() == 70


def test_filling_keeps_to_limits_and_to_what_was_typed():
    lines = of_acme("A", 30, max_stock=100), of_acme("B", 40, max_stock=90), of_acme("C", 50)
    rows = spend(*lines, fill_minimum=True)
    assert rows["order_now"].to_dict() == {"A": 70, "B": 50, "C": 50}
    rows = spend(*lines, fill_minimum=True, typed={("C", ""): 0})
    assert rows["quantity"].sum() == 70
    assert "$100 short" in minimum_notes(rows, "$")[0]


def test_a_surplus_elsewhere_is_promised_once():
    # 90 days of sales are 900, so the depot can spare 150.
    places = {"North": 10, "South": 20, "Depot": 1050}
    table = plan(*(product("A", 10, 3, n, location=at) for at, n in places.items())).table
    rows = table.set_index("location")
    assert rows["surplus_at"].to_dict() == {"North": "Depot", "South": "", "Depot": ""}
    assert rows.loc["North", "surplus"] == 150
