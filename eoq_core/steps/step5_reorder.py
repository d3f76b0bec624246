"""Step 5: how much to order, and at what stock. Each formula takes numbers or arrays."""

from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from eoq_core.numerics import TOLERANCE, Array


def economic_order_quantity(
    demand: ArrayLike, order_cost: ArrayLike, holding_cost: ArrayLike
) -> Array:
    """√(2 × demand × order cost ÷ holding cost), in units; NaN where holding stock is free.

    Demand and holding cost are for the same length of time.

    >>> float(economic_order_quantity(demand=1000, order_cost=10, holding_cost=2))
    100.0
    """
    holding = np.where(np.greater(holding_cost, 0), holding_cost, np.nan)
    return np.sqrt(2 * np.multiply(demand, order_cost) / holding)


def safety_stock(demand_sd: ArrayLike, lead_time: ArrayLike, service_level: ArrayLike) -> Array:
    """z × sd of one period's demand × √lead time, in units.

    >>> float(safety_stock(demand_sd=5, lead_time=4, service_level=0.95).round(2))
    16.45
    """
    levels, position = np.unique(service_level, return_inverse=True)
    z = np.array([NormalDist().inv_cdf(level) for level in levels])[position]
    return z * np.multiply(demand_sd, np.sqrt(lead_time))


def reorder_point(demand: ArrayLike, lead_time: ArrayLike, safety: ArrayLike = 0.0) -> Array:
    """Demand a period × periods of lead time + safety stock, in units.

    >>> float(reorder_point(demand=30, lead_time=3))
    90.0
    """
    return np.add(np.multiply(demand, lead_time), safety, dtype=float)


def lots_to_order(position: ArrayLike, point: ArrayLike, lot: ArrayLike) -> Array:
    """How many lots lift a position that is at or below its reorder point above it.

    >>> lots_to_order(position=[61, 60, 10], point=60, lot=25).tolist()
    [0.0, 1.0, 3.0]
    """
    below = np.subtract(point, position) + TOLERANCE
    return np.maximum(np.floor(np.divide(below, lot)) + 1, 0.0)


def round_up_order(quantity: ArrayLike, pack_size: ArrayLike, min_order: ArrayLike) -> Array:
    """The least whole number of packs that holds `quantity` and the minimum order, in units.

    A pack size of 0 means that any amount can be ordered.

    >>> round_up_order([5.1, 13, 2], pack_size=[0.1, 12, 0], min_order=[0, 0, 5]).tolist()
    [5.1, 24.0, 5.0]
    """
    wanted = np.fmax(quantity, min_order)
    packed = np.greater(pack_size, 0)
    pack = np.where(packed, pack_size, 1.0)
    return np.where(packed, np.round(np.ceil(wanted / pack - TOLERANCE) * pack, 9), wanted) + 0.0


def round_down_order(quantity: ArrayLike, pack_size: ArrayLike, min_order: ArrayLike) -> Array:
    """The most whole packs within `quantity`, in units; 0 if that is below the minimum order.

    >>> round_down_order([80, 80, 30, -5], [0, 12, 1, 1], min_order=[0, 0, 40, 0]).tolist()
    [80.0, 72.0, 0.0, 0.0]
    """
    packed = np.greater(pack_size, 0)
    pack = np.where(packed, pack_size, 1.0)
    whole = np.round(np.floor(np.divide(quantity, pack) + TOLERANCE) * pack, 9)
    most = np.where(packed, whole, quantity)
    return np.where(most >= np.subtract(min_order, TOLERANCE), most, 0.0).clip(min=0.0)


def units_to_expedite(short: ArrayLike, pack_size: ArrayLike) -> Array:
    """A shortage, rounded up to whole units unless the product is sold loose.

    Less than half a unit is a slow seller that will most likely not be asked for.

    >>> units_to_expedite([2.5, 2.5, 2.5, 0.3], pack_size=[12, 0.1, 0, 1]).tolist()
    [3.0, 2.5, 2.5, 0.0]
    """
    in_whole_units = np.greater(pack_size, 0) & (np.remainder(pack_size, 1) == 0)
    unlikely = in_whole_units & np.less(short, 0.5)
    return np.where(unlikely, 0.0, round_up_order(short, in_whole_units, 0.0))
