from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from eoq_core.steps.step2_baskets.families import arrange


def arranged(products, strength):
    return arrange(
        products, pd.DataFrame({"strength": [strength(*p) for p in combinations(products, 2)]})
    )


def test_mixed_up_families_are_found_and_stand_together():
    found = arranged(
        ["a1", "b1", "c1", "a2", "b2", "c2", "a3"], lambda x, y: 0.3 + 0.6 * (x[0] == y[0])
    )
    assert sorted(map(sorted, found.families)) == [["a1", "a2", "a3"], ["b1", "b2"], ["c1", "c2"]]
    assert found.order == sum(found.families, ())


@pytest.mark.parametrize("size", [2, 3, 12, 40])
def test_noise_makes_no_families(size):
    random, products = np.random.default_rng(size), [str(number) for number in range(size)]
    found = arranged(products, lambda *_: random.uniform(0.2, 1))
    assert found.families == () and sorted(found.order) == sorted(products)


def test_one_stray_is_no_family():
    assert arranged("abcdx", lambda x, y: float(y != "x")).families == ()
