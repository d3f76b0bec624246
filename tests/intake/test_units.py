from dataclasses import replace

import pytest

import eoq_core
from eoq_core.intake.options import UnitQuestion
from tests.intake.files import KNOWN, read, records, sold, table, upload

BY_THE_TWELVE = replace(KNOWN, pack_sizes={"Tea": 12})
MIXED = "Date,Item,Qty,UOM,Price\n2024-01-15,Tea,2,Box,36\n2024-01-15,Tea,3,Each,3\n"


@pytest.mark.parametrize(
    "text",
    [
        "Item,Qty,UOM,Conversion factor\nTea,2,Box,12",
        "Item,Qty,UOM,Stock Qty\nTea,2,Box,24",
        "Item,Qty,Unit\nTea,2,Box of 12",
        "Artikel;Menge;Einheit\nTea;2;12er Karton",
        "Produto;Qtde;Unidade\nTea;2;Dúzia",
        "Item,Qty\nTea,2 dozen",
        "Item,Qty (cases of 12)\nTea,2",
        "Item,Cases,Units per case\nTea,2,12",
        "Producto;Cantidad;Unidad;Piezas por caja\nTea;2;Caja;12",
        "Item,Qty,Unit,Case size\nTea,24,Each,12",
        "Item,Qty,UOM,Stock UOM\nTea,24,Box,Box",
        "Item,Qty,Received,Unit\nTea,3,1,Dozens",
    ],
)
def test_an_order_is_converted_where_the_file_says_how(text):
    assert records(table("orders", text), "quantity") == [[24]]


@pytest.mark.parametrize(
    "text", ["Item,Quantity (packs)\nTea,2", "Item,Qty\ntea,2 boxes", "Item,Qty,UOM\nTea,2,CS"]
)
def test_packs_take_their_size_from_the_products_table(text):
    assert records(table("orders", text, BY_THE_TWELVE), "quantity") == [[24]]


def test_packs_of_unknown_size_are_asked_about():
    text = "Item,Stock (cases),Reserved\nTea,2,1\n"
    with pytest.raises(UnitQuestion, match="--unit stock:cases=N"):
        table("stock", text)
    assert records(table("stock", text, units={"Case": 6}), "on_hand", "reserved") == [[12, 6]]


def test_sales_in_two_units_are_asked_about_unless_the_products_table_tells():
    with pytest.raises(UnitQuestion, match='"Tea" in "Box"'):
        read(MIXED)
    reading = read(MIXED, units={"box": 12})
    assert sold(reading) == {("2024-01-15", "Tea"): 27}
    assert reading.sales.catalogue.loc["Tea", "price"] == 3
    data = eoq_core.load(upload(MIXED), products=upload("product,pack_size\nTea,12\n"))
    assert data._inputs.sales.catalogue.loc["Tea", "units"] == 27


def test_what_is_only_sold_by_the_case_is_counted_so_in_every_table():
    data = eoq_core.load(
        upload("Date,Item,Qty,UOM\n2024-01-15,Tea,2,Case\n"),
        products=upload("product,pack_size\nTea,10\n"),
        orders=upload("Item,Qty,UOM\nTea,20,CS\n"),
    )
    assert data._inputs.orders["quantity"].tolist() == [20]
    assert any('--unit "Case=N"' in note for note in data.notes)


def test_an_item_lists_quantities_and_prices_by_the_case_become_those_by_the_unit():
    text = "SKU,Units per case,MOQ (cases),Case cost,Stock\nTea,12,2,30,5\n"
    terms = records(table("products", text), "pack_size", "min_order", "cost", "on_hand")
    assert terms == [[12, 24, 2.5, 5]]


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Lead time (working days)", "10"),
        ("Lead time business days", "10"),
        ("Lieferzeit in Arbeitstagen", "10"),
        ("Plazo de entrega", "10 días hábiles"),
        ("Lead time", "1-2 weeks"),
    ],
)
def test_lead_times_become_calendar_days(header, cell):
    assert records(table("products", f"SKU,{header}\nTea,{cell}\n"), "lead_time") == [[14]]
