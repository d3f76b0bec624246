"""The order list under events. Expected values are sums by hand."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

import eoq_core as eoq
from eoq_core.output.charts.projection import projection_chart
from eoq_core.output.text.event_reasons import short_event
from eoq_core.output.text.plan_notes import plan_notes
from eoq_core.output.text.product import product_headline
from eoq_core.planning.catalogue import Catalogue
from eoq_core.planning.projection import stock_by_day
from eoq_core.planning.today import as_seen_today
from eoq_core.simulation.engine import run
from eoq_core.simulation.policies import POLICIES
from tests.planning.shop import (
    TODAY,
    day,
    event,
    factors_of,
    only,
    order,
    plan,
    product,
    rows,
    situation,
    terms_of,
)

HALF = [("A", "B", 0.5)]
HOLIDAY = event("delay", 8, 38)


def catalogue_of(*products, links=(), **supply):
    return Catalogue.of(situation(terms_of(*products), factors_of(*links), **supply))


def days_of(*products, series=0, policy="lookahead", days=60, **given):
    return stock_by_day(catalogue_of(*products, **given), series, policy, days)


def test_the_last_order_before_a_holiday_lasts_until_deliveries_resume():
    row = only(product("A", 10, 7, 120, 50), events=[HOLIDAY])
    # 39 days of 10, less the 120 on hand, in lots of 50.
    assert (row.reorder_point, row.new_reorder_point, row.order_now) == (70, 390, 300)
    assert (row.event, row.event_units, row.event_point_change) == ("delay", 300, 320)
    assert (row.buyers_from, row.unusual_order) == ("", False)
    assert short_event(row) == "Ahead of delay"
    assert not days_of(product("A", 10, 7, 120, 50), events=[HOLIDAY])["short"].any()


def test_nothing_is_bought_ahead_sooner_than_it_must_be():
    row = only(product("A", 10, 5, 120, 50), events=[HOLIDAY])
    assert (row.order_now, row.event, row.order_by, row.ahead_day) == (0, "", day(2), 2)


def test_buying_ahead_falls_on_a_real_order_day():
    # Today is a Monday. Next Monday's order would be due on day 9, in the holiday.
    row = only(product("A", 10, 2, 120, None, order_days="Mon"), events=[HOLIDAY])
    assert (row.reorder_point, row.order_now) == (90, 270)


@pytest.mark.parametrize(
    ("limit", "units", "missing"),
    [({"max_stock": 250}, 130, 140), ({"shelf_life": 12}, 70, 200)],
)
def test_buying_ahead_keeps_to_the_limits_and_substitutes_get_the_rest(limit, units, missing):
    products = product("A", 10, 7, 120, 10, **limit), product("B", 20, 30, 2000)
    found = rows(*products, links=HALF, events=[HOLIDAY])
    assert (found["A"].order_now, found["A"].limit) == (units, *limit)
    assert (found["A"].find_elsewhere, found["A"].expedite) == (missing, 0)
    # B's order covers days 0 to 29, and A runs out on day 39 − missing ÷ 10.
    assert found["B"].new_reorder_point == 600 + (missing - 90) / 2


def test_nothing_that_perishes_is_bought_ahead_for_buyers_who_come_after_it_expires():
    products = product("A", 10, 2, 250), product("B", 10, 7, 70, 10, shelf_life=12)
    events = [event("delist", 0), event("delay", 8, 38, "B")]
    # A runs out on day 25, and what comes of B on day 7 keeps until day 19.
    assert rows(*products, links=HALF, events=events)["B"].order_now == 120


def test_substitutes_order_nothing_extra_for_what_is_bought_ahead():
    products = product("A", 10, 7, 120, 10), product("B", 20, 14, 2000)
    points = days_of(*products, series=1, links=HALF, events=[HOLIDAY])["reorder_point"]
    assert points.tolist() == pytest.approx([280] * 61)


def test_an_open_order_that_the_holiday_holds_does_not_count_as_bought_ahead():
    row = only(product("A", 10, 7, 120, 10), orders=[order("A", 200, 9)], events=[HOLIDAY])
    assert row.order_now == 280


def test_sales_that_are_lost_before_the_delivery_are_not_bought_ahead():
    row = only(product("A", 10, 7, 20, 10), events=[HOLIDAY])
    assert (row.forgone, row.order_now, row.expedite, row.expedite_on_top) == (50, 330, 50, True)


def test_delays_that_run_into_each_other_are_one():
    events = [event("delay", 8, 20), event("delay", 21, 38)]
    assert only(product("A", 10, 7, 120, 50), events=events).new_reorder_point == 390


def test_a_delay_without_an_end_is_bought_ahead_for_four_weeks():
    row = only(product("A", 10, 7, 120, 50), events=[event("delay", 8)])
    assert row.new_reorder_point == 10 * (8 + 28)


def test_nothing_is_bought_ahead_of_a_surprise_or_a_recall():
    given = situation(terms_of(product("A", 10, 7, 120, 50)), events=[HOLIDAY])
    surprise = given.events.assign(surprise=True, expected_end=day(30))
    catalogue = Catalogue.of(replace(given, events=surprise))
    outages = catalogue.problem.outages
    assert (outages.known[0], outages.end[0], outages.expected_end[0]) == (False, 38, 30)
    assert stock_by_day(catalogue, 0, "lookahead", 5)["reorder_point"].max() == 70
    assert only(product("A", 10, 7, 120, 50), events=[event("recall", 8, 38)]).order_now == 0


def test_a_delay_keeps_its_start():
    problem = catalogue_of(product("A", 10, 7, 500), events=[event("delay", 3, 20)]).problem
    assert as_seen_today(problem).outages.start.tolist() == [3]


def test_a_supplier_who_is_out_is_neither_ordered_from_nor_hurried():
    products = product("A", 10, 5, 0), product("C", 6, 5, 30), product("B", 20, 5, 400)
    events = [event("delay", 0, 41, code, supplier="Fizz") for code in "AC"]
    found = plan(*products, links=HALF, events=events)
    row = found.table.set_index("product").loc["A"]
    assert (row["order_now"], row["limit"], row["order_by"]) == (0, "postponed", day(37))
    assert (row["expedite"], row["find_elsewhere"], row["action"]) == (0, 420, "find elsewhere")
    (note,) = plan_notes(found)
    assert "Fizz" in note and f"{420 + 42 * 6 - 30} units" in note
    assert days_of(*products, events=events)["delivered"].to_numpy().nonzero()[0][0] == 42


def test_what_is_short_outside_the_delay_can_still_be_expedited():
    row = only(product("A", 10, 9, 0), events=[event("delay", 0, 3)])
    assert (row.find_elsewhere, row.expedite, row.order_now) == (40, 50, 100)


@pytest.mark.parametrize("rules", [{}, {"order_days": "Thu", "order_quantity": None}])
def test_a_promotion_is_built_up_for_and_leaves_no_more_than_usual(rules):
    item = product("A", 20, 5, 300) | rules
    days = days_of(item, events=[event("promotion", 12, 25, lift=4)])
    assert not days["short"].round(6).any()
    assert days["on_hand"][26:].max() <= days_of(item)["on_hand"][12:].max() + 60


def test_an_order_that_comes_after_a_promotion_is_of_the_usual_size():
    row = only(product("A", 20, 5, 0, 50), events=[event("promotion", -3, 3, lift=4)])
    # The point holds 4 days of 80 and one of 20, but only the usual 100 are needed afterwards.
    assert (row.reorder_point, row.forgone, row.order_now) == (340, 240, 150)


def test_a_promotion_moves_only_the_orders_that_reach_it():
    near = only(product("A", 20, 5, 200), events=[event("promotion", 2, 19, lift=4, name="Sale")])
    assert (near.reorder_point, near.event_point_change, near.event_units) == (280, 180, 100)
    assert "'Sale'" in near.reason and "adds 100" in near.reason
    far = only(product("A", 20, 5, 200), events=[event("promotion", 63, 69, lift=4)])
    assert (far.reorder_point, far.event) == (100, "")


def test_closed_days_sell_nothing_and_nobody_orders_on_them():
    assert only(product("A", 20, 5, 400), events=[event("closed", 2, 3, "")]).reorder_point == 60
    shutdown = [event("closed", 1, 14, "")]
    # Today, and the five days from reopening until that morning's order comes.
    assert only(product("A", 20, 5, 50, 10), events=shutdown).new_reorder_point == 120
    days = days_of(product("A", 20, 5, 50, 10), events=shutdown)
    assert not days["ordered"][1:15].any() and not days["short"].round(6).any()


def test_a_delisted_product_is_run_out_and_its_buyers_move_for_good():
    products = product("A", 10, 5, 50, 500), product("B", 20, 5, 400)
    given = {"links": HALF, "events": [event("delist", 20)]}
    row = rows(*products, **given)["A"]
    assert (row.order_now, row.limit, row.event_units) == (150, "delisting", -350)
    days = days_of(*products, **given)
    assert days["ordered"].sum() == 150 and days["on_hand"][20] == pytest.approx(0)
    substitute = days_of(*products, series=1, days=100, **given)
    points = substitute["reorder_point"].round(6)
    assert points.is_monotonic_increasing and (points[0], points[20], points[100]) == (
        100,
        125,
        125,
    )
    assert substitute["short"].sum() <= 5


def test_a_delisted_product_that_is_sold_out_is_part_of_its_substitutes_demand():
    products = product("A", 10, 5, 0), product("B", 20, 5, 400)
    found = rows(*products, links=HALF, events=[event("delist", -111)], policy="default")
    assert (found["A"].order_now, found["A"].expedite, found["A"].action) == (0, 0, "none")
    assert (found["B"].reorder_point, found["B"].event_of, found["B"].inherited) == (125, "A", 5)


@pytest.mark.parametrize("gone_for", [3, 60, 70])
def test_a_substitutes_forecast_counts_a_delisted_products_buyers_once(gone_for):
    dates, random = pd.date_range(end=day(-1), periods=400), np.random.default_rng(0)
    is_gone = dates >= day(-gone_for)
    rates = {"A": np.where(is_gone, 0, 100), "B": np.where(is_gone, 250, 200)}
    sales = pd.concat(
        pd.DataFrame({"date": dates, "product": code, "quantity": random.poisson(rate)})
        for code, rate in rates.items()
    )
    data = eoq.load(
        sales[sales["quantity"] > 0],
        products=pd.DataFrame({"product": ["A", "B"], "on_hand": [0, 9000], "lead_time": 6}),
        factors=factors_of(*HALF),
        events=pd.DataFrame([event("delist", -gone_for - 10)]),
    )
    row = eoq.plan_orders(data, today=TODAY).table.set_index("product").loc["B"]
    moved = (row["new_reorder_point"] - row["reorder_point"]) / 7
    assert row["demand"] + moved == pytest.approx(250, rel=0.05)


def test_a_launch_is_on_the_shelf_on_its_first_day():
    launch = [event("launch", 12)]
    row = only(product("A", 20, 5, 0), events=launch)
    assert (row.order_now, row.order_by, row.outage, row.expedite) == (0, day(7), "", 0)
    assert "20 a day" in product_headline(pd.Series(row._asdict()), TODAY)
    days = days_of(product("A", 20, 5, 0), events=launch)
    assert days["on_hand"][12] == 100 and not days["short"].round(6).any()
    assert only(product("A", 20, 5, 0), events=[event("launch", 200)]).order_by == day(195)


@pytest.mark.parametrize("listed", [[], [{"product": "New", "lead_time": 5}]])
def test_a_launch_that_is_like_a_stated_product_gets_its_demand_and_usual_order(listed):
    data = eoq.load(
        products=pd.DataFrame([product("Old", 20, 5, 0, None), *listed]),
        events=pd.DataFrame([event("launch", 4, product="New", like="Old")]),
    )
    table = eoq.plan_orders(data, today=TODAY).table.set_index("product")
    new = table.loc["New"]
    assert (new["on_hand"], new["reorder_point"], new["expedite"]) == (0, 20, 20)
    assert new["order_now"] == table.at["Old", "lot"] > 100


def test_a_stated_safety_stock_is_a_floor():
    spare = only(product("A", 0.02, 10, 2, None, safety_stock=6))
    assert (spare.safety_stock, spare.order_now, spare.unusual_order) == (6, 5, False)
    varying = product("A", 10, 4, 500, demand_sd=5)
    assert only(varying | {"safety_stock": 6}).reorder_point == only(varying).reorder_point


def test_the_chart_of_coming_stock_marks_the_events():
    events = [HOLIDAY, event("promotion", 40, 44, lift=2), event("delist", 50)]
    shapes = projection_chart(days_of(product("A", 10, 7, 120), events=events), 260).layout.shapes
    half = timedelta(hours=12)
    assert [(each.name, each.x0, each.x1) for each in shapes] == [
        ("Delay", day(8) - half, day(38) + half),
        ("Promotion", day(40) - half, day(44) + half),
        ("Delisting", day(50), day(50)),
    ]


def random_shop(random):
    def pick(*options):
        return options[random.integers(len(options))]

    products, events, orders = [], [], []
    for code in "ABC":
        rate = random.uniform(0.5, 30)
        terms = {"demand_sd": pick(0, rate / 2), "pack_size": pick(1, 6), "min_order": pick(0, 12)}
        terms |= {"max_stock": pick(None, round(20 * rate) + 12), "shelf_life": pick(None, 9)}
        terms |= {"order_days": pick("", "Wed"), "safety_stock": pick(None, 5)}
        stock, lead_time = round(rate * pick(0, 4, 15)), pick(0, 1, 2.5, 7)
        products.append(product(code, rate, lead_time, stock, pick(None, 60), **terms))
        orders += [order(code, 6, pick(-2, 3, 12))] * pick(0, 1)
    for _ in range(random.integers(1, 6)):
        kind, start = (
            pick(*["delay", "delay", "recall", "promotion", "closed", "delist", "launch"]),
            pick(-3, 0, 2, 9, 20),
        )
        end = pick(None, max(start, 0), start + 6, start + 25)
        events.append(
            event(kind, start, end, pick(*"ABC"), lift=3 if kind == "promotion" else None)
        )
    links = [("A", "B", 0.6), ("B", "C", 0.3), ("C", "A", 0.4)]
    return products, {"links": links, "events": events, "orders": orders}


@pytest.mark.parametrize("seed", range(10))
def test_stock_is_conserved_and_limits_hold_under_any_events(seed):
    random = np.random.default_rng(seed)
    products, given = random_shop(random)
    catalogue = catalogue_of(*products, **given)
    problem = as_seen_today(replace(catalogue.problem, owed=np.array([0, 0, seed % 2 * 40.0])))
    rules = problem.rules
    batch = problem.batch(np.tile(np.arange(3), (4, 1)), catalogue.links.among(np.arange(3)), 45)
    batch = replace(batch, demand=problem.demand.paths(45, 4, random))
    stock, awaited = problem.on_hand, problem.on_order
    blocked = batch.outages.during(45)
    for period, step in enumerate(run(batch, POLICIES["lookahead"])):
        stock = stock + step.delivered - step.sold - step.written_off - step.handed_over
        awaited = awaited + step.ordered - step.delivered
        assert step.on_hand == pytest.approx(stock, abs=1e-6)
        assert stock.min() > -1e-6 and awaited.min() > -1e-6
        assert not (step.delivered * blocked[period]).any()
        placed = step.ordered - step.refilled
        assert ((placed == 0) | (step.position + placed <= rules.max_stock + 1e-6)).all()
        assert ((step.ordered == 0) | (step.ordered >= rules.min_order)).all()
        assert step.ordered % rules.pack_size == pytest.approx(0 * stock)
        closed = (rules.calendar.wait(period) > 0) | (period >= rules.delisted_from)
        assert not (step.ordered * closed).any()

    # The list is that simulation's first morning, and every row of it can be worded.
    table = plan(*products, **given).table.set_index("product").loc[list("ABC")]
    assert not table["reason"].str.contains(r"\b(?:nan|inf)\b|–\.").any()
    cut_off = table["outage"].isin(["delay", "recall"]) & (table["outage_start"] == 0)
    assert not table.loc[cut_off & (table["outage_end"] > 20), "expedite"].any()
    first = stock_by_day(catalogue, 0, "lookahead", 0).iloc[0]
    assert table.at["A", "new_reorder_point"] == pytest.approx(first["reorder_point"], abs=1e-5)
    for row in table.reset_index().itertuples():
        assert product_headline(pd.Series(row._asdict()), TODAY).startswith(row.product)
        assert "nan" not in short_event(row)


def test_an_event_at_one_location_leaves_the_others_alone():
    products = [product("A", 10, 7, 120, 50, location=place) for place in "NES"]
    events = [event("delay", 8, 38, location="N"), event("closed", 1, 4, "", location="E")]
    found = rows(*products, events=events)
    # E sells today, and on the seven days from reopening until that morning's order comes.
    points = [(found[f"A{place}"].new_reorder_point, found[f"A{place}"].event) for place in "NES"]
    assert points == [(390, "delay"), (80, "closed"), (70, "")]
    assert rows(*products, events=events, location="E")["AE"].new_reorder_point == 80
