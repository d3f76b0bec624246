"""Sales that are lost before today's order can arrive. They use no stock, so they need no cover."""

import numpy as np

from eoq_core.numerics import Array
from eoq_core.simulation.planner import Beliefs
from eoq_core.simulation.policies import Review

# Safety stock grows with this power of the demand that it guards: 0.5 if the days were
# independent, and 1 if every error were one of level. Real histories lie between the two.
_SPREAD_POWER = 0.75


def forgone_sales(group: Beliefs, review: Review) -> Array:
    """The units of the reorder point that need not be ordered, on rows that order at least cost.

    Up to any day before the delivery, no more can sell than has arrived. So the point need not be
    above that supply plus the cover for the days after it.
    """
    rules = group.rules
    counts = rules.least_cost & (group.protection > rules.transit) & group.can_order
    if not counts.any():
        return np.zeros(review.on_hand.shape)
    whole = np.maximum(group.demand * group.protection, np.finfo(float).tiny)
    # What is due today stands with what is due tomorrow.
    supply, left, point = review.on_hand + review.due[0], whole, group.usual_point
    for passed in range(int(rules.transit[counts].max())):
        if passed > 1:
            supply = supply + review.due[passed - 1]
        left = np.maximum(left - group.coming[passed], 0.0)
        bound = supply + left + group.safety_stock * (left / whole) ** _SPREAD_POWER
        point = np.where(passed < rules.transit, np.minimum(point, bound.clip(0)), point)
    forgone = (group.usual_point - point) * counts
    return np.where(rules.pack_size >= 1, np.round(forgone), forgone)
