"""Stock that will pass its date before it can sell, if the first to expire sells first (FEFO).

With S(k) the stock in the lots up to k, and D(k) the demand until lot k expires, the waste is
max over k of S(k) − D(k).
"""

import numpy as np

from eoq_core.inventory.terms import Terms
from eoq_core.numerics import TOLERANCE, Array
from eoq_core.simulation.problem import Problem


def expiring_units(terms: Terms, problem: Problem) -> Array:
    """For each series, the units on hand that cover no demand."""
    waste = np.zeros(len(problem))
    if terms.ledger is None:
        return waste
    # A what-if that sets the stock does not follow the ledger.
    lots = terms.ledger["lots"].where(terms.values["count"].notna()).dropna().explode()
    if lots.empty:
        return waste
    series = lots.index.to_numpy(np.intp)
    days, behind = np.array(list(lots), float).T
    stock, usual = terms.values["on_hand"].to_numpy(float)[series], problem.usual
    sells = problem.demand.take(series).total(days)
    # A lot that outlasts the next delivery still serves as safety stock until then.
    guards = usual.safety_stock.clip(min=0)[series] * (days > usual.protection[series])
    np.maximum.at(waste, series, stock - behind - sells - guards)
    return np.where(problem.rules.pack_size > 0, np.floor(waste + TOLERANCE), waste.round(6))
