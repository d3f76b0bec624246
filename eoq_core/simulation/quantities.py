"""How much is ordered at a review, once the reorder point is known. All amounts are units."""

from dataclasses import replace

import numpy as np

from eoq_core.numerics import TOLERANCE, Array
from eoq_core.simulation.planner import Beliefs
from eoq_core.simulation.policies import Review
from eoq_core.simulation.rules import OrderRules
from eoq_core.steps.step5_reorder import lots_to_order, round_down_order, round_up_order

# Safety stock grows with this power of the demand that it guards: 0.5 if the days were
# independent, and 1 if every error were one of level. Real histories lie between the two.
_SPREAD_POWER = 0.75


def order_size(group: Beliefs, review: Review, point: Array) -> Array:
    """What is ordered, on order days and within the limits."""
    rules = group.rules
    units = needed_order(rules, group.demand, review.position, point) * group.can_order
    if rules.is_plain or not units.any():
        return units
    if np.isfinite(rules.max_stock).any():
        units = np.minimum(units, room_left(rules, review.position))
    if rules.perishes.any():
        units = np.minimum(units, _sold_in_time(group, review, point))
    return units


def refill_size(group: Beliefs, review: Review, point: Array) -> Array:
    """What is ordered at the moment that watched stock falls to the reorder point."""
    sold_by_then = np.maximum(review.position - point, 0.0)
    then = replace(review, on_hand=np.maximum(review.on_hand - sold_by_then, 0.0), position=point)
    return order_size(group, then, point) * group.rules.watched


def needed_order(rules: OrderRules, demand: Array, position: Array, point: Array) -> Array:
    """The order that the reorder point calls for. What nobody is expected to want is left."""
    wanted = (demand > 0) | (point > TOLERANCE)
    units = lots_to_order(position, point, rules.lot) * rules.lot
    if not rules.is_plain:
        # Rounding the whole order once can take fewer units than rounding each of its parts.
        unrounded = unrounded_order(rules, position, point)
        at_once = round_up_order(unrounded, rules.pack_size, rules.min_order) * (unrounded > 0)
        units = np.where(rules.up_to, at_once, np.minimum(units, at_once))
    return units * wanted


def unrounded_order(rules: OrderRules, position: Array, point: Array) -> Array:
    """The gap to the reorder point, or as many order quantities as lift the position above it."""
    gap = np.where(point - position > TOLERANCE, point - position, 0.0)
    multiples = lots_to_order(position, point, rules.order_quantity) * rules.order_quantity
    return np.where(rules.up_to, gap, multiples)


def room_left(rules: OrderRules, position: Array) -> Array:
    """The largest order that keeps stock on hand and on order within the maximum."""
    return round_down_order(rules.max_stock - position, rules.pack_size, rules.min_order)


def _sold_in_time(group: Beliefs, review: Review, point: Array) -> Array:
    """The largest order that sells within its shelf life, after the stock that is ahead of it.

    Stock is counted in the morning, so a whole lead time's sales come off it before the delivery.
    """
    rules = group.rules
    ahead = review.on_hand
    for passed in range(int(rules.transit.max())):
        left = np.maximum(ahead - group.coming[passed], 0.0) + review.due[passed]
        ahead = np.where(passed < rules.transit, left, ahead)
    moved_in = np.maximum(point - group.usual_point, 0.0) / np.maximum(group.protection, 1.0)
    sells = group.fresh_demand + moved_in * np.where(rules.perishes, rules.shelf_life, 0.0)
    most = round_down_order(sells - ahead, rules.pack_size, rules.min_order)
    # Otherwise a product whose smallest order outlasts its shelf life could never be stocked.
    would_be_empty = (ahead <= TOLERANCE) & (sells > 0)
    most = np.where(would_be_empty, np.maximum(most, rules.smallest_order), most)
    return np.where(rules.perishes, most, np.inf)


def forgone_sales(group: Beliefs, review: Review) -> Array:
    """The units of the reorder point that need not be ordered, on rows that order at least cost.

    Sales that are lost before today's order can arrive use no stock, so they need no cover. Up to
    any day before the delivery, no more can sell than has arrived. So the point need not be above
    that supply plus the cover for the days after it.
    """
    rules = group.rules
    counts = rules.least_cost & rules.calendar.is_set & (group.protection > rules.transit)
    counts &= group.can_order
    if not counts.any():
        return np.zeros(review.on_hand.shape)
    whole = np.maximum(group.demand * group.protection, np.finfo(float).tiny)
    supply, left, point = review.on_hand, whole, group.usual_point
    for passed in range(int(rules.transit[counts].max())):
        if passed == (1 if group.before_sales else 0):
            supply = supply + review.due[0]
        elif passed > 1:
            supply = supply + review.due[passed - 1]
        left = np.maximum(left - group.coming[passed], 0.0)
        bound = supply + left + group.safety_stock * (left / whole) ** _SPREAD_POWER
        point = np.where(passed < rules.transit, np.minimum(point, bound.clip(0)), point)
    forgone = (group.usual_point - point) * counts
    return np.where(rules.pack_size >= 1, np.round(forgone), forgone)
