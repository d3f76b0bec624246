import pytest

from eoq_core.intake.layout.survey import sort_files
from tests.intake.files import upload

FILES = [
    ("stock", "Item,Counted\nTea,5\nJam,2"),
    ("stock", "SKU,North,South\nTea,5,1\nJam,2,0"),
    ("stock", "Item,Batch,Expiry date,Qty\nTea,a,2027-01-15,5\nJam,b,2027-02-15,2"),
    ("stock", "Item,Qty,Rate,Value\nTea,5,2,10\nJam,2,3,6"),
    ("stock", "Date,SKU,Stock,Price\n2024-01-15,Tea,5,3\n2024-01-16,Tea,4,3"),
    ("products", "SKU,Name,Cost,Stock\nT1,Tea,2,5"),
    ("products", "SKU,Supplier,Quantity,Reorder level,Date received\nT1,Acme,5,2,2024-01-15"),
    ("products stock", "SKU,Warehouse,Cost,On hand\nT1,North,2,5"),
    ("orders", "PO Number,Order Date,SKU,Qty\nP1,2024-01-15,Tea,5"),
    ("orders", "Date,Supplier,Item,Qty,ETA\n2024-01-15,Acme,Tea,5,2024-01-20"),
    ("receipts", "GRN No,Date,Item,Qty\nG1,2024-01-15,Tea,5"),
    ("receipts", "Date received,PO,Item,Qty\n2024-01-15,P1,Tea,5"),
    ("sales", "Date,Customer,PO Number,Item,Qty\n2024-01-15,Ann,P1,Tea,5"),
    ("sales", "Date,Vendor,Item,Qty\n2024-01-15,Acme,Tea,5"),
    ("products", 'product,order_days,pack_size\nP1,"Mon,Thu",6\nP2,"Mon,Thu",6'),
    ("groups", "Group,SKU,Name\nHot,T1,Tea"),
]


@pytest.mark.parametrize(("tables", "text"), FILES, ids=[text.split("\n")[0] for _, text in FILES])
def test_a_dropped_file_finds_its_table(tables, text):
    assert [pile.table for pile in sort_files([upload(text)])] == tables.split()


@pytest.mark.parametrize(
    ("name", "text", "tables"),
    [
        ("inventory.csv", "SKU,Lead time,Stock\nT1,2,5", ["products", "stock"]),
        ("receipts.csv", "date,product,quantity\n2024-01-15,Tea,5", ["receipts"]),
        ("receipts.csv", "Date,Receipt number,Item,Qty\n2024-01-15,1,Tea,5", ["sales"]),
    ],
)
def test_a_files_name_decides_only_what_its_columns_leave_open(name, text, tables):
    assert [pile.table for pile in sort_files([upload(text, name)])] == tables


@pytest.mark.parametrize(
    ("name", "text", "choice"),
    [
        ("export.csv", "Date,SKU,Price\n2024-01-15,A1,5\n2024-01-16,B1,2", "products"),
        ("export.csv", "Snapshot date,SKU,Qty\n2024-01-15,A1,2\n2024-01-16,A1,3", "stock"),
        ("export.csv", "Date,SKU,Qty\n2024-01-15,A1,2\n2024-01-15,B1,3", "stock"),
        ("export.csv", "SKU,2024-01-15,2024-01-16\nTea,500,495\nJam,20,18", "stock"),
        ("export.csv", "Date,SKU,Qty\n2094-01-15,A1,5\n2094-01-16,B1,6", "orders"),
        ("export.csv", "Order date,SKU,Qty,Expected\n2024-01-15,A1,5,2024-02-15", "orders"),
        ("export.csv", "Date,SKU,Qty,Unit cost\n2024-01-15,A1,5,2\n2024-01-16,A1,7,2", "receipts"),
        ("export.csv", "SKU,From,To,Campaign\nA1,2024-01-15,2024-01-19,Winter", "outages"),
        ("export.csv", "Parent SKU,Component SKU,Qty\nK1,A1,2\nK1,B1,1", "stock"),
        ("deliveries.csv", "Date,SKU,Qty\n2024-01-15,A1,5\n2024-01-16,A1,7", "receipts"),
        ("waste.csv", "date,product,quantity\n2024-01-15,A1,5\n2024-01-16,A1,7", "sales"),
        ("export.csv", "date,product,quantity\n2024-01-15,A1,5\n2024-01-16,A1,7", None),
        ("sales.csv", "SKU,2024-01-15,2024-01-16\nTea,5,4\nJam,2,1", None),
    ],
)
def test_a_file_that_does_not_show_its_table_is_asked_about(name, text, choice):
    [pile] = sort_files([upload(text, name)])
    assert choice in pile.choices if choice else not pile.choices
