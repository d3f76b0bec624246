"""The service level that costs least: each series' own, from its margin and its holding cost."""

from dataclasses import replace

import numpy as np

from eoq_core.inventory.filling import BEST, SERVICE_LEVEL, SETTINGS
from eoq_core.inventory.terms import Terms
from eoq_core.numerics import Array, ratio
from eoq_core.planning.catalogue import Catalogue
from eoq_core.simulation.problem import Problem

# Below the first there is no safety stock. Beyond the second no history can check the forecast.
_LEVELS = (0.5, 0.999)
# The textbook keeps a spare unit for one order cycle. It stays longer, since the orders that are
# placed during the lead time cannot know of it, and since a large surplus takes time to sell.
# These shares of the two times cost least on six real histories; see docs/method/replay.md.
_OF_LEAD_TIME, _OF_SURPLUS = 1 / 3, 1 / 4
_Z_95 = 1.645
_WIDEST_SPREAD = 2.0
_LONGEST_CYCLE = 365


def least_cost_levels(problem: Problem, holding_weight: float = 1.0) -> Array:
    """What a lost sale costs ÷ (that + what a spare unit costs).

    A replay finds `holding_weight`, which is above 1 if less stock would have paid.
    """
    prices, days = problem.prices, _days_kept(problem)
    # All of a spare unit is lost if it outstays its shelf life, and little if it is far from that.
    spoils = np.minimum(days / problem.rules.shelf_life, 1.0) ** 2
    spare = holding_weight * prices.holding_cost * days + prices.cost * spoils
    shortage = prices.shortage_cost
    # A product without a margin is stocked for some other reason, which its costs do not tell.
    levels = np.where(shortage > 0, ratio(shortage, shortage + spare), SERVICE_LEVEL)
    return levels.clip(*_LEVELS).round(4)


def at_least_cost(catalogue: Catalogue, holding_weight: float) -> Terms:
    """The terms, with these levels for every row that has none of its own."""
    terms, open_rows = catalogue.terms, follows_settings(catalogue.terms)
    levels = least_cost_levels(catalogue.problem, holding_weight)
    stated, origins = terms.stated["service_level"], terms.origins["service_level"]
    return replace(
        terms,
        stated=terms.stated.assign(service_level=stated.mask(open_rows, levels)),
        origins=terms.origins.assign(service_level=origins.mask(open_rows, BEST)),
    )


def follows_settings(terms: Terms) -> np.ndarray:
    """Whether each row takes its service level from the settings."""
    return np.isin(terms.sources["service_level"].cat.codes, [SETTINGS, BEST])


def _days_kept(problem: Problem) -> Array:
    """For how long a unit that turns out to be spare adds to the stock."""
    rules, demand, day = problem.rules, problem.demand, problem.day
    between_orders = rules.until_next(day + rules.calendar.wait(day))
    protection = np.maximum(rules.lead_time + between_orders, 1.0)
    mean = demand.total(protection, day)
    sd = (demand.quantile(0.95, protection, day) - demand.quantile(0.5, protection, day)) / _Z_95
    surplus_lasts = protection * ratio(sd, mean).clip(0, _WIDEST_SPREAD)

    # An order of single units is already rounded in the reorder point.
    one_order = np.where(rules.up_to, rules.smallest_order, rules.lot)
    order_lasts = protection * ratio(one_order * (one_order > 1), mean)
    cycle = np.maximum(between_orders, order_lasts).clip(1, _LONGEST_CYCLE)
    return cycle + _OF_LEAD_TIME * rules.lead_time + _OF_SURPLUS * surplus_lasts
