import pandas as pd
import pytest

from eoq_core.planning.on_record import as_records, on_record, same_outages
from eoq_core.planning.what_if import WhatIf, build_scenario
from eoq_core.simulation.scenario import Outage
from tests.planning.shop import TODAY, day, factors_of, product, terms_of

TERMS = terms_of(product("A", 5, 2, 10), product("B", 5, 2, 10))


@pytest.mark.parametrize(("period", "first", "last"), [("day", 2, 3), ("week", 8, 21)])
def test_an_outage_goes_on_record_with_its_told_end_and_comes_back(period, first, last):
    what_if = WhatIf(period=period, outages=[Outage(product="A", start=2, end=5, expected_end=3)])
    records = as_records(build_scenario("", ["A", "B"], TERMS, factors_of(), what_if), TODAY)
    assert [(date - TODAY).days for date in records.loc[0, ["start", "end"]]] == [first, last]
    found = on_record(records, TERMS, WhatIf(period=period), TODAY)
    assert found.outages == (Outage(product="A", start=2, end=3),)
    assert same_outages(found.outages, what_if.outages)


def test_an_outage_that_is_over_or_of_another_product_is_not_taken():
    records = pd.DataFrame({"product": ["A", "Z"], "start": day(-9), "end": [day(-1), day(9)]})
    assert on_record(records, TERMS, WhatIf(), TODAY) is None
