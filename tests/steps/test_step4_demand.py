import doctest

import numpy as np
import pytest

from eoq_core.steps import step4_demand as demand
from eoq_core.steps.step4_demand import new_demand

FACTORS = [[0, 0.5, 0.25], [0.1, 0, 0.6], [0, 0, 0]]


def test_rows_run_out_and_columns_are_bought_instead():
    assert new_demand([40, 10, 5], FACTORS, [True, False, False]).tolist() == [40, 30, 15]


def test_several_products_out_add_up():
    assert new_demand([40, 10, 5], FACTORS, [True, True, False]) == pytest.approx([41, 30, 21])


def test_each_case_can_have_its_own_factors():
    factors = np.array([[[0, 1], [0, 0]], [[0, 0.5], [0, 0]]])
    assert new_demand([[8, 1], [8, 1]], factors, [True, False]).tolist() == [[8, 9], [8, 5]]


def test_docstring_examples():
    assert doctest.testmod(demand).failed == 0
