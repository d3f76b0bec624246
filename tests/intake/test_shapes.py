import pytest

from eoq_core.errors import InputError
from eoq_core.intake.read import read_sales
from tests.intake.files import SOLD, notes, read, sold, upload


@pytest.mark.parametrize(
    "text",
    [
        "Item,2024-01-15,2024-01-16,Total\nTea,2,0.5,2.5\nMilk,,1200,1200\nTotal,2,1200.5,1202.5\n",
        ";15.01.2024;16.01.2024\nTea;2;0,5\nMilk;-;1200\n",
        "Day,Tea,Milk,Total,Year,Weekday\n2024-01-15,2,0,2,2024,Mon\n2024-01-16,0.5,1200,1200.5,2024,Tue\n",
        ",Tea,Milk\n2024-01-15,2,\n2024-01-16,0.5,1200\nTotal,2.5,1200\n",
        "date,product,quantity\n2024-01-15,Tea,2\n,Total,2\n2024-01-16,Milk,1200\n,Tea,0.5\n,Jam,0\n",
        "Item,Qty 2024-01-15,Value 2024-01-15,Qty 2024-01-16\nTea,2,6,0.5\nMilk,,,1200\n",
        "date,Tea,Milk,Total drinks\n2024-01-15,2,0,2\n2024-01-16,0.5,1200,1200.5\n",
    ],
    ids=["across", "no corner", "down", "no date header", "dates once", "measures", "subtotal"],
)
def test_every_shape_gives_the_same_sales(text):
    assert sold(read(text)) == SOLD


def test_a_product_that_starts_after_the_first_rows_is_not_lost(monkeypatch):
    monkeypatch.setattr("eoq_core.intake.formats.delimited.HEAD_ROWS", 3)
    reading = read("date,Tea,Jam,New\n2024-01-15,1,1,\n2024-01-16,1,1,\n2024-01-17,1,1,7\n")
    assert sold(reading)["2024-01-17", "New"] == 7


def test_a_stray_blank_date_is_not_filled_in():
    reading = read("date,product\n2024-01-15,Tea\n2024-01-15,Jam\n,Tea\n2024-01-16,Tea\n")
    assert sum(sold(reading).values()) == 3


def test_numbered_weeks_start_on_an_assumed_day_until_told():
    text = "Code,W51,W52,W1,MIN,Normalized 0\nP1,1,2,3,1,0.5\n"
    reading = read(text)
    assert reading.sales.period == "week"
    assert "2024-01-01 is assumed" in notes(reading)
    assert sold(read(text, start="2022-12-19")) == {
        ("2022-12-19", "P1"): 1,
        ("2022-12-26", "P1"): 2,
        ("2023-01-02", "P1"): 3,
    }


def test_months_take_their_year_from_the_row_above():
    reading = read(",2023,,2024\nProduct,Nov,Dec,Jan\nTea,1,2,3\n")
    assert [day for day, _ in sold(reading)] == ["2023-11-01", "2023-12-01", "2024-01-01"]
    assert reading.sales.period == "month"


def test_a_period_that_heads_two_columns_is_refused():
    with pytest.raises(InputError, match='"Jan" twice'):
        read("Product,Jan,Feb,Jan\nTea,1,2,3\n")


def test_numbered_days_keep_their_stores_apart():
    text = "id,item_id,store_id,d_1,d_2\nx,T1,A,1,2\ny,T1,B,0,5\n"
    totals = read(text).sales.totals
    assert totals.groupby("location")["quantity"].sum().to_dict() == {"A": 3, "B": 5}


def test_product_codes_across_are_not_taken_for_periods():
    reading = read("date,45001,45002,Total Care\n2024-01-15,1,2,3\n2024-01-16,1,2,4\n")
    assert reading.sales.catalogue["units"].to_dict() == {"Total Care": 7, "45002": 4, "45001": 2}


@pytest.mark.parametrize(
    "text",
    [
        "tea,milk\njam\ntea,milk,jam\ntea\n",
        "Item 1;Item 2;Item 3\ntea;milk;\njam;;\ntea;milk;jam\ntea;;\n",
        "2,tea,milk\n1,jam\n3,tea,milk,jam\n1,tea\n",
        "order_id,product\n1,tea\n1,milk\n2,jam\n3,tea\n3,milk\n3,jam\n4,tea\n",
        'Transaction,Items\n1,"tea, milk"\n2,jam\n3,"tea, milk, jam"\n4,tea\n',
        'Order #,Product(s),Items sold\n1,"1× tea, 1× milk",2\n2,1× jam,1\n'
        '3,"1× tea, 1× milk, 1× jam",3\n4,1× tea,1\n',
    ],
    ids=["bare", "padded", "counted", "lines", "lists", "lists with quantities"],
)
def test_baskets_without_dates(text):
    reading = read_sales(upload(text))
    assert reading.sales.baskets.count == 4
    assert reading.sales.catalogue["units"].to_dict() == {"tea": 3, "jam": 2, "milk": 2}
    assert reading.sales.totals.empty
    assert "has no dates" in notes(reading)


def test_a_refund_of_a_whole_order_in_one_cell_cancels_its_lines():
    text = """
        Date,Order #,Product(s)
        2024-01-15,1,"2× Tea, 1× Jam"
        2024-01-15,2,"3× Tea, 4× Jam"
        2024-01-16,2,"-3× Tea, -4× Jam"
    """
    assert sold(read(text)) == {("2024-01-15", "Tea"): 2, ("2024-01-15", "Jam"): 1}
