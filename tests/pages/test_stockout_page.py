from datetime import date, timedelta

from eoq_core.workspace import Home
from tests.pages.kiosk import kiosk, show, text_of, widget
from tests.workspace.shop import record


def stored():
    return Home().open("kiosk")


def test_outages_are_added_and_removed():
    kiosk()
    app = widget(show("stockout").button, "Add an outage").click().run()
    assert {outage.product for outage in stored().what_if("Drinks").outages} == {"Tea", "Coffee"}
    for _ in range(2):
        app = app.button("outage_0_remove").click().run()
    assert "No supply is interrupted" in text_of(app.header)
    assert not show("reorder").error


def test_an_invented_outage_reaches_the_order_list_only_once_it_is_put_on_record():
    kiosk()
    app = show("stockout")
    assert text_of(app.header).startswith("Example")
    app = app.number_input("outage_0_length").set_value(10).run()
    assert text_of(app.header).startswith("What if")
    app = widget(app.button, "It is real").click().run()
    assert "the order list counts it" in text_of(app.markdown)
    (outage,) = stored().events.itertuples()
    assert (outage.end - outage.start).days == 9
    assert stored().what_if("Drinks").outages == ()


def test_step_4_opens_on_the_outage_on_record_and_can_try_a_longer_one():
    workspace = kiosk()
    today = workspace.settings.today or date.today()
    record(workspace, product="Coffee", start=today, end=today + timedelta(days=8))
    app = show("stockout")
    assert "No delivery of Coffee arrives" in text_of(app.markdown)
    app = widget(app.button, "What if it lasts longer").click().run()
    assert app.number_input("outage_0_length").value == 9 + 7
    app = app.number_input("outage_0_overrun").set_value(16).run()
    assert "cannot end 16 later than promised" in text_of(app.error)
    app = app.button("outage_0_remove").click().run()
    assert "This is real" in text_of(app.markdown)
