import pandas as pd

from eoq_core.schema.sales import Sales


def test_a_day_on_which_a_shop_sold_nothing_has_no_traffic():
    totals = pd.DataFrame(
        {
            "date": pd.to_datetime(["2026-01-03", "2026-01-03", "2026-01-04"]),
            "product": ["tea", "milk", "tea"],
            "location": "North",
            "quantity": [2.0, 3.0, 0.0],
        }
    )
    traffic = Sales(totals, catalogue=pd.DataFrame()).traffic
    assert traffic.to_dict() == {("North", pd.Timestamp("2026-01-03")): 5.0}
