import pytest

from tests.intake.files import table


@pytest.mark.parametrize(
    ("header", "cell", "term", "expected"),
    [
        ("Order cycle (weeks)", "2", "review_period", 14),
        ("Bestelltag", "Dienstag", "order_days", "Dienstag"),
        ("Service level", "95", "service_level", 0.95),
        ("Service level %", "97.5%", "service_level", 0.975),
        ("Höchstbestand", "80", "max_stock", 80),
        ("shelf_life_days", "30", "shelf_life", 30),
        ("Status", "Discontinued", "discontinued", 1),
        ("Status", "Active", "discontinued", 0),
        ("Active", "FALSE", "discontinued", 1),
        ("Superseded by", "Jam", "replaced_by", "Jam"),
        ("Mindestbestellwert", "250 €", "min_order_value", 250),
    ],
)
def test_ordering_rules_are_read_without_a_lead_time(header, cell, term, expected):
    frame = table("products", f"SKU,{header}\nTea,{cell}\n").frame
    assert frame[term].tolist() == [expected]
    assert frame["lead_time"].isna().all()
