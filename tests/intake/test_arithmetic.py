"""A reading is held against the file's own sums, and its units are made to agree."""

from datetime import date

import pytest

from eoq_core.errors import InputError
from eoq_core.intake.known import Known
from tests.intake.files import read, records, sold, table

NESTED = """
    Item Code,Warehouse,Actual Qty
    Rope,Kaikki,107
    Rope,Pohjoinen,100
    Rope,Oulu,60
    Rope,Kemi,40
    Rope,Turku,7
    Tape,Kaikki,80
    Tape,Pohjoinen,30
    Tape,Oulu,10
    Tape,Kemi,20
    Tape,Turku,50"""


def test_a_location_that_sums_others_is_a_total_in_any_language_until_the_user_says_no():
    reading = table("stock", NESTED)
    assert set(reading.frame["location"]) == {"Oulu", "Kemi", "Turku"}
    assert {doubt.value for doubt in reading.account.doubts} == {"Kaikki", "Pohjoinen"}
    assert "Kaikki" in set(table("stock", NESTED, counts={"Kaikki": True}).frame["location"])


def test_a_product_that_sums_all_others_is_a_total_in_any_language():
    text = "date,Tea,Jam,Celkem\n2026-01-05,1,2,3\n2026-01-06,4,1,5\n2026-01-07,2,2,4\n"
    assert sum(sold(read(text)).values()) == 12
    assert sum(sold(read(text.replace("2,2,4", "2,2,5").replace("1,2,3", "1,2,2"))).values()) == 24
    assert len(table("stock", "Item,Stock\nTea,5\nJam,2\nOil,7\n").frame) == 3


@pytest.mark.parametrize(("total", "agrees"), [(14, True), (20, False)])
def test_the_rows_are_compared_with_the_files_own_total(total, agrees):
    [check] = table("stock", f"Item,Stock\nTea,5\nJam,9\nTotal,{total}\n").account.checks
    assert (check.agrees, "14" in check.finding) == (agrees, True)


@pytest.mark.parametrize(
    ("amounts", "agrees", "named"),
    [((6, 20), True, "Line total"), ((7.2, 24), True, "tax"), ((72, 120), False, "Inner")],
)
def test_quantity_times_price_is_compared_with_the_amount(amounts, agrees, named):
    text = "Date,Item,Qty,Inner,Unit price,Line total\n"
    text += "2026-01-05,Tea,2,12,3,{}\n2026-01-06,Jam,5,6,4,{}"
    [check] = read(text.format(*amounts)).account.checks
    assert (check.agrees, named in check.finding) == (agrees, True)


def test_packs_are_multiplied_by_their_own_size():
    text = "Item code,Batch,Pack size,Number of packs\nTabs,B1,100,5\nTabs,B2,10,30\n"
    assert records(table("stock", text), "on_hand") == [[800]]


def test_a_weight_is_converted_to_the_one_that_an_earlier_table_named():
    products = table("products", "product,unit,on_hand\nYeast,g,0\nSand,t,2\n")
    known = Known.of(None, products.frame, date(2026, 12, 21), [products.account])
    orders = table("orders", "product,quantity,unit\nYeast,5,kg\nSand,500,kg\nSalt,3,kg\n", known)
    assert orders.frame["quantity"].tolist() == [5000, 0.5, 3]
    terms = table("products", "product,unit,cost,pack_size\nYeast,kg,8,2\n", known)
    assert records(terms, "cost", "pack_size") == [[0.008, 2000]]
    assert records(table("stock", "Item,Stock (kg)\nYeast,1.5\n", known), "on_hand") == [[1500]]


def test_three_rows_are_kept_beside_how_they_were_read_without_their_customers():
    text = """
        Day,Customer,Item,Qty
        13/01/2026,Ann,Tea,1
        14/01/2026,Ann,Tea,2
        14/01/2026,Ann,Egg,2 dozen
        15/01/2026,Bob,Jam,3
        never,Bob,Jam,3"""
    samples = read(text).account.samples
    assert [sample.row for sample in samples] == [2, 4, 5]
    assert samples[1].written == {"Day": "14/01/2026", "Item": "Egg", "Qty": "2 dozen"}
    assert samples[1].read == {"date": "14 Jan 2026", "product": "Egg", "quantity": "24"}


def test_columns_that_nothing_shows_to_be_locations_are_a_doubt_and_codes_are_none():
    assert not table("stock", "SKU,North,South\nTea,5,1\nJam,2,0\n").account.checks[0].agrees
    rows = "".join(f"Tea,2020{n},511547519{n}\n" for n in range(3))
    with pytest.raises(InputError, match="no column for on_hand"):
        table("stock", f"SKU,Ordem,Palete\n{rows}")


def test_products_called_not_available_are_not_one_product():
    text = "SKU,Name,Stock\nT1,N/A,5\nJ2,Jam,2\nO3,Oil,1\n,N/A,9\n"
    assert records(table("stock", text), "on_hand") == [[5], [2], [1]]
