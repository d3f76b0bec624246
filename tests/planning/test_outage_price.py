import pytest

from eoq_core.planning.outage_price import OutagePrice
from eoq_core.simulation.scenario import parse_scenario
from eoq_core.simulation.simulate import simulate
from tests.planning.shop import product


@pytest.mark.parametrize(("spare", "recovered"), [(900, 50), (20, 20)])
def test_a_missed_sale_costs_its_margin_less_what_a_stocked_substitute_earns(spare, recovered):
    # A is recalled for ten days, in which half of its 100 buyers try B, which earns less.
    products = [
        product("A", 10, 1, 500, price=5, cost=2, penalty=1),
        product("B", 0, 1, spare, price=3, cost=1, discontinued=True),
    ]
    document = {
        "format": 3,
        "periods": 20,
        "products": products,
        "factors": [{"from": "A", "to": "B", "factor": 0.5}],
        "outages": [{"product": "A", "kind": "recall", "start": 0, "end": 9}],
    }
    run = simulate(parse_scenario(document))
    hit, calm = (run.policies[name].totals for name in ("default", "normal"))
    price = OutagePrice.of(hit, calm, run.experiment.factors, run.experiment.problem.prices)
    assert [price.missed.sum(), price.recovered.sum()] == [100, recovered]
    assert price.net_cost.sum() == 100 * (3 + 1) - recovered * 2
    assert price.lost.sum() == pytest.approx(hit.lost.sum())
