import pytest

from eoq_core.service.results import Results
from eoq_core.workspace import Home
from tests.pages.kiosk import kiosk, show, text_of, widget

TERMS = "product,lead_time,demand,on_hand,order_quantity,price,cost,supplier,min_order_value\n"


def on_tab(tab):
    app = show("range")
    app.session_state["range_section"] = tab
    return app.run()


def test_it_opens_with_what_suspected_stockouts_cost():
    kiosk()
    app = show("range")
    assert text_of(app.header).startswith("Suspected stockouts cost")
    # Tea sells 10 a day and was out for ten days, in which Coffee sold 5 more.
    row = app.dataframe[0].value.iloc[0]
    assert row["name"] == "Tea"
    assert row[["missed", "recovered"]].tolist() == pytest.approx([100, 50], rel=0.1)


def test_a_proposed_product_is_ticked_and_delisted():
    kiosk().set_factors({("Tea", "Coffee"): 0.8})
    app = on_tab("What could go")
    assert text_of(app.header).startswith("Tea could go")
    for button in ("Tick those", "Delist 1 product"):
        widget(app.button, button).click()
        app.session_state["range_section"] = "What could go"
        app.run()
    workspace = Home().open("kiosk")
    assert workspace.events[["kind", "product"]].values.tolist() == [["delist", "Tea"]]
    assert "Tea" not in text_of(app.header)
    assert Results.of(workspace).plans.plan().table.set_index("product").order_now["Tea"] == 0


def test_overstock_is_valued_at_cost():
    kiosk(
        sales=None,
        products="product,lead_time,demand,on_hand,max_stock,cost\nTea,3,5,130,100,2\nCoffee,3,5,9,,2\n",
    )
    assert text_of(on_tab("Overstock").header).startswith("60 is tied up")


def test_orders_fills_a_minimum_and_spends_a_budget_once():
    kiosk(
        sales=None, products=TERMS + "Tea,3,10,30,70,2,1,Acme,100\nCoffee,3,10,40,70,4,1,Acme,100\n"
    )
    app = widget(show("orders").button, "Fill the minimum").click().run()
    assert "30 units of Coffee" in text_of(app.caption)
    app = widget(app.button, "Undo the fill").click().run()
    assert "above 0" in text_of(widget(app.number_input, "Budget").set_value(0).run().markdown)
    app = widget(app.number_input, "Budget").set_value(50).run()
    assert text_of(app.header).startswith("Order 50 units of Tea")
    app = widget(app.button, "Place it anyway").click().run()
    assert "50 already placed" in text_of(app.markdown)
    assert text_of(app.header).startswith("Nothing to order")
