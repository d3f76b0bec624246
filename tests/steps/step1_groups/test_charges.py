import pandas as pd
import pytest

from eoq_core.steps.step1_groups.charges import is_charge

CHARGES = [
    *("POSTAGE", "Web postage", "Marketplace fee", "Bank Charges", "Carriage", "Discount 10%"),
    *("Next day delivery", "Shipping & handling", "Shipping (2 to 3 days)", "Adjustment", "Tip"),
    *("Shop Gift Voucher £20.00", "Gift card", "Adjust bad debt", "Manual", "NONE", "Envío"),
    *("Custom Amount", "Bottle deposit", "Sales tax", "Versandkosten"),
]
GOODS = [
    *("Coffee", "Toffee", "Carriage clock", "Postage stamps", "Post office cabinet", "Charger"),
    *("Delivery van toy", "Shipping box", "Asparagus tips", "Manual juicer", "Owner's manual"),
    *("Birthday gift card holder", "Standard", "Tax disc holder", "Safe deposit box", "12345"),
]


@pytest.mark.parametrize(("names", "expected"), [(CHARGES, True), (GOODS, False)])
def test_a_name_is_a_charge_only_if_all_of_it_reads_as_one(names, expected):
    found = is_charge(pd.DataFrame({"name": names}, index=[f"P{n}" for n in range(len(names))]))
    assert [name for name, each in zip(names, found, strict=True) if each != expected] == []


def test_the_code_is_read_only_where_there_is_no_name():
    catalogue = pd.DataFrame({"name": ["", "", "Tip top loaf"]}, index=["Postage", "Tea", "TIP"])
    assert is_charge(catalogue).tolist() == [True, False, False]
