from datetime import date

from streamlit.testing.v1 import AppTest

from eoq_core.intake.options import Upload
from eoq_core.paths import DASHBOARD
from eoq_core.workspace import Home

PRODUCTS = """product,lead_time,demand,on_hand,order_quantity,supplier,location
A,3,20,80,100,Acme,North
B,2,10,500,80,Brill,North
A,3,20,50,100,Acme,South
B,2,10,15,80,Brill,South
"""


def visit(products=PRODUCTS, section="Order list"):
    if products:
        workspace = Home().create("shop")
        workspace.add("products", Upload("products.csv", products.encode()))
        workspace.add("factors", Upload("factors.csv", b"from,to,factor\nB,A,1\n"))
        workspace.set_settings(today=date(2025, 3, 3))
    app = AppTest.from_file(DASHBOARD / "app.py", default_timeout=60)
    app.query_params["workspace"] = "shop"
    app.session_state["orders_section"] = section
    return app.switch_page("pages/orders.py").run()


def answer(app):
    assert not app.error and not app.exception
    return app.subheader[0].value.replace("\\", "")


def test_only_the_orders_that_the_filters_leave_are_placed():
    app = visit()
    assert answer(app) == "Place 2 orders today, A at South first."
    app.selectbox(key="only_supplier").select("Brill").run()
    assert answer(app) == "Order 80 units of B at South today."
    app.button(key="place_orders").click().run()
    assert answer(app).startswith("Nothing to order today.")
    orders = Home().open("shop").orders
    assert orders[["product", "location", "quantity"]].to_numpy().tolist() == [["B", "South", 80]]


def test_an_entered_recall_raises_the_substitutes_reorder_point():
    app = visit(section="Open orders and outages")
    for field, value in {"product": "B", "location": "North", "kind": "recall"}.items():
        app.selectbox(key=f"outage_{field}").select(value)
    next(button for button in app.button if button.label == "Add outage").click().run()
    rows = visit(None).dataframe[0].value.set_index(["name", "location"])
    row = rows.loc["A", "North"]
    assert row[["on_hand", "point", "order_now"]].tolist() == [80, "60 → 90", 100]
    assert row["why"] == "Extra buyers"


def test_a_list_without_stock_figures_asks_for_them_first():
    app = visit("product,lead_time,demand\nA,3,20\nB,2,10\n")
    assert answer(app).startswith("Count your stock before you order")
    shown = app.dataframe[0].value
    assert shown.to_dict("list") == {
        "name": ["A", "B"],
        "point": ["60", "20"],
        "why": ["Not counted"] * 2,
    }


def test_every_product_is_offered_for_an_order_with_best_sellers_first():
    rows = "".join(f"P{number},3,{number}\n" for number in range(1, 301))
    app = visit(f"product,lead_time,demand\n{rows}", "Open orders and outages")
    offered = app.selectbox(key="order_product").options
    assert (len(offered), offered[0]) == (300, "P300")
