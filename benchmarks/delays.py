"""Random groups of substitutes in which the first product's supply is delayed."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from eoq_core.simulation.scenario import Scenario
from eoq_core.steps.step5_reorder import reorder_point, safety_stock

Range = tuple[float, float]


@dataclass(frozen=True)
class Family:
    """The ranges that a group's terms are drawn from."""

    name: str
    demand: Range = (10, 50)
    variation: Range | None = (0.2, 0.35)  # sd ÷ mean; None for Poisson's √mean
    lot_days: Range = (7, 14)  # the order quantity, in days of demand
    moving: Range = (0.6, 0.95)  # the sum of a product's factors
    lead_days: tuple[int, int] = (3, 9)
    evenness: float = 1.0  # of the split between substitutes
    level_error: float = 0.0  # sd ÷ mean of a forecast's level; 0 for a stated demand


def random_delay(family: Family, seed: int, *, products: int = 5, runs: int = 50) -> Scenario:
    """90 days, with a delay of 20 to 35."""
    random = np.random.default_rng(seed)
    codes = [f"P{number}" for number in range(products)]
    factors = []
    for code in codes:
        split = random.dirichlet([family.evenness] * (products - 1))
        shares = split * random.uniform(*family.moving)
        others = [other for other in codes if other != code]
        factors += [
            {"from": code, "to": other, "factor": share}
            for other, share in zip(others, shares, strict=True)
        ]
    start, days = int(random.integers(10, 31)), int(random.integers(20, 36))
    return Scenario.checked(
        {
            "periods": 90,
            "runs": runs,
            "seed": int(random.integers(2**31)),
            "products": [_product(code, family, random) for code in codes],
            "factors": factors,
            "outages": [{"product": codes[0], "start": start, "end": start + days - 1}],
        }
    )


def _product(code: str, family: Family, random: np.random.Generator) -> dict[str, Any]:
    demand = random.uniform(*family.demand)
    lead_time = int(random.integers(*family.lead_days, endpoint=True))
    sd = demand * random.uniform(*family.variation) if family.variation else demand**0.5
    lot = round(demand * random.uniform(*family.lot_days))
    point = float(reorder_point(demand, lead_time, safety_stock(sd, lead_time, 0.95)))
    forecast = {"weeks": [demand], "noise": sd**2 / demand, "level_error": family.level_error**2}
    return {
        "product": code,
        "forecast": forecast if family.level_error else None,
        "demand": demand,
        "demand_sd": sd,
        "lead_time": lead_time,
        "order_quantity": lot,
        "on_hand": point + random.uniform(0, lot),
        "price": 10,
        "cost": 6,
        "penalty": 2,
        "order_cost": 20,
        "holding_cost": 1.5,
    }
