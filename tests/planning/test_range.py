"""Past stockouts and delistings. Expected values are worked out by hand."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

import eoq_core as eoq
from eoq_core.schema.periods import DAYS_A_YEAR
from eoq_core.service.results import Results

DAYS = pd.date_range("2025-01-01", periods=200)
# Their margins are 2, 1 and 5.
TERMS = pd.DataFrame({"product": list("ABC"), "price": [3, 2, 6], "cost": 1, "supplier": "S"})
FACTORS = pd.DataFrame({"from": ["A", "A"], "to": ["B", "C"], "factor": [0.5, 0.2]})
FIGURES = ["days_out", "missed", "recovered", "lost", "net_cost"]


def shop(out, counted=True, **more):
    """Each product sells 20 a day, but on the days that it is `out`."""
    sold = pd.DataFrame(20, DAYS, list("ABC")).rename_axis(index="date", columns="product")
    for code, days in out.items():
        sold.iloc[days, "ABC".index(code)] = 0
    rows = sold.stack().rename("quantity").reset_index()
    stock = rows.rename(columns={"quantity": "on_hand"}) if counted else None
    tables = {"stock": stock, "products": TERMS, "factors": FACTORS} | more
    return eoq.load(rows[rows["quantity"] > 0], **tables)


def losses(*given, start=None, **more):
    answer = eoq.stockout_losses(shop(*given, **more), start=start)
    return answer.table.set_index("product"), " ".join(answer.notes)


def test_a_stockout_costs_its_margin_less_what_substitutes_won_back():
    table, notes = losses({"A": slice(150, 160)})
    assert table.index.tolist() == ["A"]
    row = table.loc["A"]
    assert row[FIGURES].tolist() == pytest.approx([10, 200, 140, 60, 400 - 100 - 80], rel=0.01)
    assert row["net_cost_low"] < row["net_cost"] < row["net_cost_high"]
    assert "suspected" not in notes


def test_a_substitute_that_was_out_too_won_nothing_back():
    table, _ = losses({"A": slice(150, 160), "B": slice(155, 170)})
    assert table.loc["A", "recovered"] / table.loc["A", "missed"] == pytest.approx(
        0.25 + 0.2, abs=1e-4
    )


def test_without_a_stock_file_a_silence_is_only_suspected():
    table, notes = losses({"A": slice(150, 160)}, counted=False)
    assert table.loc["A", ["missed", "suspected_days"]].tolist() == pytest.approx(
        [200, 10], rel=0.01
    )
    assert "suspected" in notes


def test_only_the_last_13_weeks_count_unless_a_day_is_named():
    out = {"A": np.r_[20:30, 104:114]}
    assert losses(out)[0].loc["A", "days_out"] == 5
    assert losses(out, start=date(2020, 1, 1))[0].loc["A", "days_out"] == 20
    with pytest.raises(eoq.InputError, match="earlier"):
        losses(out, start=date(2026, 1, 1))


@pytest.mark.parametrize(
    "why",
    [
        {"events": pd.DataFrame([{"kind": "delist", "product": "A", "start": DAYS[170]}])},
        {"products": TERMS.assign(discontinued=[1, 0, 0])},
        {"products": TERMS.assign(on_hand=50), "counted": False},
    ],
)
def test_a_shelf_that_was_meant_to_be_empty_or_was_not_empty_is_no_stockout(why):
    table, notes = losses({"A": slice(180, None)}, **why)
    assert table.empty
    assert "No stockout" in notes


def test_a_silence_that_goes_on_counts_only_once_the_shelf_is_seen_empty():
    table, notes = losses({"A": slice(180, None)}, counted=False)
    assert table.empty and "Not counted: 1 product" in notes
    inputs = shop({"A": slice(180, None)}, False, products=TERMS.assign(on_hand=0))._inputs
    found = Results(inputs.with_settings(today=date(2025, 7, 20))).range.losses()
    assert found.total["days_out"] == 20


@pytest.mark.parametrize("most_slots", [10_000, 10], ids=["apart", "pooled"])
def test_weekly_sales_at_several_locations_are_added_up(most_slots, monkeypatch):
    monkeypatch.setattr("eoq_core.availability.pools.MOST_SLOTS", most_slots)
    monkeypatch.setattr("eoq_core.availability.pools._BUSY", 2)
    weeks = pd.date_range("2025-01-06", periods=30, freq="7D")
    index = pd.MultiIndex.from_product([weeks, list("ABC"), ["North", "South"]])
    rows = index.to_frame(index=False, name=["date", "product", "location"]).assign(quantity=70)
    rows.loc[(rows["product"] == "A") & rows["date"].isin(weeks[24:26]), "quantity"] = 0
    stock = rows.rename(columns={"quantity": "in_stock"}).eval("in_stock = in_stock / 70")
    data = eoq.load(rows[rows["quantity"] > 0], stock=stock, products=TERMS)
    for location, share in ((None, 1), ("North", 0.5)):
        row = eoq.stockout_losses(data, location=location).table.iloc[0]
        expected = share * np.array([28, 280, 0, 280, 560])
        assert row[FIGURES].tolist() == pytest.approx(expected, rel=0.01)


def review(*drop, **more):
    """A and B cover each other, and C is the best seller."""
    products = TERMS.assign(demand=[1, 2, 50], on_hand=[30, 40, 500], lead_time=3)
    factors = pd.DataFrame({"from": ["A", "B"], "to": ["B", "A"], "factor": [0.9, 0.8]})
    answer = eoq.review_range(eoq.load(products=products, factors=factors, **more), drop=drop)
    return answer.table.set_index("product"), " ".join(answer.notes)


def test_a_year_without_a_product():
    table, _ = review()
    money = table.loc["A", ["margin", "recovered", "net_loss"]] / DAYS_A_YEAR
    assert money.tolist() == pytest.approx([2, 0.9, 1.1])
    assert table.loc["A", ["stock_value", "relies_on"]].tolist() == [30, "B"]
    assert table.loc["C", "net_loss"] == table.loc["C", "margin"]


def test_two_products_that_only_cover_each_other_do_not_both_look_free():
    table, notes = review()
    assert table["could_go"].to_dict() == {"B": False, "A": True, "C": False}
    assert "A with B" in notes
    table, notes = review("A", "B")
    assert table["net_loss"].to_dict() == table["margin"].to_dict()
    assert "one by one" in notes


def test_a_delisted_product_covers_nothing_and_an_unknown_one_is_refused():
    table, _ = review(
        events=pd.DataFrame([{"kind": "delist", "product": "A", "start": date.today()}])
    )
    assert table["recovered"].to_dict() == {"B": 0, "C": 0}
    with pytest.raises(eoq.InputError, match="'Z'"):
        review("Z")
