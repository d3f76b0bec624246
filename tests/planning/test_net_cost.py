import numpy as np
import pytest

from eoq_core.planning.net_cost import MissedSale
from eoq_core.simulation.totals import Prices


def test_a_substitute_wins_back_its_margin_but_never_more_than_was_missed():
    # The margins are 2, 1 and 9. Only the first has a penalty, and the third is in stock 80%.
    prices = Prices(
        np.array([5, 4, 12.0]), np.full(3, 3.0), np.array([0.5, 0, 0]), *np.zeros((2, 3))
    )
    factors = np.array([[0, 0.4, 0.5], [0, 0, 1], [0, 0, 0]])
    missed = MissedSale.of(prices, factors, in_stock=[1, 1, 0.8])
    assert missed.recovered == pytest.approx([0.8, 0.8, 0])
    assert missed.net_cost == pytest.approx([2.5 - 0.4 * 1 - 0.4 * 2, 1 - 0.8 * 1, 9])
