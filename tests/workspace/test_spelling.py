from eoq_core.workspace import Home
from tests.workspace.shop import csv

SALES = (
    "date,product,name,location,quantity\n2025-03-03,T-1,Tea,North,3\n2025-03-03,007,Jam,North,1\n"
)


def test_tables_added_before_the_sales_are_matched_to_them():
    workspace = Home().create("shop")
    workspace.add("products", csv("product,lead_time\nTea,5\n7,9\nOil,2\n"))
    workspace.add("stock", csv("date,product,location,on_hand\n2025-03-03,Tea,North.,40\n"))
    workspace.add("orders", csv("product,quantity\nJam,12\n"))
    workspace.set_terms({("Tea", "", "cost"): 2})
    workspace.add("sales", csv(SALES))

    assert list(workspace.products["product"]) == ["T-1", "007", "Oil"]
    assert workspace.stock[["product", "location"]].to_numpy().tolist() == [["T-1", "North"]]
    assert list(workspace.orders["product"]) == ["007"]
    assert workspace.term_edits == {("T-1", "", "cost"): 2}
    workspace.set_terms({("T-1", "", "cost"): None})
    assert workspace.term_edits == {}


def test_a_later_list_by_code_updates_the_one_by_name():
    workspace = Home().create("shop")
    workspace.add("products", csv("product,lead_time,cost\nTea,5,2\n"))
    workspace.add("sales", csv(SALES))
    workspace.add("products", csv("product,lead_time\nT-1,8\n"))
    terms = workspace.products[["product", "lead_time", "cost"]]
    assert terms.to_numpy().tolist() == [["T-1", 8, 2]]
